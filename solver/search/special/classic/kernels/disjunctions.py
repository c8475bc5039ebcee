"""Deciding whether a small shop can end by a deadline: a complete search over the order of pairs of operations.

Heads and tails are propagated through the decided pairs. The next pair is the one with the least slack divided by
the failures that its operations have caused, as in Grimes and Hebrard (2015), Solving variants of the job shop
scheduling problem through conflict-directed search.
"""

from typing import NamedTuple

import numpy as np

from solver.jit.compiler import Array, helper, kernel, routine, signed
from solver.search.special.classic.job_shop import JobShop

MAX_LOAD = 62  # a machine's operations are bits of one word
IMPOSSIBLE, POSSIBLE, UNDECIDED = range(3)
MAX_DEPTH, DEPTH_PER_OPERATION = 500, 4  # each level holds a copy of the state, so a deeper search gives up
OPERATIONS_PER_STEP = 4  # choosing a pair is charged one step for this many operations

# The columns of a state. Propagation is the same in both directions, so it adds the direction to BOUND or BEYOND.
FORWARD, BACKWARD = 0, 1
HEAD, TAIL, SUCCESSORS, PREDECESSORS = range(STATE_COLUMNS := 4)  # the last two are sets of bits
BOUND, BEYOND = HEAD, SUCCESSORS
EARLIER, LATER = 0, 1  # the columns of a choice
# The counters: entries taken from the ring and added to it, steps left, the deadline, and the depth of a solution.
TAKEN, ADDED, STEPS, DEADLINE, LEAF = range(COUNTERS := 5)


class Tree(NamedTuple):
    states: Array  # by depth, operation and column
    choices: Array  # by depth: the pair, in the order being tried
    place: Array  # an operation's bit on its machine
    failures: Array  # by operation, kept from one search to the next
    guide: Array  # start times; their order is tried first
    pending: Array  # a ring of the (operation, direction) pairs that have yet to be propagated
    is_pending: Array
    counters: Array


def new_tree(shop: JobShop) -> Tree:
    place = np.empty(shop.size, np.int64)
    place[shop.machine_operations] = np.arange(shop.size) - shop.machine_start[shop.machine[shop.machine_operations]]
    depth, ring = min(DEPTH_PER_OPERATION * shop.size, MAX_DEPTH), 1 << (2 * shop.size).bit_length()
    return Tree(
        states=np.zeros((depth + 1, shop.size, STATE_COLUMNS), np.int64),
        choices=np.zeros((depth + 1, 2), np.int64),
        place=place,
        failures=np.ones(shop.size),
        guide=np.zeros(shop.size, np.int64),
        pending=np.zeros(ring, np.int64),
        is_pending=np.zeros(ring, np.uint8),
        counters=np.zeros(COUNTERS, np.int64),
    )


def found_heads(tree: Tree) -> Array:
    """After POSSIBLE: start times that meet the deadline."""
    return tree.states[tree.counters[LEAF], :, HEAD]


@kernel
def decide(shop: JobShop, tree: Tree, deadline: int, steps: int, halt: Array) -> int:
    """Gives up after `steps`; `tree.counters[STEPS]` is what is left of them."""
    states, choices, counters = tree.states, tree.choices, tree.counters
    counters[STEPS], counters[DEADLINE] = steps, deadline
    for operation in range(shop.size):
        for direction in range(2):
            states[0, operation, BOUND + direction], states[0, operation, BEYOND + direction] = 0, 0
            _enqueue(tree, operation, direction)
    depth, consistent = 0, _propagate(shop, tree, states[0])
    while counters[STEPS] > 0 and not halt[0]:
        if consistent:
            earlier, later = _most_constrained_pair(shop, tree, states[depth])
            if earlier < 0:
                counters[LEAF] = depth
                return POSSIBLE
            if depth + 1 == len(states):
                return UNDECIDED
            choices[depth, EARLIER], choices[depth, LATER] = earlier, later
            for operation in range(shop.size):
                for column in range(STATE_COLUMNS):
                    states[depth + 1, operation, column] = states[depth, operation, column]
            depth += 1
        elif depth == 0:
            return IMPOSSIBLE
        else:
            depth -= 1  # the other order is the last choice here, so it needs no copy
            later, earlier = choices[depth, EARLIER], choices[depth, LATER]
        _order(tree, states[depth], earlier, later, signed(FORWARD))
        consistent = _propagate(shop, tree, states[depth])
    return UNDECIDED


