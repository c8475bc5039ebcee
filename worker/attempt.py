"""One worker's attempt at one solve, from its claim to its end or its release."""

import contextlib
import dataclasses
import itertools
import time
from collections.abc import Callable, Mapping
from typing import Any

import msgspec
import structlog

from solver.formats.document import from_document
from solver.formats.given_schedule import read_schedule
from solver.formats.warm_start import read_warm_start
from solver.model.errors import InvalidInput
from solver.model.schedule import ProgressPoint
from solver.search.run import Incumbent, thinned
from solver.solving.options import Options
from solver.solving.prepare import prepare
from solver.solving.solve import Earlier, Solve
from worker.lease import Lease, persistently
from worker.settings import WorkerSettings
from worker.slots import Slots
from worker.store.queue import Publisher
from worker.store.record import DISTURBANCES, Record, pack
from worker.store.solves import Snapshot, Store, StoreError
from worker.watchdog import INTERRUPTED, LOST, LOST_S, OVER_BUDGET, Watchdog

STORE_EVERY_S = 0.25
SEARCH_PER_STORING = 10  # large schedules are stored less often, so that storing takes a tenth of a core at most

log = structlog.get_logger()


def attempt_next(
    store: Store,
    publisher: Publisher,
    settings: WorkerSettings,
    stopping: Callable[[], bool],
    slots: Slots | None = None,
) -> None:
    """Runs the solve whose turn it is, if any is queued. `slots` lets it end this process if the solve will not."""
    passed_over: list[str] = []
    while not stopping() and (solve_id := persistently(lambda: store.next_solve(passed_over), stopping)):
        structlog.contextvars.bind_contextvars(solve_id=solve_id, request_id=None)
        try:
            claim = _claim(solve_id, store, settings, stopping)
        except StoreError:
            raise  # only when stopping
        except Exception:
            log.exception("a solve cannot be started and is passed over")
            claim = None
        if claim:
            _Attempt(claim, store, publisher, settings, stopping, slots).run()
            return
        passed_over.append(solve_id)  # usually because another slot was quicker


def _claim(solve_id: str, store: Store, settings: WorkerSettings, stopping: Callable[[], bool]) -> Record | None:
    record = persistently(lambda: store.get(solve_id), stopping)
    if record is None or record.status != "queued":
        return None
    structlog.contextvars.bind_contextvars(request_id=record.request_id)
    with contextlib.suppress(KeyError):  # an unknown algorithm fails the solve later, with a reason
        kernels = record.kernels or record.options["algorithm"]
        prepare(kernels, lambda: log.info("compiling", algorithm=kernels))
    return None if stopping() else persistently(lambda: store.claim(solve_id, settings.lease_s), stopping)


