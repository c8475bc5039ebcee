"""A factory being solved: its arrays, its objective, and the way between plans and the kernels' states."""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property

import numpy as np

from solver.bounds.empty_shop import EmptyShop
from solver.constraints.batches.place import load_shares
from solver.constraints.materials.place import pegged
from solver.constraints.needs.place import TOO_LATE
from solver.constraints.needs.profiles import NOBODY
from solver.constraints.needs.staffing import FOR_RUN, NOT_KEPT, keep_holdings
from solver.decode import solution
from solver.decode.arrays import build_arrays
from solver.decode.booking_stack import new_sharing
from solver.decode.cost_to_go import EDGE, STEP, CostToGo
from solver.decode.disturbance import BASELINE, NEW
from solver.decode.horizon import machines_until, resources_until
from solver.decode.plans import (
    first_room,
    fixed_work,
    in_order,
    preferred_people_of,
    with_sharing,
    work_in,
)
from solver.decode.scores import BEST, new_goal
from solver.decode.shared import Shared, build_shared, shares_anything
from solver.decode.state import State, new_state
from solver.decode.time_buckets import JOB_COST, TimeBuckets
from solver.jit.compiler import NEVER, Array
from solver.model.errors import invalid
from solver.model.instance import COLUMNS, MISSING, Instance, Plan
from solver.model.objectives import Objective, largest_weight, metrics_of, objective_value
from solver.model.timeline import MAX_SPAN_YEARS, WEEK, BeyondCalendar
from solver.model.warm_start import FREE
from solver.search.general import tuning
from solver.search.run import Incumbent, Rank, Run

FIRST_HORIZON = 26 * WEEK
HORIZON_GROWTH = 3  # times a plan's length, so that the worse plans that a search passes through fit too
SPARE_STRETCHES = 1_000_000  # in all calendars together; where that growth would add more, it is cut short
LEAST_SPARE_SHARE = 8  # but never to less than one part in this many of the plan's length
LAST_HORIZON = 52 * (MAX_SPAN_YEARS - 1) * WEEK
ROOM_USED, ROOM_GROWTH = 0.7, 3  # once a plan's holdings fill this share of their room, it grows so many times
MOST_ROOM = 1_000_000  # holdings, unless the shop is so large that it needs more at first
TOO_MANY_HOLDINGS = "no plan was found in which people and tools are held fewer than {:,} times; check the durations"
DISTURBANCE_DIGITS = 6  # the rest is noise from adding up changes
LATE_JOB_DELAYS = 20  # one late job counts for as much as this many delays by a typical operation

# A search of the whole shop has no future to price. It passes this, so that one kernel serves windows and the whole.
_NO_ROWS, _NO_TIMES = np.zeros((0, 0), np.float32), np.zeros(0)
_NO_BUCKETS = TimeBuckets(0, 0, 0.0, _NO_TIMES, _NO_TIMES, _NO_ROWS)
NO_COST_TO_GO = CostToGo(_NO_BUCKETS, np.zeros(0, JOB_COST), _NO_ROWS, np.zeros(0, EDGE), np.zeros(0, STEP), _NO_ROWS)


