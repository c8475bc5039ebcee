"""`jobshop worker` with short graces, and with a solver that gets stuck where a solve's seed says."""

import os
import signal
import threading
import time

import numba
from numba.extending import overload

from service.cli import main
from worker import attempt, watchdog

IN_READING, IN_SEARCH, IN_LAST_SCHEDULE, IN_COMPILING = range(1, 5)
GRACE_S = 0.25
BEGIN_TO_DIE = signal.SIGUSR2


def _hang():
    threading.Event().wait()


def _begin_to_die(*_):
    """Holds the moment in which a dying process has closed its files but cannot be reaped yet."""
    os.closerange(3, 1024)
    signal.raise_signal(signal.SIGSTOP)


def _compile_slowly():
    """For longer than any grace, as a kernel does that is compiled on first use."""

    def step():
        pass

    @overload(step)
    def _slow_to_compile():
        time.sleep(GRACE_S * (watchdog.OVER_BUDGET_GRACES + 4))
        return lambda: None

    numba.njit(lambda: step())()


class _StubbornSolve(attempt.Solve):
    def __init__(self, instance, options, *rest):
        {IN_READING: _hang, IN_COMPILING: _compile_slowly}.get(options.seed, lambda: None)()
        self.has_stored = False
        super().__init__(instance, options, *rest)

    def _search(self, resume_from):
        if self.options.seed == IN_SEARCH:
            self.problem.search(self.run, resume_from)
            _hang()
        super()._search(resume_from)

    def figures(self, best):
        if self.options.seed == IN_LAST_SCHEDULE and self.has_stored:
            _hang()
        self.has_stored = True
        return super().figures(best)


if __name__ == "__main__":
    watchdog.LEAST_GRACE_S, watchdog.GRACE_S_PER_BYTE, attempt.Solve = GRACE_S, 0, _StubbornSolve
    signal.signal(BEGIN_TO_DIE, _begin_to_die)
    main()
