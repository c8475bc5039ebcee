"""Tabu search that takes a critical operation out, and puts it into a machine's and a person's sequence at once.

It extends the reinsertion of Mastrolilli and Gambardella (2000) to two sequences. A place is priced by the longest path
through it. No cycle can arise, since an operation goes only behind work that ends by the time it can start or that has
a longer tail than it will have. That holds only if all work takes time.
"""

from typing import NamedTuple

from solver.jit.compiler import NEVER, Array, helper, kernel, routine, signed, unsigned
from solver.jit.random import below
from solver.jit.records import record
from solver.search.special.crews.kernels.graph import (
    MACHINE,
    PERSON,
    Graph,
    Shop,
    end_of,
    last_ending_by,
    put,
    settle,
    tail_of,
    take_out,
)

TABU_SLOTS = 1 << 14  # a collision only forbids a move needlessly, and few are tabu at a time
TABU_HASH = 10_007  # a prime, which spreads the holders of neighbouring operations over the slots
FORBIDDEN = NEVER - 1  # the rank of a tabu move: chosen, at random, only when there is no other
PATH_WEIGHT = 2  # of the longest path in a move's rank, against the work that it adds
PATH_PER_TENURE = 5  # critical operations for each further iteration of tenure, since a long path offers more moves

COUNTERS = record("iteration best best_work best_iteration patience tenure")
# `ties` is how many moves had this rank, so that each is chosen with equal chance.
MOVE = record("rank ties operation assignment machine_after person_after")


class Memory(NamedTuple):
    tabu_until: Array  # by hashed operation and holder
    counters: Array
    move: Array  # the best so far in this iteration
    path: Array
    saved: Array  # rows of an operation and its end or tail, from before a neighbour was taken out
    best_assignment: Array
    best_start: Array
    random: Array


