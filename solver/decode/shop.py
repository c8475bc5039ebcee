"""An instance compiled for the kernels. It never changes, so threads share it; more locks or room make a new one."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from solver.constraints.batches.place import load_shares
from solver.constraints.calendars.place import build_calendars
from solver.constraints.materials.place import pegged
from solver.constraints.needs.staffing import with_limits
from solver.decode.arrays import FactoryArrays, build_arrays
from solver.decode.plans import first_room, fixed_work, in_order, work_in
from solver.decode.shared import Shared, build_shared, shares_anything
from solver.jit.compiler import NEVER, Array
from solver.model.instance import MISSING, Instance, Plan, once_per_instance
from solver.model.timeline import MAX_SPAN_YEARS, WEEK, BeyondCalendar

FIRST_HORIZON = 26 * WEEK
HORIZON_GROWTH = 3  # times a plan's length, so that the worse plans that a search passes through fit too
SPARE_STRETCHES = 1_000_000  # in all calendars together; where that growth would add more, it is cut short
LEAST_SPARE_SHARE = 8  # but never to less than one part in this many of the plan's length
LAST_HORIZON = 52 * (MAX_SPAN_YEARS - 1) * WEEK


@dataclass(frozen=True, eq=False)
class CompiledShop:
    instance: Instance
    locked: Plan  # the operations that may not move; it leaves out all others
    passed_on: Array  # when each of them has its first transfer done
    horizon: int  # up to which the kernels know the calendars
    room: int  # for the holdings of a solution
    arrays: FactoryArrays
    shared: Shared | None

    @cached_property
    def fixed(self) -> list[int]:
        return np.flatnonzero(self.locked.machine != MISSING).tolist()

    @cached_property
    def load_shares(self) -> Array:
        """By option: how much of a unit it takes."""
        options = self.arrays.options
        return load_shares(self.shared.ovens, options) if self.shared else np.ones(len(options))

    def locked_and(self, plan: Plan, is_added: Array) -> Plan:
        """The locked work, and what `is_added` of the rest as the plan has it."""
        locked, is_added = self.locked, is_added & (self.locked.machine == MISSING)
        columns = np.where(is_added, (*plan.columns, plan.modes), (*locked.columns, locked.modes))
        holdings = in_order(locked.holdings, plan.holdings[is_added[plan.holdings["operation"]]])
        return Plan(*columns)._replace(holdings=holdings)

    def with_locks(self, is_added: Array, plan: Plan, passed_on: Array) -> Self:
        """These free operations are locked where they are in the plan."""
        return self._locking(self.locked_and(plan, is_added), np.where(is_added, passed_on, self.passed_on))

    def without_locks(self, operations: Array) -> Self:
        is_freed, locked = np.isin(np.arange(self.arrays.size), operations), self.locked
        holdings = locked.holdings[~is_freed[locked.holdings["operation"]]]
        machine = np.where(is_freed, MISSING, locked.machine)
        return self._locking(locked._replace(machine=machine, holdings=holdings), self.passed_on)

    def _locking(self, locked: Plan, passed_on: Array) -> Self:
        arrays, shared = _compiled(self.instance, locked, passed_on, self.horizon, self.room)
        return replace(self, locked=locked, passed_on=passed_on, arrays=arrays, shared=shared)

    def extended_for(self, makespan: int) -> Self:
        """With calendars that reach well past a plan of this makespan."""
        now, stretches = self.instance.now, _weekly_stretches(self.instance)
        length, affordable = makespan - now, WEEK * SPARE_STRETCHES // max(1, stretches)
        spare = min((HORIZON_GROWTH - 1) * length, max(length // LEAST_SPARE_SHARE, affordable))
        if (horizon := now + min(length + spare, LAST_HORIZON)) > self.horizon:
            arrays = self.arrays._replace(calendars=build_calendars(self.instance, horizon))
            return replace(self, horizon=horizon, arrays=arrays).with_room(self.room)
        if makespan >= self.horizon:
            raise BeyondCalendar
        return self

    def with_room(self, room: int) -> Self:
        if self.shared is None:
            return self
        staffing = with_limits(self.shared.staffing, self.instance, self.locked.holdings, self.horizon, room)
        return replace(self, room=room, shared=self.shared._replace(staffing=staffing))

    def order_by(self, *times: Array) -> Array:
        """The first of `times` decides, and must never fall from an operation to one that waits for it."""
        return np.lexsort((flow_rank(self.instance), *times[::-1]))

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


def compile_shop(instance: Instance) -> CompiledShop:
    (locked, passed_on), room = fixed_work(instance), first_room(instance)
    horizon = instance.now + FIRST_HORIZON if _weekly_stretches(instance) else NEVER
    arrays, shared = _compiled(instance, locked, passed_on, horizon, room)
    return CompiledShop(instance, locked, passed_on, horizon, room, arrays, shared)


@once_per_instance
def flow_rank(instance: Instance) -> Array:
    """Each operation's place in an order in which it follows all that it waits for."""
    return np.argsort(np.fromiter(instance.in_flow_order(), np.int64))


def _compiled(
    instance: Instance, locked: Plan, passed_on: Array, horizon: int, room: int
) -> tuple[FactoryArrays, Shared | None]:
    arrays = build_arrays(instance, locked, passed_on, horizon)
    return arrays, build_shared(instance, arrays, locked, horizon, room) if shares_anything(instance) else None


def _weekly_stretches(instance: Instance) -> int:
    """Of all the different calendars together."""
    timelines = {machine.timeline for machine in instance.machines}
    timelines.update(crew.timeline for resource in instance.resources for crew in resource.crews)
    return sum(len(timeline.weekly) for timeline in timelines if timeline)
