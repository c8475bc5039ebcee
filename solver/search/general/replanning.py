"""Starting from an earlier plan: freezing part of it, repairing the rest, and pricing its disturbance."""

import numpy as np

from solver.decode import solution
from solver.decode.disturbance import BASELINE, NEW
from solver.decode.state import State
from solver.jit.compiler import NEVER, Array
from solver.model.instance import MISSING, Plan
from solver.model.warm_start import BALANCED, FROZEN, WarmStart
from solver.search.general import tuning
from solver.search.general.factory import Factory
from solver.search.general.kernels import stability


class Replanner:
    """Making one turns the factory's goal into that of a replan."""

    def __init__(self, factory: Factory, warm: WarmStart) -> None:
        self.factory, self.warm = factory, warm
        options, old = factory.arrays.options, warm.plan
        self.is_old = np.zeros(factory.arrays.size, np.bool_)  # and still possible on its machine
        self.is_old[options["operation"][options["machine"] == old.machine[options["operation"]]]] = True
        factory.make_room(min(int(old.end.max()), factory.horizon - 1))
        factory.baselines, factory.stability = self._baselines(), warm.stability
        factory.goal["is_replanning"] = True
        if warm.stability == BALANCED:
            scale = min(1, factory.arrays.size / tuning.DISTURBANCE_SIZE) ** 0.5
            factory.goal["disturbance"] = scale * tuning.DISTURBANCE_PRICE * factory.cost_of_typical_delay

    def _baselines(self) -> Array:
        factory, old = self.factory, self.warm.plan
        baselines = np.zeros(factory.arrays.size, BASELINE)
        baselines["unit"], baselines["start"] = np.where(self.is_old, factory.units_of(old), NEW), old.start
        baselines["mode"] = old.modes
        order = factory.order_of(
            old, self.is_old
        )  # as a repair lists a load's members, or they would count as disturbed
        baselines["turn"][order[np.argsort(baselines["unit"][order], kind="stable")]] = np.arange(1, len(baselines) + 1)
        lead_time = np.maximum(0, old.start - factory.instance.now) / (tuning.DISTURBANCE_FADING * factory.typical_work)
        baselines["weight"] = 1 + tuning.IMMINENT_DISTURBANCE * np.exp(-lead_time)
        return baselines

    def freeze(self) -> list[str]:
        """Locks the frozen work, which slips only as far as it must. Returns warnings."""
        factory, warm, old = self.factory, self.warm, self.warm.plan
        until = NEVER if warm.stability == FROZEN else warm.freeze_until
        warnings = []
        if until is not None:
            is_frozen = np.zeros(factory.arrays.size, np.bool_)
            state = self._place_frozen(until, is_frozen)
            promised = (old.machine != MISSING) & (factory.locked.machine == MISSING)
            promised &= old.start < (-NEVER if warm.freeze_until is None else warm.freeze_until)
            for concerned, fate in (
                (
                    promised & is_frozen & (state.best["start"] != old.start),
                    "can no longer start when they did, and slip",
                ),
                (promised & ~is_frozen, "can no longer run where and when they did, and were planned anew"),
            ):
                if concerned.any():
                    first = factory.instance.name(np.flatnonzero(concerned)[old.start[concerned].argmin()])
                    warnings.append(f"{concerned.sum():,} operations before freeze_until {fate}; the first is {first}.")
            factory.lock(state, np.flatnonzero(is_frozen))
        is_free = factory.locked.machine == MISSING
        factory.favoured = np.flatnonzero(is_free & (~self.is_old | (warm.stability == FROZEN)))
        return warnings

    def _place_frozen(self, until: int, is_frozen: Array) -> State:
        factory, order = self.factory, self.with_new_work(0)[1]
        while True:
            state, is_frozen[:] = factory.new_state(np.random.default_rng(0)), False
            factory.keep_preferences(state, self.warm.plan, keep_times=True)
            stability.place_frozen(factory.arrays, state, order, until, is_frozen)
            solution.keep_as_best(factory.arrays, state)
            if not factory.make_room_for(state):
                return state

    def with_new_work(self, patience: float) -> tuple[Plan, Array]:
        """The earlier plan with new work on the least loaded machines, and an order for it. Its times are only aims.

        A new step waits for this share of its part of the job's slack. At 0, it goes first once it is ready.
        """
        factory, instance, arrays = self.factory, self.factory.instance, self.factory.arrays
        is_locked, arcs = factory.locked.machine != MISSING, arrays.precedence.operations
        machine, start, end, unit = np.where(is_locked, factory.locked.columns, self.warm.plan.columns).tolist()
        load = np.bincount(self.warm.plan.machine[self.is_old], minlength=len(instance.machines)).tolist()
        is_new, latest = (~self.is_old & ~is_locked).tolist(), int(self.warm.plan.end.max())
        neighbours, ranges = arrays.precedence.neighbours.tolist(), arcs[["first_before", "stop_before"]].tolist()
        is_in_place = np.ones(arrays.size, np.bool_)
        for number in instance.in_flow_order():
            before = neighbours[slice(*ranges[number])]
            if is_new[number]:
                row = arrays.operations[number]
                job = arrays.jobs[row["job"]]
                options = arrays.options[["machine", "work"]][row["first_option"] : row["stop_option"]].tolist()
                at, work = min(options, key=lambda option: load[option[0]])
                machine[number], unit[number], load[at] = at, load[at], load[at] + 1
                ready = max([int(arcs["released"][number]), *(end[earlier] for earlier in before)])
                slack = max(0, min(int(job["due"]), latest) - ready) / (job["last"] + 1 - number)
                start[number] = ready + int(patience * max(0, slack - work))
                end[number] = start[number] + work
            for earlier in before:  # the routing may have changed
                if (start[earlier], end[earlier]) >= (start[number], end[number]):
                    start[number], end[number], is_in_place[number] = start[earlier], end[earlier], False
        plan = Plan(*np.array([machine, start, end, unit, self.warm.plan.modes * self.is_old]))
        plan = plan._replace(holdings=self.warm.plan.holdings)
        return plan, factory.order_of(plan, is_in_place)

    def repairs(self) -> list[tuple[Plan, Array]]:
        """Plans with their orders, which keep the earlier sequences and differ in where the new work goes."""
        has_new_work = (~self.is_old & (self.factory.locked.machine == MISSING)).any()
        return [self.with_new_work(patience) for patience in tuning.NEW_WORK_PATIENCE[: None if has_new_work else 1]]
