"""A solution that is being worked on: loading a plan into the kernels' state, reading one out, and scoring it."""

from collections.abc import Callable
from fractions import Fraction
from typing import TypeVar

import numpy as np

from solver.constraints.needs.place import TOO_LATE
from solver.constraints.needs.profiles import NOBODY
from solver.constraints.needs.staffing import NOT_KEPT, keep_holdings
from solver.decode import solution
from solver.decode.booking_stack import new_sharing
from solver.decode.disturbance import BASELINE
from solver.decode.plans import first_room, preferred_people_of, with_sharing
from solver.decode.scores import BEST
from solver.decode.state import new_state
from solver.jit.compiler import NEVER, Array
from solver.model.errors import invalid
from solver.model.instance import Plan
from solver.model.objectives import largest_weight, metrics_of, objective_value
from solver.search.general.factory import Factory
from solver.search.run import Incumbent, Run
from solver.search.score import Score

ROOM_USED, ROOM_GROWTH = 0.7, 3  # once a plan's holdings fill this share of their room, it grows so many times
MOST_ROOM = 1_000_000  # holdings, unless the shop is so large that it needs more at first
TOO_MANY_HOLDINGS = "no plan was found in which people and tools are held fewer than {:,} times; check the durations"
DISTURBANCE_DIGITS = 6  # the rest is noise from adding up changes


