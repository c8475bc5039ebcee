"""Priority rules for a factory: the named ones, and a family of blends whose settings can be varied."""

from typing import NamedTuple

import numpy as np

from solver.constraints.needs.staffing import FOR_RUN
from solver.constraints.precedence.chains import arcs_of
from solver.decode.shop import flow_rank
from solver.decode.solution import keep_as_best
from solver.jit.compiler import NEVER, Array
from solver.search.general.factory import Factory
from solver.search.general.kernels.dispatch import Priorities, dispatch, new_priorities
from solver.search.general.search_thread import SearchThread
from solver.search.general.working_solution import fitted
from solver.search.run import Run
from solver.search.score import WORST, Score

RULE_SHARE = 0.03  # of the budget; a rule's plan is only a start
VARIED_SHARE, VARIATION = 0.4, 0.8  # of a rule's settings, and the spread of their logarithms
# In dispatching by prices: ticks of priority for a tick of each, and where a short search of them starts.
CHANGEOVER_PENALTY, DELAY_PENALTY, SLOWNESS_PENALTY = 15, 3, 5
PREFERENCE = 1.0  # typical operations, for the machine that the job has always booked
TOLERANCE = 0.5  # a machine that is slower by more than this share is left to the annealing
PATIENCE = 1.5  # changeovers for each time more that one counts; so long work waits for a machine that is set for it
STAFFED_CHANGEOVER = 10  # so many times more where it takes people, who are then missed at other machines


class Blend(NamedTuple):
    """What a tick of each counts for in an operation's priority; the lowest priority goes first."""

    due: float = 0  # 1 or 0
    work_after: float = 0  # negative: this much lead time is needed for each tick of work that follows
    work_left: float = 0  # in its job, over the job's weight
    own_work: float = 0  # likewise
    changeover: float = 0
    delay: float = 0  # until it could start
    slowness: float = 0  # of this machine, against the fastest
    tolerance: float = 1e9  # slower machines than this share are not considered
    patience: float = 0  # in changeovers, for a machine that needs none


class Dispatcher:
    def __init__(self, factory: Factory) -> None:
        self.factory, self.blend = factory, _blend_for(factory)
        self.score: Score | None = None  # of that blend, once it has been tried
        operations, jobs = factory.arrays.operations[: factory.arrays.size], factory.arrays.jobs
        self.job, self.work = operations["job"], operations["fastest"].astype(float)
        lag = factory.arrays.precedence.operations["lag"]
        elapsed = np.cumsum(self.work + lag)
        self.job_work = elapsed[jobs["last"]] - np.concatenate(([0], elapsed))[jobs["first"]]
        self.work_after = elapsed[jobs["last"]][self.job] - elapsed + lag
        self.steps_left = jobs["last"][self.job] - np.arange(len(self.job))
        # A component is as urgent as its assembly.
        self.due, self.weight, assembly_work = jobs["due"].astype(float), jobs["weight"].copy(), np.zeros(len(jobs))
        for component, number in _links_backwards(factory):
            self.due[component] = min(self.due[component], self.due[number])
            self.weight[component] = max(self.weight[component], self.weight[number])
            assembly_work[component] = max(assembly_work[component], assembly_work[number] + self.job_work[number])
        self.work_after += assembly_work[self.job]
        self.has_due = self.due < NEVER / 2
        self.due[~self.has_due] = self.due[self.has_due].max(initial=factory.instance.now) + self.job_work.sum()
        self.weight = np.maximum(self.weight / max(self.weight.mean(), 1e-9), 1e-3)

    def by_priority(self, own: SearchThread, priority: Array | None) -> SearchThread:
        """The lowest first, or with none, the first to arrive."""
        priorities = new_priorities(self.factory.arrays)
        priorities.due[:], priorities.policy["by_arrival"] = 0 if priority is None else priority, priority is None
        priorities.policy["tolerance"] = Blend().tolerance
        return _dispatch(own, priorities)

    def by_blend(self, own: SearchThread, blend: Blend, job_shift: Array | float = 0) -> SearchThread:
        priorities = new_priorities(self.factory.arrays)
        priorities.due[:] = (blend.due * self.due + job_shift)[self.job] + blend.work_after * self.work_after
        left = blend.work_left * (self.work + self.work_after) + blend.own_work * self.work
        priorities.bias[:] = left / self.weight[self.job]
        for name in ("changeover", "delay", "slowness", "tolerance", "patience"):
            priorities.policy[name] = getattr(blend, name)
        # Once a due date has passed it says no more, and short, weighty work should go first.
        priorities.policy["due_is_floor"] = blend.due > 0 and blend.work_left > 0
        priorities.released[:] = self.factory.pegged(priorities.due + priorities.bias)
        return _dispatch(own, priorities)

    def try_variations(self, own: SearchThread, trials: int) -> None:
        """Varies the best blend so far, which the threads share, and keeps what does better."""
        run = own.run
        for _ in range(trials):
            if not run.going or run.share_used > RULE_SHARE:
                return
            self.score = self.score or self.by_blend(own, self.blend).offer(run)
            blend = Blend(self.blend.due, *_varied(np.array(self.blend[1:]), own.generator))
            self.by_blend(own, blend)
            run.count(self.factory.arrays.size)
            if (score := own.offer(run)) < self.score:
                self.score, self.blend = score, blend

    def at_random(self, own: SearchThread) -> None:
        """A fair plan that differs from every other."""
        blend = Blend(self.blend.due, *_varied(np.array(self.blend[1:]), own.generator))
        self.by_blend(own, blend, own.generator.normal(0, self.factory.typical_work, len(self.due)))

    def named_rules(self) -> dict[str, Array | None]:
        left, due = self.work + self.work_after, self.due[self.job]
        return {
            "mwkr": -left,
            "tail": -self.work_after,
            "position": (1 - (self.work_after + self.work / 2) / np.maximum(self.job_work[self.job], 1)) * 2**40,
            "mor": -self.steps_left,
            "fifo": None,
            "spt": self.work,
            "lpt": -self.work,
            "lwkr": left,
            "edd": due,
            "slack": due - left,
            "wspt": self.work / self.weight[self.job],
        }