@helper
def _enqueue(tree: Tree, operation: int, direction: int) -> None:
    entry = np.uint64(2 * operation + direction)
    if not tree.is_pending[entry]:
        tree.is_pending[entry] = 1
        tree.pending[np.uint64(tree.counters[ADDED] & (len(tree.pending) - 1))] = entry
        tree.counters[ADDED] += 1


@helper
def _order(tree: Tree, state: Array, first: int, second: int, direction: int) -> None:
    state[first, BEYOND + direction] |= 1 << tree.place[second]
    state[second, BEYOND + 1 - direction] |= 1 << tree.place[first]
    _enqueue(tree, first, direction)
    _enqueue(tree, second, 1 - direction)


@helper
def _raise_bound(tree: Tree, state: Array, operation: int, direction: int, bound: int) -> None:
    if bound > state[operation, BOUND + direction]:
        state[operation, BOUND + direction] = bound
        _enqueue(tree, signed(operation), direction)


@routine
def _propagate(shop: JobShop, tree: Tree, state: Array) -> bool:
    """False on a contradiction. If the steps run out it returns True, and the caller stops undecided."""
    counters, deadline, consistent = tree.counters, tree.counters[DEADLINE], True
    while counters[TAKEN] < counters[ADDED]:
        entry = tree.pending[np.uint64(counters[TAKEN] & (len(tree.pending) - 1))]
        counters[TAKEN] += 1
        tree.is_pending[entry] = 0
        if not consistent or counters[STEPS] <= 0:
            continue
        counters[STEPS] -= 1
        operation, direction = np.uint64(entry >> 1), entry & 1
        done = state[operation, BOUND + direction] + shop.duration[operation]
        if done + state[operation, BOUND + 1 - direction] > deadline:
            tree.failures[operation] += 1
            consistent = False
            continue
        in_job = shop.job_previous[operation] if direction else shop.job_next[operation]
        if in_job < shop.size:
            _raise_bound(tree, state, in_job, direction, done)
        beyond = state[operation, BEYOND + direction]
        decided = beyond | state[operation, BEYOND + 1 - direction] | 1 << tree.place[operation]
        first, stop = shop.machine_start[shop.machine[operation]], shop.machine_start[shop.machine[operation] + 1]
        for bit in range(stop - first):
            other = shop.machine_operations[np.uint64(first + bit)]
            too_late = done + shop.duration[other] + state[other, BOUND + 1 - direction] > deadline
            if (beyond >> bit) & (done > state[other, BOUND + direction]):
                _raise_bound(tree, state, other, direction, done)
            elif (~decided >> bit) & too_late:
                _order(tree, state, signed(other), signed(operation), direction)
    return consistent


@helper
def _most_constrained_pair(shop: JobShop, tree: Tree, state: Array) -> tuple[int, int]:
    """An undecided pair in the order to try first, or (-1, -1) if there is none."""
    least, earlier, later = np.inf, -1, -1
    tree.counters[STEPS] -= shop.size // OPERATIONS_PER_STEP
    for one in range(shop.size):
        first = shop.machine_start[shop.machine[one]]
        open_bits = ~(state[one, SUCCESSORS] | state[one, PREDECESSORS]) & ((1 << tree.place[one]) - 1)
        slack, bit = _slack(shop, tree, state, one), 0
        while open_bits >> bit:
            other = shop.machine_operations[np.uint64(first + bit)]
            both, failures = slack + _slack(shop, tree, state, other), tree.failures[one] + tree.failures[other]
            if (open_bits >> bit) & (both < least * failures):
                least, earlier, later = both / failures, one, signed(other)
            bit += 1
    return (earlier, later) if earlier < 0 or tree.guide[earlier] <= tree.guide[later] else (later, earlier)


@helper
def _slack(shop: JobShop, tree: Tree, state: Array, operation: int) -> int:
    return tree.counters[DEADLINE] + 1 - state[operation, HEAD] - state[operation, TAIL] - shop.duration[operation]
