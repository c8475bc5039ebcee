"""A solve running in the background, as the library, the command line and the worker all drive it."""

import threading
import time
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from solver.formats.document import to_document
from solver.model.fields import JsonObject
from solver.model.instance import Instance, Plan
from solver.model.schedule import ProgressPoint, Schedule
from solver.model.warm_start import WarmStart
from solver.search.cores import usable_cores
from solver.search.run import Incumbent, Limits, Run
from solver.solving.finishing import InfeasibleSchedule, finished_schedule
from solver.solving.options import Options
from solver.solving.problem import PlainProblem, build_problem


class Earlier(NamedTuple):
    """What interrupted attempts at the same solve achieved."""

    plan: Plan | None = None
    elapsed_s: float = 0
    iterations: int = 0
    lower_bound: float = 0
    search: str | None = None


@dataclass(frozen=True, kw_only=True)
class Result:
    """The fields mean what they do in the service's status; `schedule` and `progress` are its JSON too."""

    makespan: float
    objective_value: float
    lower_bound: float
    gap: float
    optimal: bool
    stop_reason: str | None
    iterations: int
    elapsed_s: float
    seed: int
    warnings: list[str]
    search: str | None = None
    schedule: Schedule = field(repr=False)
    progress: list[ProgressPoint] = field(repr=False)
    # What a replan inherits.
    instance: JsonObject = field(repr=False, default_factory=dict)
    options: JsonObject = field(repr=False, default_factory=dict)
    table: JsonObject = field(repr=False, default_factory=dict)


class Solve:
    """The algorithm must have been prepared. The budget counts from `started`, a reading of `time.monotonic`."""

    def __init__(
        self,
        instance: Instance,
        options: Options,
        warm: WarmStart | None = None,
        started: float | None = None,
        earlier: Earlier | None = None,
    ) -> None:
        earlier = earlier or Earlier()
        started = (started or time.monotonic()) - earlier.elapsed_s
        self.options, self.problem = options, build_problem(instance, options, warm)
        target = None if options.target is None else self.problem.units(options.target)
        limits = Limits(options.time_budget_s, options.max_iterations, target, options.stall_s)
        self.run = Run(limits, options.seed, options.threads or usable_cores(), started, earlier.iterations)
        self.run.search = earlier.search
        if isinstance(self.problem, PlainProblem):  # proofs take time; a factory's bound is simply worked out again
            self.run.raise_bound(round(self.problem.units(earlier.lower_bound)))
        self._failure: BaseException | None = None
        self._done = threading.Event()
        threading.Thread(target=self.run.watch_clock, daemon=True).start()
        threading.Thread(target=self._search, args=(earlier.plan,), daemon=True).start()

    def wait(self, timeout: float | None = None) -> bool:
        """Whether the search has ended. Raises what it failed with."""
        done = self._done.wait(timeout)
        if done and self._failure:
            raise self._failure
        return done

    def cancel(self) -> None:
        self.run.stop("cancelled")

    def schedule(self, best: Incumbent) -> Schedule:
        """The JSON schedule, without `final`, once the checker has passed it."""
        problem, plan = self.problem, self.problem.plan(best)
        schedule = finished_schedule(problem, plan, self.run.hour_values, late_starts=self.options.late_starts)
        claimed = problem.number(best.value), problem.time(best.makespan)
        if (schedule["objective_value"], schedule["makespan"]) != claimed:
            raise InfeasibleSchedule("the checker and the search disagree about what a schedule costs")
        return schedule

    def figures(self, best: Incumbent) -> dict[str, Any]:
        value, bound = self.problem.number(best.value), self.problem.number(min(self.run.lower_bound, best.value))
        return {
            "makespan": self.problem.time(best.makespan),
            "objective_value": value,
            "lower_bound": bound,
            "gap": (value - bound) / max(abs(value), abs(bound)) if value != bound else 0,
            "optimal": bool(not best.score.hard and best.value <= self.run.lower_bound),
            "search": self.run.search,
        }

    def progress(self, best: Incumbent) -> list[ProgressPoint]:
        number, in_time = self.problem.number, self.problem.time
        return [
            {"elapsed_s": round(elapsed, 3), "objective_value": number(value), "makespan": in_time(makespan)}
            for elapsed, value, makespan in self.run.progress
            if elapsed <= best.found_at
        ]

    def result(self) -> Result:
        self.wait()
        return Result(
            **self.figures(self.run.best),
            stop_reason=self.run.stop_reason,
            iterations=self.run.iterations,
            seed=self.run.seed,
            warnings=self.problem.warnings + self.problem.search_warnings(self.run.best),
            schedule={"final": True, **self.schedule(self.run.best)},
            progress=self.progress(self.run.best),
            elapsed_s=round(self.run.elapsed, 3),
            instance=to_document(self.problem.instance),
            options=self.options.as_json(),
            table=self.problem.instance.table,
        )

    def _search(self, resume_from: Plan | None) -> None:
        try:
            self.problem.search(self.run, resume_from)
        except BaseException as failure:
            self._failure = failure
            self.run.stop("failed")
        finally:
            self._done.set()
