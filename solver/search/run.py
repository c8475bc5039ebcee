"""A run: the budget and the best solution that the threads of a search share."""

import copy
import dataclasses
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np

from solver.jit.compiler import NEVER
from solver.search.score import WORST, Cost, Score

MAX_PROGRESS_POINTS = 500
TIE_BREAKING_SHARE = 0.1  # of the budget: once the cost is proved optimal, how long to seek a shorter makespan

Point = TypeVar("Point")
Solution = Any  # an order for a plain job shop and a `Plan` for a factory; the run only keeps it


@dataclass(frozen=True)
class Limits:
    """Costs and makespans are in the search's own units."""

    time_budget_s: float
    max_iterations: int | None = None
    target: float | None = None
    stall_s: float | None = None


class Incumbent(NamedTuple):
    solution: Solution
    score: Score
    value: Cost  # of the objective
    makespan: int
    found_at: float


class Run:
    """An algorithm offers at least one solution, however early it is stopped, and returns once `going` is false."""

    def __init__(self, limits: Limits, seed: int, threads: int, started: float, iterations: int = 0) -> None:
        self.limits, self.seed, self.threads = limits, seed, threads
        self.best = Incumbent(np.empty(0), WORST, np.inf, NEVER, 0)
        self.lower_bound: Cost = -np.inf
        self.makespan_bound = NEVER  # where the makespan only breaks ties, the shortest that it could be
        self.search: str | None = None  # the name of the search that is under way
        # By machine and then by resource: the ticks of the objective that one more working tick would gain.
        self.hour_values: dict[int, float] = {}
        self.iterations = iterations
        self.stop_reason: str | None = None
        self.progress: list[tuple[float, Cost, int]] = []  # seconds elapsed, value, makespan
        self.halt = np.zeros(1, np.int64)  # kernels with long steps poll this
        self.stopped = threading.Event()
        self._started = started
        self._promised = iterations  # those made, and those granted to steps that are still running
        self._streams = 0
        self._reserved = 0.0  # seconds
        self._epilogue: Run | None = None
        self.is_timed = False  # true where the clock must be heeded although the run could be repeatable
        self._lock = threading.RLock()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def remaining(self) -> float:
        return self.limits.time_budget_s - self.elapsed

    @property
    def share_used(self) -> float:
        """The share of the time or of the iterations that is spent, whichever is larger."""
        by_count = self.iterations / (self.limits.max_iterations or NEVER)
        return by_count if self.repeatable else max(by_count, self.elapsed / self.limits.time_budget_s)

    @property
    def has_solution(self) -> bool:
        return self.best.makespan < NEVER

    @property
    def is_proved(self) -> bool:
        """Whether no solution has a lower value than the best."""
        return not self.best.score.hard and self.best.value <= self.lower_bound

    @property
    def repeatable(self) -> bool:
        """Whether the caller may expect the same result again, so that no decision may look at the clock."""
        return self.threads == 1 and self.limits.max_iterations is not None and not self.is_timed

    @property
    def going(self) -> bool:
        return self.stop_reason is None and self._promised < (self.limits.max_iterations or NEVER)

    def affordable(self, seconds_each: float) -> float:
        """How many more iterations of this length the limits leave."""
        by_count = (self.limits.max_iterations or NEVER) - self.iterations
        return max(1, by_count if self.repeatable else min(by_count, self.threads * self.remaining / seconds_each))

    def paused(self) -> AbstractContextManager[bool]:
        """While this is held, other threads block when they next offer a solution or spend iterations."""
        return self._lock

    def stop(self, reason: str) -> None:
        with self._lock:
            self.stop_reason = self.stop_reason or reason
            self.halt[0] = 1
            self.stopped.set()
            if self._epilogue and reason == "cancelled":
                self._epilogue.stop(reason)

    def offer(self, solution: Solution, makespan: int, value: Cost | None = None, score: Score | None = None) -> None:
        """Keeps a copy of `solution` if it is the best so far. Unless more is given, only its makespan counts."""
        makespan = int(makespan)
        value = makespan if value is None else value
        with self._lock:
            if (score := score or Score(0, value, (makespan,))) < self.best.score:
                self.replace_best(solution, makespan, value, score)
                self._stop_if_good_enough()

    def replace_best(self, solution: Solution, makespan: int, value: Cost, score: Score) -> None:
        with self._lock:
            is_news = (value, makespan) != (self.best.value, self.best.makespan)
            found_at = self.elapsed if is_news else self.best.found_at
            self.best = Incumbent(copy.copy(solution), score, value, makespan, found_at)
            if is_news:
                self.progress = thinned([*self.progress, (found_at, value, makespan)])

    def reserve(self, share: float) -> None:
        """Keeps this share of the time back from the search, for an epilogue."""
        self._reserved = share * self.limits.time_budget_s
        self.limits = dataclasses.replace(self.limits, time_budget_s=self.limits.time_budget_s - self._reserved)

    def epilogue(self, iterations: int) -> "Run":
        """A short run on one thread after this one has stopped, within the reserved time. A cancel ends it too."""
        seconds = np.inf if self.repeatable else min(self._reserved, self._reserved + self.remaining)
        epilogue = Run(Limits(max(seconds, 1e-9), iterations), self.seed, 1, time.monotonic())
        epilogue.is_timed = not self.repeatable
        with self._lock:
            self._epilogue = epilogue
            if self.stop_reason == "cancelled" or seconds <= 0:
                epilogue.stop("cancelled")
        return epilogue

    def raise_bound(self, bound: Cost) -> None:
        with self._lock:
            self.lower_bound = max(self.lower_bound, bound)
            self._stop_if_good_enough()

    def spend(self, step: Callable[[int], int], wanted: int) -> int:
        """Calls `step` with as many of `wanted` iterations as the limit leaves; it returns how many it made."""
        with self._lock:
            granted = min(wanted, (self.limits.max_iterations or NEVER) - self._promised)
            self._promised += granted
        made = step(granted)
        with self._lock:
            self._promised -= granted - made
            self.iterations += made
        return made

    def count(self, iterations: int) -> None:
        """For work that is done in one piece, and stands for so many iterations."""
        self.spend(lambda granted: granted, iterations)

    def generator(self) -> np.random.Generator:
        """A new stream of random numbers, fixed by the seed. A resumed solve does not retrace its steps."""
        with self._lock:
            self._streams += 1
            return np.random.default_rng([self.seed, self._streams, self.iterations])

    def on_every_thread(self, work: Callable[[int], None]) -> None:
        self.on_threads(self.threads, work)

    def on_threads(self, count: int, work: Callable[[int], None]) -> None:
        """Runs `work(index)` on this many threads, the caller's among them, and passes on the first failure."""
        failures: list[BaseException] = []

        def guarded(index: int) -> None:
            try:
                work(index)
            except BaseException as failure:
                failures.append(failure)
                self.stop("failed")

        others = [threading.Thread(target=guarded, args=(index,), daemon=True) for index in range(1, count)]
        for thread in others:
            thread.start()
        guarded(0)
        for thread in others:
            thread.join()
        if failures:
            raise failures[0]

    def watch_clock(self) -> None:
        """Blocks until the run stops, and stops it when its time is up. Kernels have no clock of their own."""
        while self.stop_reason is None:
            idle = self.elapsed - self.best.found_at if self.has_solution else 0
            patience = (self.limits.stall_s or np.inf) - idle
            is_proved = self.is_proved and not self.repeatable
            if is_proved and (self.remaining <= 0 or idle > TIE_BREAKING_SHARE * self.limits.time_budget_s):
                self.stop("optimal")
            elif self.remaining <= 0:
                self.stop("time_budget")
            elif patience <= 0:
                self.stop("stalled")
            else:
                self.stopped.wait(min(self.remaining, patience, 0.05))

    def _stop_if_good_enough(self) -> None:
        if self.is_proved and self.best.makespan <= self.makespan_bound:
            self.stop("optimal")
        elif self.limits.target is not None and not self.best.score.hard and self.best.value <= self.limits.target:
            self.stop("target")


def warm_up_run(iterations: int = 50) -> Run:
    """A short, repeatable run whose only purpose is to have kernels compiled."""
    run = Run(Limits(time_budget_s=3600, max_iterations=iterations), seed=0, threads=1, started=time.monotonic())
    run.raise_bound(0)
    return run


def thinned(points: list[Point]) -> list[Point]:
    """Keeps a progress curve short by dropping every other point of its older half."""
    half = len(points) // 2
    return points if len(points) <= MAX_PROGRESS_POINTS else points[:half:2] + points[half:]
