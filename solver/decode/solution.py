"""Working on a complete solution: loading it, scoring it afresh, and keeping it as the best."""

from solver.constraints.precedence.chains import end_of_others
from solver.constraints.precedence.place import hard_violation
from solver.decode.arrays import FactoryArrays, changeover
from solver.decode.booking_stack import Sharing
from solver.decode.disturbance import note_disturbance
from solver.decode.scores import BEST, CURRENT, charge
from solver.decode.state import State, append, catch_up, option_on, position_of, retime_fully, truncate
from solver.jit.compiler import NEVER, Array, helper, kernel, signed, unsigned


@helper
def latest_end(jobs: Array, times: Array) -> int:
    latest = -NEVER
    for job in jobs:
        latest = max(latest, times[unsigned(job.last)].end, job.facts_end)
    return latest


@helper
def save_best(arrays: FactoryArrays, state: State) -> None:
    _save_shared(arrays, state, state.sharing)
    state.scores[BEST] = state.scores[CURRENT]
    for operation, placement in enumerate(state.best):
        own = state.times[unsigned(operation)]
        placement.unit, placement.start, placement.end = state.nodes[unsigned(operation)].unit, own.start, own.end


@helper
def _save_shared(arrays: FactoryArrays, state: State, sharing: Sharing | None) -> None:
    if sharing is None:
        return
    catch_up(arrays, state, sharing)
    staffing = sharing.shared.staffing
    sharing.counts[0].best_bookings = staffing.tally[0].booked
    for number in range(staffing.tally[0].booked):
        sharing.best_bookings[unsigned(number)] = staffing.profiles.bookings[unsigned(number)]
    for operation, chosen in enumerate(sharing.best):
        node = state.nodes[unsigned(operation)]
        chosen.turn, chosen.mode = position_of(state.nodes, operation), arrays.options[unsigned(node.option)].mode
        is_only_kept = node.not_before == staffing.kept[unsigned(operation)].start
        chosen.preferred_people = node.preferred_people
        chosen.not_before = arrays.now if is_only_kept else node.not_before


@helper
def score_afresh(arrays: FactoryArrays, state: State) -> None:
    score = state.scores[CURRENT]
    score.tardiness = score.late = score.flow = score.lateness_tiebreak = 0.0
    score.makespan, score.setups = latest_end(arrays.jobs, state.times), 0
    for job in arrays.jobs:
        end = max(state.times[job.last].end, end_of_others(arrays.jobs, state.times, job))
        charge(score, state.goal[0], job, end, signed(1))
    score.hard_violation, score.disturbance = 0, 0.0
    for operation, own in enumerate(state.times[: arrays.size]):
        score.setups += own.setup
        score.hard_violation += hard_violation(arrays.precedence.operations[unsigned(operation)], own)
    for operation in state.order[: arrays.size if state.goal[0].is_replanning else 0]:
        note_disturbance(arrays, state.nodes, state.times, state.baselines, operation)
        score.disturbance += state.times[unsigned(operation)].disturbance
    # Free work counts what it adds to the changeovers, so those between the locks alone are the base.
    for unit, locks in enumerate(arrays.locks.units):
        earlier = arrays.size + unit
        for lock in arrays.locks.rows[locks.first_lock : locks.stop_lock]:
            score.setups += changeover(arrays, arrays.units[unit].machine, earlier, lock.operation)
            earlier = lock.operation


@kernel
def extend(arrays: FactoryArrays, state: State, kept: int, order: Array, units: Array, modes: Array) -> None:
    """Keeps the first `kept` operations of the list, and appends those of `order`. Each node's wishes are kept."""
    truncate(arrays, state, kept)
    for operation in order:
        unit = units[operation]
        append(arrays, state, operation, option_on(arrays, operation, unit, modes[operation]), unit)
        retime_fully(arrays, state, operation)


@kernel
def keep_as_best(arrays: FactoryArrays, state: State) -> None:
    score_afresh(arrays, state)
    save_best(arrays, state)


@kernel
def changeovers_between(arrays: FactoryArrays, machines: Array, earlier: Array, later: Array, found: Array) -> None:
    for index in range(len(found)):
        found[index] = changeover(arrays, machines[index], earlier[index], later[index])