@kernel
def search(shop: Shop, graph: Graph, memory: Memory, iterations: int) -> int:
    """Returns the iterations made: fewer than asked once patience runs out."""
    counters, move = memory.counters[0], memory.move[0]
    for made in range(iterations + 1):
        last = _keep_if_best(shop, graph, memory)
        if made == iterations or counters.iteration - counters.best_iteration >= counters.patience:
            return made
        counters.iteration += 1
        move.rank, move.ties, length = NEVER, 0, _trace_path(shop, graph, memory, last)
        for index in range(length):
            _try_elsewhere(shop, graph, memory, memory.path[index])
        if move.rank == NEVER:
            counters.patience = 0
        else:
            _make_move(shop, graph, memory, counters.tenure + length // PATH_PER_TENURE)
    return iterations


@helper
def _keep_if_best(shop: Shop, graph: Graph, memory: Memory) -> int:
    """Of equal makespans, the one with less work is better. Returns an operation that ends last."""
    nodes, counters, last, makespan, work = graph.nodes, memory.counters[0], 0, 0, 0
    for operation in range(shop.size):
        work += nodes[operation].work
        if nodes[operation].end > makespan or (nodes[operation].end == makespan and below(memory.random, 2)):
            last, makespan = operation, nodes[operation].end
    if makespan < counters.best or (makespan == counters.best and work < counters.best_work):
        counters.best, counters.best_work, counters.best_iteration = makespan, work, counters.iteration
        for operation in range(shop.size):
            node = nodes[operation]
            memory.best_assignment[operation], memory.best_start[operation] = node.assignment, node.end - node.work
    return last


@helper
def _trace_path(shop: Shop, graph: Graph, memory: Memory, operation: int) -> int:
    """One longest path, backwards. Returns its length."""
    nodes, length = graph.nodes, 0
    while operation >= 0:
        memory.path[length], length = operation, length + 1
        row, start, cause, ties = shop.operations[operation], nodes[operation].end - nodes[operation].work, -1, 0
        for arc in range(row.first_before - 2, row.stop_before):  # first its two holders, and then its job
            if arc < row.first_before:
                earlier, lag = graph.links[operation, row.first_before - arc - 1].previous, 0
            else:
                earlier, lag = shop.neighbours[arc], shop.operations[shop.neighbours[arc]].lag
            if earlier < shop.size and nodes[earlier].end + lag == start:
                ties += 1
                cause = earlier if ties == 1 or below(memory.random, ties) == 0 else cause
        operation = cause
    return length


@routine
def _try_elsewhere(shop: Shop, graph: Graph, memory: Memory, operation: int) -> None:
    nodes, links, saved = graph.nodes, graph.links, memory.saved
    node, row, own = nodes[unsigned(operation)], shop.operations[unsigned(operation)], links[unsigned(operation)]
    take_out(graph, operation)
    # What it could be put behind ends sooner without it, and what it could be put before has a shorter tail.
    count, one, other = 0, own[MACHINE].next, own[PERSON].next
    while True:
        is_one, is_other = nodes[unsigned(one)].tail > node.job_tail, nodes[unsigned(other)].tail > node.job_tail
        if not (is_one or is_other):
            break
        takes_one = is_one and (not is_other or nodes[unsigned(one)].position < nodes[unsigned(other)].position)
        at = one if takes_one else other
        saved[count, 0], saved[count, 1], count = at, nodes[unsigned(at)].end, count + 1
        nodes[unsigned(at)].end = end_of(nodes, links, at)
        one = links[unsigned(at), MACHINE].next if at == one else one
        other = links[unsigned(at), PERSON].next if at == other else other
    ends, one, other = count, own[MACHINE].previous, own[PERSON].previous
    while True:
        is_one, is_other = nodes[unsigned(one)].end > node.ready, nodes[unsigned(other)].end > node.ready
        if not (is_one or is_other):
            break
        takes_one = is_one and (not is_other or nodes[unsigned(one)].position > nodes[unsigned(other)].position)
        at = one if takes_one else other
        saved[count, 0], saved[count, 1], count = at, nodes[unsigned(at)].tail, count + 1
        nodes[unsigned(at)].tail = tail_of(nodes, links, at)
        one = links[unsigned(at), MACHINE].previous if at == one else one
        other = links[unsigned(at), PERSON].previous if at == other else other

    for option in range(row.first_option, row.stop_option):
        _try_machine(shop, graph, memory, operation, option)

    for index in range(ends):
        nodes[unsigned(saved[index, 0])].end = saved[index, 1]
    for index in range(ends, count):
        nodes[unsigned(saved[index, 0])].tail = saved[index, 1]
    put(shop, graph, operation, node.assignment, own[MACHINE].previous, own[PERSON].previous)


@helper
def _rank(around: int, work: int, old_work: int) -> int:
    """`around` is the head and the tail of a place. Added work costs others too."""
    return PATH_WEIGHT * (around + work) + work - old_work


@helper
def _try_machine(shop: Shop, graph: Graph, memory: Memory, operation: int, number: int) -> None:
    nodes, node = graph.nodes, graph.nodes[unsigned(operation)]
    option, best = shop.options[unsigned(number)], memory.move[0]
    least_work = shop.assignments[unsigned(option.first_assignment)].work
    if _rank(node.ready + node.job_tail, least_work, node.work) > best.rank:
        return
    old_around = node.end + node.tail - 2 * node.work
    after = last_ending_by(graph, shop.size, signed(MACHINE), option.machine, node.ready)
    while True:
        following = graph.links[unsigned(after), MACHINE].next
        head, tail = max(node.ready, nodes[unsigned(after)].end), max(node.job_tail, nodes[unsigned(following)].tail)
        for assignment in range(option.first_assignment, option.stop_assignment):
            work = shop.assignments[unsigned(assignment)].work
            # Inside its block it stays as critical as it is, whoever does it, so only less work is a gain.
            if _rank(head + tail, work, node.work) > best.rank or (head + tail == old_around and work >= node.work):
                break
            _try_person(shop, graph, memory, operation, assignment, after, head, tail)
        if tail == node.job_tail:
            return
        after = following


@helper
def _try_person(
    shop: Shop, graph: Graph, memory: Memory, operation: int, assignment: int, machine_after: int, head: int, tail: int
) -> None:
    """`head` and `tail` are those of the place on the machine."""
    nodes, node, chosen = graph.nodes, graph.nodes[unsigned(operation)], shop.assignments[unsigned(assignment)]
    old_head, old_tail = node.end - node.work, node.tail - node.work
    after = last_ending_by(graph, shop.size, signed(PERSON), chosen.person, node.ready)
    while True:
        following = graph.links[unsigned(after), PERSON].next
        later = nodes[unsigned(following)]
        if later.end > head or later.tail <= node.job_tail:
            new_head, new_tail = max(head, nodes[unsigned(after)].end), max(tail, later.tail)
            rank = _rank(new_head + new_tail, chosen.work, node.work)
            if rank <= memory.move[0].rank:
                is_shifted = new_head + new_tail != old_head + old_tail and (new_head < old_head or new_tail < old_tail)
                if is_shifted or chosen.work < node.work:
                    is_record = new_head + chosen.work + new_tail < memory.counters[0].best
                    is_tabu = not is_record and (
                        _is_tabu(graph, memory, operation, signed(MACHINE), chosen.machine, machine_after)
                        or _is_tabu(graph, memory, operation, signed(PERSON), chosen.person, after)
                    )
                    _propose(memory, FORBIDDEN if is_tabu else rank, operation, assignment, machine_after, after)
            if later.tail <= tail:
                return
        after = following


@helper
def _propose(memory: Memory, rank: int, operation: int, assignment: int, machine_after: int, person_after: int) -> None:
    best = memory.move[0]
    if rank <= best.rank:
        best.rank, best.ties = rank, best.ties + 1 if rank == best.rank else 1
        if best.ties == 1 or below(memory.random, best.ties) == 0:
            best.operation, best.assignment = operation, assignment
            best.machine_after, best.person_after = machine_after, person_after


@helper
def _is_tabu(graph: Graph, memory: Memory, operation: int, side: int, holder: int, after: int) -> bool:
    is_moved = after != graph.links[unsigned(operation), side].previous
    return is_moved and memory.tabu_until[_slot(operation, holder)] > memory.counters[0].iteration


@helper
def _make_move(shop: Shop, graph: Graph, memory: Memory, tenure: int) -> None:
    """For a while, the operation may take no new place in a sequence in which it has left one."""
    move, until = memory.move[0], memory.counters[0].iteration + tenure + below(memory.random, tenure + 1)
    for side in range(2):
        link = graph.links[move.operation, side]
        if link.previous != (move.person_after if side else move.machine_after):
            memory.tabu_until[_slot(move.operation, link.holder)] = until
    take_out(graph, move.operation)
    put(shop, graph, move.operation, move.assignment, move.machine_after, move.person_after)
    settle(shop, graph, move.operation)


@helper
def _slot(operation: int, holder: int) -> int:
    return unsigned((operation * TABU_HASH + holder) & (TABU_SLOTS - 1))