class Factory:
    def __init__(self, instance: Instance, objective: Objective, empty_shop: Callable[[], EmptyShop]) -> None:
        self.instance, self.objective, self._empty_shop = instance, objective, empty_shop
        self.locked, self.passed_on = fixed_work(instance)
        lines = [machine.timeline for machine in instance.machines]
        lines += [crew.timeline for resource in instance.resources for crew in resource.crews]
        self.timelines = set(filter(None, lines))
        self.has_shifts = any(timeline.weekly for timeline in self.timelines)
        self.room = first_room(instance)  # for the holdings of a solution
        self.most_room = max(MOST_ROOM, ROOM_GROWTH * self.room)
        self.horizon = instance.now + FIRST_HORIZON if self.has_shifts else NEVER
        self._build()
        self.typical_work = max(1.0, float(self.arrays.operations["fastest"][: self.arrays.size].mean()))
        self.goal = new_goal(instance, objective, self.typical_work)
        self.baselines, self.favoured = np.zeros(0, BASELINE), np.zeros(0, np.int64)
        self.stability = FREE
        self.latest_starts = np.zeros(0, np.int64)  # under `balanced`: up to when the earlier plan still holds
        self.hour_values: dict[int, float] = {}  # by machine and then by resource, once there are prices

    def _build(self) -> None:
        self.arrays = build_arrays(self.instance, self.locked, self.passed_on, self.horizon)
        self.shared: Shared | None = None
        self.load_shares = np.ones(len(self.arrays.options))  # by option: how much of a unit it takes
        if shares_anything(self.instance):
            self.shared = build_shared(self.instance, self.arrays, self.locked, self.horizon, self.room)
            self.load_shares = load_shares(self.shared.ovens, self.arrays.options)
        self.fixed = np.flatnonzero(self.locked.machine != MISSING).tolist()

    @property
    def empty_shop(self) -> EmptyShop:
        return self._empty_shop()

    @property
    def cost_of_typical_delay(self) -> float:
        """What it costs when an average job that is already late ends one typical operation later."""
        goal, weight = self.goal[0], float(self.arrays.jobs["weight"].sum()) / len(self.instance.jobs)
        of_job = (
            goal["weighted_tardiness"] + goal["flow_time"] + goal["late_jobs"] / (LATE_JOB_DELAYS * self.typical_work)
        )
        of_shop = goal["changeover_time"] + goal["makespan"] / len(self.arrays.units)
        return float((weight * of_job + of_shop) * self.typical_work)

    @property
    def seconds_per_move(self) -> float:
        """About how long a move in the whole shop takes."""
        retiming = tuning.SECONDS_PER_RETIMING * self.arrays.size**tuning.RETIMING_EXPONENT
        return tuning.SECONDS_PER_MOVE + retiming + self._seconds_competing(self.arrays.size)

    @property
    def seconds_per_window_move(self) -> float:
        width = min(self.arrays.size, tuning.WINDOW_DEPTHS[0] * self.busy_at_once)
        return tuning.SECONDS_PER_WINDOW_MOVE + self._seconds_competing(width)

    def _seconds_competing(self, operations: float) -> float:
        return tuning.SECONDS_PER_COMPETITOR * operations * float(self.shared.competes.mean()) if self.shared else 0

    @property
    def busy_at_once(self) -> float:
        busy = min(len(self.arrays.units), len(self.arrays.jobs))
        return busy * (1 - tuning.COMPETITION_NARROWS * float(self.shared.competes.mean())) if self.shared else busy

    @cached_property
    def changeover_weight(self) -> float:
        """How much more than usual a changeover counts in dispatching, since it may hold up people too."""
        if self.shared is None:
            return 1
        before = np.append(0, np.cumsum(self.shared.staffing.needs["phase"] != FOR_RUN))
        is_staffed = before[self.shared.modes["stop_need"]] > before[self.shared.modes["first_need"]]
        changes = self.arrays.changeovers.machines["has_changeovers"][self.arrays.options["machine"]]
        return 1 + tuning.STAFFED_CHANGEOVER * (is_staffed & changes).sum() / max(1, changes.sum())

    def lock(self, state: State, operations: Array) -> None:
        """Where they are in the state's solution, which must be its best."""
        plan, locked = self.best_plan(state), self.locked
        for column, values in zip((*locked[:COLUMNS], locked.mode), (*plan.columns, plan.modes), strict=True):
            column[operations] = values[operations]
        self.passed_on[operations] = state.times["passed_on"][operations]
        added = plan.holdings[np.isin(plan.holdings["operation"], operations)]
        self.locked = locked._replace(holdings=in_order(locked.holdings, added))
        self._build()

    def unlock(self, operations: Array) -> None:
        self.locked.machine[operations], holdings = MISSING, self.locked.holdings
        self.locked = self.locked._replace(holdings=holdings[~np.isin(holdings["operation"], operations)])
        self._build()

    def make_room_for(self, state: State) -> bool:
        """For the state's best solution and worse ones. True if there was too little, so that it cannot be trusted."""
        makespan = int(state.best["end"].max())
        if state.sharing and (makespan >= TOO_LATE or state.sharing.counts[0]["best_bookings"] > ROOM_USED * self.room):
            if self.room < self.most_room:
                self.room = min(ROOM_GROWTH * self.room, self.most_room)
                self._build()
            elif makespan >= TOO_LATE:
                raise invalid("/instance/resources", TOO_MANY_HOLDINGS.format(self.room))
        return makespan >= TOO_LATE or self.make_room(makespan) or makespan >= self._horizon_of(state)

    def _horizon_of(self, state: State) -> int:
        return min(state.sharing.horizon, TOO_LATE) if state.sharing else self.horizon

    def make_room(self, makespan: int) -> bool:
        """Extends the calendars well past `makespan`. True if they did not reach it, so that it cannot be trusted."""
        now, was_short = self.instance.now, makespan >= self.horizon
        length = makespan - now
        spare = min((HORIZON_GROWTH - 1) * length, max(length // LEAST_SPARE_SHARE, self._affordable_time))
        wanted = now + min(length + spare, LAST_HORIZON)
        if self.has_shifts and wanted > self.horizon:
            self.horizon, self.arrays = wanted, machines_until(wanted, self.instance, self.arrays)
            if self.shared:
                self.shared = resources_until(wanted, self.instance, self.shared, self.locked, self.room)
        elif was_short:
            raise BeyondCalendar
        return was_short

    @cached_property
    def _affordable_time(self) -> int:
        return WEEK * SPARE_STRETCHES // max(1, sum(len(timeline.weekly) for timeline in self.timelines))

    def new_state(self, generator: np.random.Generator) -> State:
        sharing, fixed = new_sharing(self.shared, self.horizon) if self.shared else None, self.fixed
        state = new_state(self.arrays, self.goal, self.baselines, self.favoured, generator, sharing)
        state.times["passed_on"][fixed] = self.passed_on[fixed]
        if sharing:
            state.times["blocker"] = NOBODY
        state.times["start"][fixed], state.times["end"][fixed] = self.locked.start[fixed], self.locked.end[fixed]
        state.nodes["unit"][fixed] = self.units_of(self.locked)[fixed]
        return state

    @cached_property
    def flow_rank(self) -> Array:
        return np.argsort(np.fromiter(self.instance.in_flow_order(), np.int64))

    def order_by(self, *times: Array) -> Array:
        """The first of `times` decides, and must never fall from an operation to one that waits for it."""
        return np.lexsort((self.flow_rank, *times[::-1]))

    def order_of(self, plan: Plan, is_in_place: Array | bool = True) -> Array:
        """The order that gives a plan's sequences again. A load begins with its longest, if that `is_in_place`."""
        if len(plan.notes):
            return np.argsort(plan.notes["turn"])
        if self.shared is None:
            return self.order_by(plan.start, plan.end)
        leads = is_in_place & (self.shared.ovens.capacity[plan.machine] > 0) & (plan.start < plan.end)
        holds = np.bincount(plan.holdings["operation"], minlength=len(leads))
        return self.order_by(plan.start, plan.end, -work_in(self.instance, plan, leads), -holds * leads)

    def pegged(self, urgency: Array) -> Array:
        """When each operation may start for its material, if the lowest `urgency` gets that first."""
        now = np.full(self.arrays.size, self.arrays.now)
        return np.maximum(now, pegged(self.shared.stocks, urgency)) if self.shared else now

    def units_of(self, plan: Plan) -> Array:
        machines = self.arrays.capacity.machines[plan.machine]
        return machines["first_unit"] + plan.unit % (machines["stop_unit"] - machines["first_unit"])

    def load(self, state: State, plan: Plan, order: Array | None = None, *, keep_times: bool = False) -> None:
        """Makes the plan's units and sequences, or those of `order`, the state's current and best solution.

        Operations start as early as their sequence allows, or with `keep_times`, no earlier than in the plan.
        """
        arrays, units = self.arrays, self.units_of(plan)
        units[self.fixed] = self.units_of(self.locked)[self.fixed]
        not_before = state.nodes["not_before"][: arrays.size]
        not_before[:] = np.maximum(plan.start, arrays.now) if keep_times else arrays.now
        if order is None and not keep_times:
            self._keep_gaps_before_locks(plan, units, not_before)
        state.window["until"], state.window["is_priced"] = NEVER, False  # it may be a copy of an open window
        self.keep_preferences(state, plan, keep_times=keep_times)
        solution.extend(arrays, state, 0, self.order_of(plan) if order is None else order, units, plan.modes)
        solution.keep_as_best(arrays, state)

    def keep_preferences(self, state: State, plan: Plan, *, keep_times: bool) -> None:
        """Lets work prefer the people that it has in a plan, and wait where the search that made the plan let it."""
        if state.sharing is None:
            return
        staffing, nodes = state.sharing.shared.staffing, state.nodes[: self.arrays.size]
        keep_holdings(staffing, plan.start if keep_times else NOT_KEPT, plan.holdings)
        if len(plan.notes):
            nodes["preferred_people"], nodes["not_before"] = (
                plan.notes["preferred_people"],
                np.maximum(nodes["not_before"], plan.notes["not_before"]),
            )
        else:
            nodes["preferred_people"] = preferred_people_of(staffing, plan.holdings, len(nodes))

    def load_offered(self, state: State, best: Incumbent) -> None:
        """With all work as early as it can be. Where that hands people to the wrong work, it keeps its times."""
        self.load(state, best.solution)
        if self.shared and (self.cost(state)[0] > best.cost or not self.is_usable(state)):
            self.load(state, best.solution, keep_times=True)

    def forget_kept_plan(self, state: State) -> None:
        if state.sharing:
            state.sharing.shared.staffing.kept["start"] = NOT_KEPT

    def loaded(self, plan: Plan, order: Array | None = None, *, keep_times: bool = False) -> State:
        """A new state for a plan, with the calendars extended to hold it. No other thread may be searching yet."""
        while True:
            state = self.new_state(np.random.default_rng(0))
            self.load(state, plan, order, keep_times=keep_times)
            if not self.make_room_for(state):
                return state

    def _keep_gaps_before_locks(self, plan: Plan, units: Array, not_before: Array) -> None:
        """Such a gap may have been left empty to save a changeover, so work stays behind the locks that it follows."""
        arrays, locks = self.arrays, self.arrays.locks
        has_changeovers = arrays.changeovers.machines["has_changeovers"][arrays.units["machine"]]
        for unit in np.flatnonzero(has_changeovers & (locks.units["stop_lock"] > locks.units["first_lock"])):
            ends = locks.rows["end"][locks.units["first_lock"][unit] : locks.units["stop_lock"][unit]]
            ends = np.maximum(arrays.now, [arrays.now, *ends])
            not_before[units == unit] = ends[np.searchsorted(ends[1:], plan.start[units == unit], "right")]

    def best_plan(self, state: State) -> Plan:
        units = state.best["unit"]
        machine = self.arrays.units["machine"][units]
        unit = units - self.arrays.capacity.machines["first_unit"][machine]
        plan = Plan(machine, state.best["start"].copy(), state.best["end"].copy(), unit)
        return (
            with_sharing(self.instance, self.arrays, plan, units, self.locked, state.sharing) if state.sharing else plan
        )

    def cost(self, state: State) -> tuple[Fraction, int]:
        """Of the state's best solution, exactly, with its makespan."""
        score = state.scores[BEST]
        ends, makespan = self.instance.job_ends(state.best["end"]), int(score["makespan"])
        metrics = metrics_of(self.instance, ends, makespan, int(score["setups"]))
        return objective_value(self.objective, metrics), makespan

    def rank(self, state: State, cost: Fraction, makespan: int) -> Rank:
        """What decides between two plans. A replan moves nothing for the sake of the makespan alone."""
        if not self.goal[0]["is_replanning"]:
            return cost, makespan
        disturbance, is_old = (
            round(float(state.scores[BEST]["disturbance"]), DISTURBANCE_DIGITS),
            self.baselines["unit"] != NEW,
        )
        price = Fraction(self.goal[0]["disturbance"] * disturbance) * largest_weight(self.objective)
        return (
            cost + price,
            disturbance,
            int((is_old & (state.best["start"] != self.baselines["start"])).sum()),
            makespan,
        )

    def is_usable(self, state: State) -> bool:
        """Whether its best solution meets every lock, and lies within the calendars that the kernels know."""
        return not state.scores[BEST]["hard_violation"] and state.scores[BEST]["makespan"] < self._horizon_of(state)

    def offer(self, run: Run, state: State) -> Rank:
        cost, makespan = self.cost(state)
        rank = self.rank(state, cost, makespan)
        if self.is_usable(state) and rank < run.best.rank:
            run.offer(self.best_plan(state), makespan, cost, rank)
        return (np.inf, *rank) if state.scores[BEST]["hard_violation"] else rank

    def mean_changeovers(self, state: State) -> Array:
        """By machine, for each of its operations in the state's solution."""
        size, count = self.arrays.size, len(self.instance.machines)
        machine = self.arrays.units["machine"][state.nodes["unit"][:size]]
        total = np.bincount(machine, state.times["setup"][:size], count)
        return np.maximum(total, 0) / np.maximum(1, np.bincount(machine, minlength=count))
