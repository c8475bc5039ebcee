"""How early each operation could be. Lower bounds rest on this, so no feasible plan may ever beat these times."""

import collections
import functools

from solver.constraints.materials.supply import Supply
from solver.model.instance import Instance, Machine, Operation, UnitState, once_per_instance
from solver.model.resources import RUN, SETUP, Mode
from solver.model.timeline import FOREVER, Interval, Timeline, merged


@once_per_instance
def earliest_times(instance: Instance) -> tuple[list[int], list[int]]:
    """When each operation could be ready, and when it could end, if no other job were in its way."""
    shop = _EmptyShop(instance)
    for number in instance.in_flow_order():
        shop.add(number)
    return shop.ready, shop.end


class _EmptyShop:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.changeovers = instance, _least_changeovers(instance)
        self.ready, self.end = [0] * len(instance.operations), [0] * len(instance.operations)
        self.first_transfer: dict[int, int] = {}  # by operation, for those that pass on pieces early
        self.left_by_job: dict[tuple[int, int], UnitState] = {}  # by job and machine, if it is sure to have been there
        self.supplies = [Supply(material, instance.now) for material in instance.materials]
        self.joint_shifts: dict[tuple[Interval, ...], Timeline] = {}
        self.shifts_of = functools.cache(self._shifts_of)

    def add(self, number: int) -> None:
        """After all that it waits for."""
        instance, ready, end = self.instance, self.ready, self.end
        operation, fixed = instance.operations[number], instance.operations[number].fixed
        if operation.lot and operation.lot.transfer:
            self.first_transfer[number] = FOREVER
        if fixed and not fixed.may_slip:
            ready[number], end[number] = fixed.start, fixed.end
            self._transfer_as_fixed(number)
            return
        predecessors = instance.predecessors(number)
        senders = [at for at in predecessors if instance.overlaps(at, number)] if operation.lot else []
        passed = {at: self.first_transfer[at] if at in senders else end[at] for at in predecessors}
        waits = [instance.next_may_start(at, time) for at, time in passed.items()]
        waits += (self.supplies[material].covers_at(quantity) for material, quantity in operation.consumes)
        ready[number], end[number] = max([instance.released_at(number), *waits]), FOREVER
        for at, work in operation.options().items():
            start = ready[number]
            if at in self.changeovers:
                left = self.left_by_job.get((operation.job, at))
                start = max(start, self.changeovers[at].set_up_by(operation.family, left))
            if not operation.modes:
                end[number] = min(end[number], _soonest(instance.machines[at], operation, start, work)[1])
            for mode in operation.modes_on(at) if operation.modes else ():
                self._try_mode(number, at, mode, start, senders)
        if fixed and all(
            time <= fixed.start or (at in senders and instance.operations[at].fixed) for at, time in passed.items()
        ):
            ready[number], end[number] = fixed.start, min(end[number], fixed.end)
            self._transfer_as_fixed(number)
        at = operation.machine
        is_sure = not (operation.alternatives or instance.jobs[operation.job].flow)  # branches may come in any order
        if at in self.changeovers and is_sure and instance.machines[at].capacity == 1:
            self.left_by_job[operation.job, at] = UnitState(operation.family, end[number])

    def _transfer_as_fixed(self, number: int) -> None:
        if number in self.first_transfer:
            operation = self.instance.operations[number]
            assert operation.fixed is not None
            # With needs, it may pause for them, and so have done its first pieces sooner than its end suggests.
            has_needs = operation.modes_on(operation.machine)[operation.fixed.mode].needs
            time = operation.fixed.start if has_needs else operation.fixed.first_transfer
            self.first_transfer[number] = min(self.first_transfer[number], time)

    def _try_mode(self, number: int, at: int, mode: Mode, start: int, senders: list[int]) -> None:
        instance = self.instance
        operation, machine = instance.operations[number], instance.machines[at]
        first = instance.first_transfer(number, at, mode) if number in self.first_transfer else mode.work
        if start + mode.work >= self.end[number] and start + first >= self.first_transfer.get(number, start):
            return  # most modes lose even without a look at the calendars
        may_pause = operation.interruptible and (machine.timeline or mode.needs)
        limits = []  # times, each with the most work that can be done by then
        for earlier in senders:
            cleared = instance.next_may_start(earlier, self.end[earlier])
            if (allowed := instance.before_last_transfer(earlier, number, at, mode)) and may_pause:
                limits.append((cleared, allowed))
            else:
                start = max(start, cleared - allowed)
        start, end = _soonest(machine, operation, start, mode.work)
        if end == FOREVER:
            return

        def done_by(work: int) -> int:
            later = (machine.finish(time, work - allowed) for time, allowed in limits if work > allowed)
            return max([machine.finish(start, work), *later])

        end = max(done_by(mode.work) if limits else end, self._staffed_by(machine, mode, start))
        self.end[number] = min(self.end[number], end)
        if number in self.first_transfer:
            time = end if first == mode.work else done_by(first)
            self.first_transfer[number] = min(self.first_transfer[number], time)

    def _staffed_by(self, machine: Machine, mode: Mode, start: int) -> int:
        """When the shifts of each of its needs, taken alone, would let it end."""
        end = start
        for need in mode.needs:
            if machine.batch_capacity and need.during in (SETUP, RUN):  # a load may have another member's setup
                continue
            if shifts := self.shifts_of(need.candidates):
                begin = mode.setup if need.during == RUN else 0
                stop = mode.setup if need.during == SETUP else mode.work
                end = max(end, shifts.finish(start + begin, stop - begin) + mode.work - stop)
        return end

    def _shifts_of(self, candidates: tuple[int, ...]) -> Timeline | None:
        """A timeline that is open whenever one of them works. None stands for one that is always open."""
        lines = list({crew.timeline: None for at in candidates for crew in self.instance.resources[at].crews})
        if len(lines) == 1:
            return lines[0]
        if len(regular := [line for line in lines if line and line.weekly and not line.has_overtime]) < len(lines):
            return None
        weekly = tuple(merged(shift for line in regular for shift in line.weekly))
        if weekly not in self.joint_shifts:
            self.joint_shifts[weekly] = Timeline(self.instance.clock, weekly, (), regular[0].since)
        return self.joint_shifts[weekly]