class _Attempt:
    def __init__(
        self,
        claim: Record,
        store: Store,
        publisher: Publisher,
        settings: WorkerSettings,
        stopping: Callable[[], bool],
        slots: Slots | None,
    ) -> None:
        self.claim, self.store, self.publisher, self.settings = claim, store, publisher, settings
        self.stopping, self.slots = stopping, slots
        self.started = time.monotonic()
        self.solve: Solve | None = None
        self.lease = Lease(store, claim, settings.lease_s, self.effort)
        self.watchdog = Watchdog(slots, settings.lease_s, self.reasons_to_end, self.give_up)
        self.reported: Incumbent | None = None
        # The figures of an earlier attempt's schedule, which stays in the store until this attempt has one as good.
        self.to_match = claim.figures if claim.schedule_version else None
        self.disturbance: dict[str, object] = {}
        self.reported_hour_values: dict[int, float] = {}
        self.earlier_progress: list[ProgressPoint] = []

    def run(self) -> None:
        log.info("solve started", attempt=self.claim.attempts, algorithm=self.claim.options["algorithm"])
        with self.lease as lease, self.watchdog:
            try:
                self.solve = solve = self.start_solve()
                self.follow(solve, lease)
                status, fields, snapshot = ("lost", {}, None) if lease.lost else self.outcome(solve, lease)
            except StoreError:
                raise  # only when stopping; the lease will run out
            except Exception as error:
                log.exception("solve failed")
                cause = str(error) if isinstance(error, InvalidInput) else f"the solver failed: {type(error).__name__}"
                status, fields, snapshot = "failed", {"error": cause}, None
            finally:
                if self.solve:
                    self.solve.cancel()
            with self.watchdog.excused():
                self.leave(status, fields, snapshot)
        if self.slots and self.search_lingers():
            log.warning("the search does not stop, so its slot is replaced")
            self.slots.end_own()

    def leave(self, status: str, fields: dict[str, Any], snapshot: Snapshot | None = None) -> None:
        status = self.lease.leave(status, fields, snapshot, self.stopping)
        log.info("solve left", status=status, **fields.get("figures", {}))
        if status == "queued":
            self.publisher.publish(self.claim.id)

    def search_lingers(self) -> bool:
        with contextlib.suppress(Exception):  # a search that failed has ended too
            return self.solve is not None and not self.solve.wait(0 if self.watchdog.is_overdue else LOST_S)
        return False

    def reasons_to_end(self) -> set[str]:
        holds = {
            LOST: self.lease.lost,
            INTERRUPTED: self.lease.cancel_requested or self.stopping(),
            OVER_BUDGET: self.effort()["elapsed_s"] > self.claim.options["time_budget_s"],
        }
        return {reason for reason, is_so in holds.items() if is_so}

    def give_up(self, reason: str) -> None:
        """Settles the solve with what is stored. It is called from the watchdog's thread, while `run` is stuck."""
        structlog.contextvars.bind_contextvars(solve_id=self.claim.id, request_id=self.claim.request_id)
        log.warning("the attempt does not end, so its slot is replaced", reason=reason)
        overrun = f"the solver was stopped {self.effort()['elapsed_s']:.0f} s after it began, far past its time budget"
        if self.lease.lost:
            return
        if self.lease.cancel_requested or reason == INTERRUPTED:
            self.leave("cancelled" if self.lease.cancel_requested else "queued", {})
        elif (record := persistently(lambda: self.store.get(self.claim.id), self.stopping)) and record.schedule_version:
            warnings = [*record.warnings, f"{overrun}; this is the last schedule that it had stored"]
            self.leave("succeeded", {"stop_reason": "time_budget", "warnings": warnings})
        else:
            self.leave("failed", {"error": f"{overrun}, and had no schedule yet"})

    def effort(self) -> dict[str, Any]:
        elapsed = (self.claim.elapsed_s or 0) + time.monotonic() - self.started
        return {"elapsed_s": round(elapsed, 3), "iterations": self.solve and self.solve.run.iterations}

    def start_solve(self) -> Solve:
        claim = self.claim
        options = Options(**claim.options)
        options = dataclasses.replace(options, threads=self.settings.threads(options.threads))
        instance = from_document(self.read("instance"))  # without limits: it was accepted
        warm_start, plan = self.read("warm_start"), None
        if claim.schedule_version:
            plan = read_schedule(instance, self.read("schedule")).plan
            self.earlier_progress = self.read("progress")["points"]
        bound, search = claim.figures.get("lower_bound", 0), claim.figures.get("search")
        earlier = Earlier(plan, claim.elapsed_s or 0, claim.iterations or 0, bound, search)
        return Solve(instance, options, warm_start and read_warm_start(instance, warm_start), self.started, earlier)

    def read(self, part: str) -> Any:
        with self.watchdog.excused():
            _, text = persistently(lambda: self.store.get_with(self.claim.id, part), self.stopping)
        if part == "instance":
            self.watchdog.allow_for(len(text or b""))
        return msgspec.json.decode(text or b"null")

    def follow(self, solve: Solve, lease: Lease) -> None:
        """Stores better schedules until the search ends, or has a schedule and is overdue."""
        due = cost = 0.0
        while not solve.wait(0.05 if self.reported else 0.005):
            if self.watchdog.is_overdue and solve.run.has_solution and solve.run.stop_reason:
                return
            if lease.lost or lease.cancel_requested or self.stopping():
                solve.cancel()
                continue
            best, now = solve.run.best, time.monotonic()
            # Just before the end, storing this one would only hold up the final one.
            if solve.run.has_solution and best is not self.reported and now >= due and solve.run.remaining > cost:
                # A factory's search begins with much Python, which would make its first schedule wait for the GIL.
                hurries = self.reported is None and solve.problem.instance.features
                hour_values = solve.run.hour_values
                with solve.run.paused() if hurries else contextlib.nullcontext():
                    snapshot = self.snapshot(solve, best)
                findings = self.findings(solve, best)  # the solver's work, so the watchdog must not excuse it
                with contextlib.suppress(StoreError), self.watchdog.excused():
                    lease.report("running", findings, snapshot)
                    self.reported, self.reported_hour_values = best, hour_values
                cost = min(time.monotonic() - now, 5)
                due = now + max(STORE_EVERY_S, SEARCH_PER_STORING * cost)

    def outcome(self, solve: Solve, lease: Lease) -> tuple[str, dict[str, Any], Snapshot | None]:
        best, reason = solve.run.best, solve.run.stop_reason
        is_reported = best is self.reported and solve.run.hour_values == self.reported_hour_values
        snapshot = None if is_reported else self.snapshot(solve, best)
        fields = self.findings(solve, best)
        if reason != "cancelled":
            return "succeeded", {**fields, "stop_reason": reason}, snapshot
        return "cancelled" if lease.cancel_requested else "queued", fields, snapshot

    def findings(self, solve: Solve, best: Incumbent) -> dict[str, Any]:
        """What is known of the schedule that the store is to hold. To be called after `snapshot`."""
        figures = solve.figures(best)
        if self.to_match:
            is_tie = figures["objective_value"] == self.to_match["objective_value"]
            bounds = {name: figures[name] for name in ("lower_bound", "gap", "optimal")} if is_tie else {}
            return {"figures": {**self.to_match, **bounds}}
        warnings = dict.fromkeys([*self.claim.warnings, *solve.problem.search_warnings(best)])
        return {"figures": {**figures, **self.disturbance}, "warnings": list(warnings)}

    def snapshot(self, solve: Solve, best: Incumbent) -> Snapshot | None:
        """None if an earlier attempt has stored a better schedule.

        Once this attempt has matched that, the search's own order decides, which weighs more than the figures show.
        """
        schedule = solve.schedule(best)
        if self.to_match and _rank(schedule) > _rank(self.to_match):
            return None
        self.to_match, self.disturbance = None, {name: schedule.get(name) for name in DISTURBANCES}
        points = solve.progress(best)
        if self.earlier_progress:
            points = self.earlier_progress + _beyond(self.earlier_progress[-1], points)
        return Snapshot(pack(schedule), pack({"points": thinned(points)}))


def _rank(figures: Mapping[str, Any]) -> tuple[float, ...]:
    """Of a schedule or of its figures. The lower, the better."""
    return figures["objective_value"], sum(figures.get(name) or 0 for name in DISTURBANCES), figures["makespan"]


def _beyond(reached: ProgressPoint, points: list[ProgressPoint]) -> list[ProgressPoint]:
    """A resumed search's way back to where the solve had been is no progress."""
    points = list(itertools.dropwhile(lambda point: point["objective_value"] > reached["objective_value"], points))
    return points[1:] if points and _rank(points[0]) == _rank(reached) else points
