"""What a solution has taken of the people, tools and material that its work shares.

Each operation gets what those before it in the list have left. So the takings form a stack in the order of the list,
and a change to the list gives back all that was taken from there on.
"""

from typing import NamedTuple

import numpy as np

from solver.constraints.materials.place import take
from solver.constraints.needs.place import cancel_since, confirm
from solver.decode.shared import Shared, untouched_copy
from solver.jit.compiler import Array, helper, unsigned
from solver.jit.records import record

# One for each operation that competes, with the number of bookings before its own. One that is left out takes nothing.
TURN = record("operation first_booking", flags="has_taken")
COUNTS = record("turns best_bookings")
# With its `turn` in the list and its node's wishes, a plan can be placed again just as it was.
CHOSEN = record("turn mode preferred_people not_before")


class Sharing(NamedTuple):
    shared: Shared
    turns: Array
    counts: Array
    best: Array  # by operation: what the state's best solution has beyond its placements
    best_bookings: Array


def new_sharing(shared: Shared) -> Sharing:
    size, counts = len(shared.competes), np.zeros(4, COUNTS)  # padded to a cache line
    best_bookings = np.zeros_like(shared.staffing.profiles.bookings)
    return Sharing(untouched_copy(shared), np.zeros(size, TURN), counts, np.zeros(size, CHOSEN), best_bookings)


@helper
def take_turn(sharing: Sharing, operation: int, is_placed: bool) -> None:
    """Books what has just been drafted for an operation, and takes its material."""
    shared, counts = sharing.shared, sharing.counts[0]
    if not shared.competes[unsigned(operation)]:
        return
    turn = sharing.turns[unsigned(counts.turns)]
    turn.operation, turn.first_booking, turn.has_taken = operation, shared.staffing.tally[0].booked, is_placed
    counts.turns += 1
    if is_placed:
        confirm(shared.staffing)
        take(shared.stocks, operation, 1)


@helper
def keep_turns(sharing: Sharing | None, count: int) -> None:
    """Gives back what all but the first so many have taken."""
    if sharing is None:
        return
    counts = sharing.counts[0]
    if count < counts.turns:
        cancel_since(sharing.shared.staffing, sharing.turns[unsigned(count)].first_booking)
        for turn in sharing.turns[count : counts.turns]:
            if turn.has_taken:
                take(sharing.shared.stocks, turn.operation, -1)
        counts.turns = count


@helper
def give_back_from(sharing: Sharing | None, nodes: Array, rank: int) -> int:
    """Gives back what the operations from this rank on have taken. Returns how many turns are left."""
    if sharing is None:
        return 0
    count = sharing.counts[0].turns
    while count and nodes[unsigned(sharing.turns[unsigned(count - 1)].operation)].rank >= rank:
        count -= 1
    keep_turns(sharing, count)
    return count