def _soonest(machine: Machine, operation: Operation, ready: int, work: int) -> tuple[int, int]:
    """A time before which it cannot start, and its end, for all that the machine's calendar says."""
    if not machine.can_hold(work, operation.interruptible):
        return ready, FOREVER
    start = ready if operation.interruptible and work else machine.earliest_start(ready, work, False)
    return start, machine.finish(start, work)


class _LeastChangeovers:
    """For one machine. Going by way of other work can be quicker than a direct changeover, so that is allowed for."""

    def __init__(self, instance: Instance, machine: Machine, operations: list[Operation], shortest_work: int) -> None:
        self.machine, self.shortest_work = machine, shortest_work
        states = list(machine.unit_states.values())
        if len(states) < machine.capacity:
            states.append(UnitState(machine.initial_family, instance.now))
        self.first_states = {state.family: state for state in sorted(states, key=lambda state: -state.since)}
        # Fixed work gets its family without a changeover, if there is no time for one.
        fixed = [(each.family, each.fixed) for each in operations if each.fixed]
        is_oven = machine.batch_capacity > 0  # there, other work may join its load
        since = (times.start if times.may_slip or is_oven else times.end for _, times in fixed)
        self.fixed_since = min(since, default=None)
        self.fixed_families = {
            (times.superseded_by.family if times.superseded_by else family) for family, times in fixed
        }
        families = {operation.family for operation in operations} | self.first_states.keys() | self.fixed_families
        self.has_bridge = any(operation.family is None for operation in operations) or None in self.fixed_families
        self.leaving, self.entering = (cheapest_changeovers(machine, families - {None}, side) for side in (0, 1))
        self.from_first_states: dict[str | None, int] = {}

    def set_up_by(self, family: str | None, left: UnitState | None) -> int:
        """When the machine can be ready for a family, once it was `left` like this, or else from its first state."""
        if left is None and family not in self.from_first_states:
            self.from_first_states[family] = min(self.change(state, family) for state in self.first_states.values())
        time = self.from_first_states[family] if left is None else self.change(left, family)
        if self.fixed_since is None:
            return time
        needed = 0 if family in self.fixed_families or self.has_bridge else self.entering.get(family, 0)
        return min(time, self.machine.finish(self.fixed_since, needed))

    def change(self, state: UnitState, family: str | None) -> int:
        detour = self.shortest_work
        if not self.has_bridge:
            detour += self.leaving.get(state.family, 0) + self.entering.get(family, 0)
        return self.machine.finish(state.since, min(self.machine.changeover(state.family, family), detour))


def _least_changeovers(instance: Instance) -> dict[int, _LeastChangeovers]:
    machines = {at for at, machine in enumerate(instance.machines) if machine.has_changeovers}
    users = collections.defaultdict(list)
    for operation in instance.operations if machines else ():
        for at in machines.intersection(operation.options()):
            users[at].append(operation)
    return {
        at: _LeastChangeovers(instance, instance.machines[at], own, min(each.options()[at] for each in own))
        for at, own in users.items()
    }


def cheapest_changeovers(machine: Machine, families: set[str | None], side: int) -> dict[str | None, int]:
    """By family, the shortest changeover to another one (`side` 0), or from another one (`side` 1)."""
    listed: dict[str | None, list[int]] = {family: [] for family in families}
    for pair, duration in machine.changeovers.items():
        if pair[0] != pair[1] and families.issuperset(pair):
            listed[pair[side]].append(duration)
    return {
        family: min(durations + [machine.default_changeover] * (len(durations) < len(families) - 1), default=0)
        for family, durations in listed.items()
    }
