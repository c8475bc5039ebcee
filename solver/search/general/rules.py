"""Priority rules for a factory: the named ones, and a family of blends whose settings can be varied."""

from typing import NamedTuple

import numpy as np

from solver.constraints.precedence.chains import arcs_of
from solver.decode.solution import keep_as_best
from solver.jit.compiler import NEVER, Array
from solver.model.instance import Plan
from solver.search.general import tuning
from solver.search.general.factory import Factory
from solver.search.general.kernels.dispatch import Priorities, dispatch, new_priorities
from solver.search.general.search_thread import SearchThread
from solver.search.run import Rank, Run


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
        self.cost: Rank = (np.inf, NEVER)  # of that blend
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

    def by_priority(self, own: SearchThread, priority: Array | None, *, is_alone: bool = False) -> None:
        """The lowest first, or with none, the first to arrive."""
        priorities = new_priorities(self.factory.arrays)
        priorities.due[:], priorities.policy["by_arrival"] = 0 if priority is None else priority, priority is None
        priorities.policy["tolerance"] = Blend().tolerance
        _dispatch(own, priorities, is_alone=is_alone)

    def by_blend(
        self, own: SearchThread, blend: Blend, job_shift: Array | float = 0, *, is_alone: bool = False
    ) -> None:
        priorities = new_priorities(self.factory.arrays)
        priorities.due[:] = (blend.due * self.due + job_shift)[self.job] + blend.work_after * self.work_after
        left = blend.work_left * (self.work + self.work_after) + blend.own_work * self.work
        priorities.bias[:] = left / self.weight[self.job]
        for name in ("changeover", "delay", "slowness", "tolerance", "patience"):
            priorities.policy[name] = getattr(blend, name)
        # Once a due date has passed it says no more, and short, weighty work should go first.
        priorities.policy["due_is_floor"] = blend.due > 0 and blend.work_left > 0
        priorities.released[:] = self.factory.pegged(priorities.due + priorities.bias)
        _dispatch(own, priorities, is_alone=is_alone)

    def try_variations(self, own: SearchThread, trials: int) -> None:
        """Varies the best blend so far, which the threads share, and keeps what does better."""
        run = own.run
        for _ in range(trials):
            if not run.going or run.share_used > tuning.RULE_SHARE:
                return
            blend = Blend(self.blend.due, *_varied(np.array(self.blend[1:]), own.generator))
            self.by_blend(own, blend)
            run.spend(lambda granted: granted, self.factory.arrays.size)
            if (cost := self.factory.offer(run, own.state)) < self.cost:
                self.cost, self.blend = cost, blend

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
    jobs = factory.arrays.operations["job"][arcs[:, np.argsort(-factory.flow_rank[arcs[0]], kind="stable")]]
    return jobs[:, jobs[0] != jobs[1]].T.tolist()


def first_plan(run: Run, factory: Factory) -> Dispatcher:
    """Offers the plan of one rule, and extends the calendars to hold it. No other thread may be searching yet."""
    dispatcher, own = Dispatcher(factory), SearchThread(run, factory)
    dispatcher.by_blend(own, dispatcher.blend, is_alone=True)
    dispatcher.cost = factory.offer(run, own.state)
    return dispatcher


def plan_by_rule(run: Run, factory: Factory) -> Plan:
    dispatcher, own = Dispatcher(factory), SearchThread(run, factory)
    dispatcher.by_blend(own, dispatcher.blend, is_alone=True)
    return factory.best_plan(own.state)


def dispatch_by_prices(own: SearchThread, priorities: Priorities, trials: int) -> None:
    """Offers plans that follow the times which the jobs have booked, and leaves the best penalties in the policy."""
    run, policy, weight = own.run, priorities.policy[0], own.factory.changeover_weight
    first = {
        "changeover": tuning.CHANGEOVER_PENALTY * weight,
        "delay": tuning.DELAY_PENALTY * weight**0.5,
        "slowness": tuning.SLOWNESS_PENALTY,
        "preference": tuning.PREFERENCE * own.factory.typical_work,
        "tolerance": tuning.TOLERANCE,
        "patience": tuning.PATIENCE * (weight - 1),
    }
    best = trial = np.array(list(first.values()))
    least, deadline = None, run.share_used + tuning.RULE_SHARE
    for _ in range(trials):
        if not run.going or run.share_used > deadline:
            break
        for name, value in zip(first, trial, strict=True):
            policy[name] = value
        _dispatch(own, priorities)
        run.spend(lambda granted: granted, own.factory.arrays.size)
        cost = own.factory.offer(run, own.state)
        if least is None or cost < least:
            least, best = cost, trial
        trial = _varied(best, own.generator)
    for name, value in zip(first, best, strict=True):
        policy[name] = value


def _dispatch(own: SearchThread, priorities: Priorities, *, is_alone: bool = False) -> None:
    """Only a thread that `is_alone` may extend the calendars, since that would upset other threads' times."""
    factory = own.factory
    while True:
        if is_alone and factory.shared:  # its state knows the people's shifts only as far as they then reached
            own.state = factory.new_state(own.generator)
        state = own.state
        factory.forget_kept_plan(state)
        dispatch(factory.arrays, state, own.queues, priorities, 0, NEVER)
        keep_as_best(factory.arrays, state)
        if not (is_alone and factory.make_room_for(state)):
            return


def _blend_for(factory: Factory) -> Blend:
    """The one for the part of the objective with the most weight."""
    penalties = {"changeover": 10 * factory.changeover_weight, "delay": 3, "slowness": 10, "tolerance": 0.5}
    penalties["patience"] = tuning.PATIENCE * (factory.changeover_weight - 1)
    blends = {
        "weighted_tardiness": Blend(due=1, work_after=-3, work_left=3, own_work=3, **penalties),
        "late_jobs": Blend(due=1, work_after=-3, work_left=20, own_work=3, **penalties),
        "flow_time": Blend(work_left=1, own_work=2, **penalties),
        "changeover_time": Blend(work_after=-1, **{**penalties, "changeover": 1000}),
        "makespan": Blend(work_after=-1, **penalties),
    }
    return blends[max(blends, key=lambda name: factory.goal[0][name])]


def _varied(values: Array, generator: np.random.Generator) -> Array:
    is_varied = generator.random(len(values)) < tuning.VARIED_SHARE
    return values * np.exp(generator.normal(0, tuning.VARIATION, len(values)) * is_varied)