class WorkingSolution:
    """Its state holds a current solution, which moves change, and the best since loading, which the methods read."""

    def __init__(self, factory: Factory, generator: np.random.Generator | None = None) -> None:
        self.factory, self.generator = factory, generator or np.random.default_rng(0)
        sharing, fixed, locked = new_sharing(factory.shared) if factory.shared else None, factory.fixed, factory.locked
        baselines = factory.replan.baselines if factory.replan else np.zeros(0, BASELINE)
        state = new_state(factory.arrays, factory.goal, baselines, factory.favoured, self.generator, sharing)
        state.times["passed_on"][fixed] = factory.passed_on[fixed]
        if sharing:
            state.times["blocker"] = NOBODY
        state.times["start"][fixed], state.times["end"][fixed] = locked.start[fixed], locked.end[fixed]
        state.nodes["unit"][fixed] = factory.units_of(locked)[fixed]
        self.state = state

    def load(self, plan: Plan, order: Array | None = None, *, keep_times: bool = False) -> None:
        """Makes the plan's units and sequences, or those of `order`, the current and the best solution.

        Operations start as early as their sequence allows, or with `keep_times`, no earlier than in the plan.
        """
        factory, state, arrays = self.factory, self.state, self.factory.arrays
        units, not_before = factory.units_of(plan), state.nodes["not_before"][: arrays.size]
        units[factory.fixed] = factory.units_of(factory.locked)[factory.fixed]
        not_before[:] = np.maximum(plan.start, arrays.now) if keep_times else arrays.now
        if order is None and not keep_times:
            self._keep_gaps_before_locks(plan, units, not_before)
        state.window["until"], state.window["is_priced"] = NEVER, False  # it may be a copy of an open window
        self.keep_preferences(plan, keep_times=keep_times)
        solution.extend(arrays, state, 0, factory.order_of(plan) if order is None else order, units, plan.modes)
        solution.keep_as_best(arrays, state)

    def load_incumbent(self, best: Incumbent) -> None:
        """With all work as early as it can be. Where that hands people to the wrong work, it keeps its times."""
        self.load(best.solution)
        if self.factory.shared and (self.value() > best.value or not self.is_feasible):
            self.load(best.solution, keep_times=True)

    def keep_preferences(self, plan: Plan, *, keep_times: bool) -> None:
        """Lets work prefer the people that it has in a plan, and wait where the search that made the plan let it."""
        if self.state.sharing is None:
            return
        staffing, nodes = self.state.sharing.shared.staffing, self.state.nodes[: self.factory.arrays.size]
        keep_holdings(staffing, plan.start if keep_times else NOT_KEPT, plan.holdings)
        if len(plan.notes):
            nodes["preferred_people"] = plan.notes["preferred_people"]
            nodes["not_before"] = np.maximum(nodes["not_before"], plan.notes["not_before"])
        else:
            nodes["preferred_people"] = preferred_people_of(staffing, plan.holdings, len(nodes))

    def forget_kept_plan(self) -> None:
        if self.state.sharing:
            self.state.sharing.shared.staffing.kept["start"] = NOT_KEPT

    def _keep_gaps_before_locks(self, plan: Plan, units: Array, not_before: Array) -> None:
        """Such a gap may have been left empty to save a changeover, so work stays behind the locks that it follows."""
        arrays, locks = self.factory.arrays, self.factory.arrays.locks
        has_changeovers = arrays.changeovers.machines["has_changeovers"][arrays.units["machine"]]
        for unit in np.flatnonzero(has_changeovers & (locks.units["stop_lock"] > locks.units["first_lock"])):
            ends = locks.rows["end"][locks.units["first_lock"][unit] : locks.units["stop_lock"][unit]]
            ends = np.maximum(arrays.now, [arrays.now, *ends])
            not_before[units == unit] = ends[np.searchsorted(ends[1:], plan.start[units == unit], "right")]

    def plan(self) -> Plan:
        factory, best, sharing = self.factory, self.state.best, self.state.sharing
        machine = factory.arrays.units["machine"][best["unit"]]
        unit = best["unit"] - factory.arrays.capacity.machines["first_unit"][machine]
        plan = Plan(machine, best["start"].copy(), best["end"].copy(), unit)
        if sharing:
            return with_sharing(factory.instance, factory.arrays, plan, best["unit"], factory.locked, sharing)
        return plan

    @property
    def makespan(self) -> int:
        return int(self.state.scores[BEST]["makespan"])

    @property
    def hard_violation(self) -> int:
        return int(self.state.scores[BEST]["hard_violation"])

    @property
    def fits(self) -> bool:
        """Whether it lies within the calendars and the room that the kernels have. If not, its times are wrong."""
        return self.state.best["end"].max() < min(self.factory.horizon, TOO_LATE)

    @property
    def is_feasible(self) -> bool:
        return self.fits and not self.hard_violation

    def value(self) -> Fraction:
        """Of the objective, exactly."""
        instance, setups = self.factory.instance, int(self.state.scores[BEST]["setups"])
        metrics = metrics_of(instance, instance.job_ends(self.state.best["end"]), self.makespan, setups)
        return objective_value(self.factory.objective, metrics)

    def score(self, value: Fraction, retimed: Plan | None = None) -> Score:
        """Given its `value`. With `retimed`, it is the score of that plan, which has the same sequences."""
        start = retimed.start if retimed else self.state.best["start"]
        makespan = int(retimed.end.max()) if retimed else self.makespan
        if (replan := self.factory.replan) is None:
            return Score(self.hard_violation, value, (makespan,))
        disturbance = round(float(self.state.scores[BEST]["disturbance"]), DISTURBANCE_DIGITS)
        price = Fraction(replan.disturbance_price * disturbance) * largest_weight(self.factory.objective)
        moved = int((replan.is_old & (start != replan.baselines["start"])).sum())
        # The makespan comes last, so that a replan moves nothing for its sake alone.
        return Score(self.hard_violation, value + price, (disturbance, moved, makespan))

    def offer(self, run: Run) -> Score:
        score = self.score(value := self.value())
        if score < run.best.score and self.fits:
            run.offer(self.plan(), self.makespan, value, score)
        return score

    def roomier_factory(self) -> Factory:
        """One with calendars and room for this solution, and for the worse ones that a search passes through."""
        factory, sharing, end = self.factory, self.state.sharing, int(self.state.best["end"].max())
        if sharing and (end >= TOO_LATE or sharing.counts[0]["best_bookings"] > ROOM_USED * factory.room):
            most = max(MOST_ROOM, ROOM_GROWTH * first_room(factory.instance))
            if factory.room < most:
                factory = factory.with_room(min(ROOM_GROWTH * factory.room, most))
            elif end >= TOO_LATE:
                raise invalid("/instance/resources", TOO_MANY_HOLDINGS.format(factory.room))
        return factory if end >= TOO_LATE else factory.extended_for(end)


Built = TypeVar("Built", bound=WorkingSolution)


def fitted(factory: Factory, build: Callable[[Factory], Built]) -> tuple[Factory, Built]:
    """Builds a solution in ever roomier factories until it fits. Searches go on with the factory that is returned."""
    while True:
        working = build(factory)
        factory = working.roomier_factory()
        if working.fits:
            return factory, working


def loaded(
    factory: Factory, plan: Plan, order: Array | None = None, *, keep_times: bool = False
) -> tuple[Factory, WorkingSolution]:
    def load(factory: Factory) -> WorkingSolution:
        working = WorkingSolution(factory)
        working.load(plan, order, keep_times=keep_times)
        return working

    return fitted(factory, load)