def _links_backwards(factory: Factory) -> list[list[int]]:
    """Pairs of a job or chain and one that waits for it, from the end of the flow to its beginning."""
    arcs = arcs_of(factory.instance)
    jobs = factory.arrays.operations["job"][arcs[:, np.argsort(-flow_rank(factory.instance)[arcs[0]], kind="stable")]]
    return jobs[:, jobs[0] != jobs[1]].T.tolist()


def plan_by_rule(run: Run, factory: Factory) -> tuple[Factory, SearchThread]:
    """The plan of the blend that suits the objective."""
    dispatcher = Dispatcher(factory)
    return fitted(factory, lambda factory: dispatcher.by_blend(SearchThread(run, factory), dispatcher.blend))


def dispatch_by_prices(own: SearchThread, priorities: Priorities, trials: int) -> None:
    """Offers plans that follow the times which the jobs have booked, and leaves the best penalties in the policy."""
    run, policy, weight = own.run, priorities.policy, _changeover_weight(own.factory)
    first = {
        "changeover": CHANGEOVER_PENALTY * weight,
        "delay": DELAY_PENALTY * weight**0.5,
        "slowness": SLOWNESS_PENALTY,
        "preference": PREFERENCE * own.factory.typical_work,
        "tolerance": TOLERANCE,
        "patience": PATIENCE * (weight - 1),
    }
    best = trial = np.array(list(first.values()))
    least, deadline = WORST, run.share_used + RULE_SHARE
    for _ in range(trials):
        if not run.going or run.share_used > deadline:
            break
        policy[list(first)] = tuple(trial)
        _dispatch(own, priorities)
        run.count(own.factory.arrays.size)
        if (score := own.offer(run)) < least:
            least, best = score, trial
        trial = _varied(best, own.generator)
    policy[list(first)] = tuple(best)


def _dispatch(own: SearchThread, priorities: Priorities) -> SearchThread:
    own.forget_kept_plan()
    dispatch(own.factory.arrays, own.state, own.queues, priorities, 0, NEVER)
    keep_as_best(own.factory.arrays, own.state)
    return own


def _changeover_weight(factory: Factory) -> float:
    """How much more than usual a changeover counts in dispatching, since it may hold up people too."""
    if (shared := factory.shared) is None:
        return 1
    before = np.append(0, np.cumsum(shared.staffing.needs["phase"] != FOR_RUN))
    is_staffed = before[shared.modes["stop_need"]] > before[shared.modes["first_need"]]
    changes = factory.arrays.changeovers.machines["has_changeovers"][factory.arrays.options["machine"]]
    return 1 + STAFFED_CHANGEOVER * (is_staffed & changes).sum() / max(1, changes.sum())


def _blend_for(factory: Factory) -> Blend:
    """The one for the part of the objective with the most weight."""
    weight = _changeover_weight(factory)
    penalties = {"changeover": 10 * weight, "delay": 3, "slowness": 10, "tolerance": 0.5}
    penalties["patience"] = PATIENCE * (weight - 1)
    blends = {
        "weighted_tardiness": Blend(due=1, work_after=-3, work_left=3, own_work=3, **penalties),
        "late_jobs": Blend(due=1, work_after=-3, work_left=20, own_work=3, **penalties),
        "flow_time": Blend(work_left=1, own_work=2, **penalties),
        "changeover_time": Blend(work_after=-1, **{**penalties, "changeover": 1000}),
        "makespan": Blend(work_after=-1, **penalties),
    }
    return blends[max(blends, key=lambda name: factory.goal[0][name])]


def _varied(values: Array, generator: np.random.Generator) -> Array:
    is_varied = generator.random(len(values)) < VARIED_SHARE
    return values * np.exp(generator.normal(0, VARIATION, len(values)) * is_varied)
