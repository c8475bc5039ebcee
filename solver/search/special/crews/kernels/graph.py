"""The graph in which each operation stands in two sequences: its machine's and its person's.

Machines and people are both *holders*. After the operations comes a sentinel for each holder, which closes its sequence
to a ring, and has no end and no tail. Work that needs nobody has a person of its own.
"""

from typing import NamedTuple

from solver.jit.compiler import Array, helper, kernel, routine, signed, unsigned
from solver.jit.records import record

MACHINE, PERSON = 0, 1  # the two sides of an operation

OPERATION = record("release lag first_before stop_before first_after stop_after first_option stop_option")
OPTION = record("machine first_assignment stop_assignment")
ASSIGNMENT = record("work machine person")
# `tail` runs from the operation's start; `job_tail` from its end, through its job.
NODE = record("work ready end tail job_tail position assignment is_later")
LINK = record("holder previous next")


class Shop(NamedTuple):
    size: int
    operations: Array
    neighbours: Array  # each operation's predecessors and successors
    options: Array
    assignments: Array


class Graph(NamedTuple):
    nodes: Array
    links: Array  # by operation and side
    order: Array  # every arc points forwards in it
    spare: Array
    cursors: Array  # by holder: where its sequence was last looked at


@kernel
def load(shop: Shop, graph: Graph, assignment: Array) -> None:
    """Gives each operation its assignment, and its turn in `graph.order`."""
    links = graph.links
    for holder in range(shop.size, len(links)):
        graph.cursors[holder] = holder
        for side in range(2):
            links[holder, side].previous = links[holder, side].next = holder
    for position in range(shop.size):
        operation = graph.order[position]
        graph.nodes[operation].position, chosen = position, shop.assignments[assignment[operation]]
        machine_after, person_after = links[chosen.machine, MACHINE].previous, links[chosen.person, PERSON].previous
        put(shop, graph, operation, assignment[operation], machine_after, person_after)
    retime(shop, graph, signed(0), shop.size - 1)


@helper
def put(shop: Shop, graph: Graph, operation: int, assignment: int, machine_after: int, person_after: int) -> None:
    chosen = shop.assignments[unsigned(assignment)]
    node, links = graph.nodes[unsigned(operation)], graph.links[unsigned(operation)]
    node.assignment, node.work = assignment, chosen.work
    links[MACHINE].holder, links[PERSON].holder = chosen.machine, chosen.person
    for side in range(2):
        after = person_after if side else machine_after
        before = graph.links[unsigned(after), side]
        links[side].previous, links[side].next = after, before.next
        graph.links[unsigned(before.next), side].previous = operation
        before.next = operation


@helper
def take_out(graph: Graph, operation: int) -> None:
    """Its own links still say where it was."""
    for side in range(2):
        link = graph.links[unsigned(operation), side]
        graph.links[unsigned(link.previous), side].next = link.next
        graph.links[unsigned(link.next), side].previous = link.previous
        graph.cursors[unsigned(link.holder)] = link.previous


@helper
def end_of(nodes: Array, links: Array, operation: int) -> int:
    own = unsigned(operation)
    held = max(nodes[unsigned(links[own, MACHINE].previous)].end, nodes[unsigned(links[own, PERSON].previous)].end)
    return max(nodes[own].ready, held) + nodes[own].work


@helper
def tail_of(nodes: Array, links: Array, operation: int) -> int:
    own = unsigned(operation)
    held = max(nodes[unsigned(links[own, MACHINE].next)].tail, nodes[unsigned(links[own, PERSON].next)].tail)
    return max(nodes[own].job_tail, held) + nodes[own].work


@routine
def retime(shop: Shop, graph: Graph, low: int, high: int) -> None:
    """After a change between two positions, only later heads and earlier tails can differ."""
    nodes, links, order, operations = graph.nodes, graph.links, graph.order, shop.operations
    for position in range(low, shop.size):
        operation = order[unsigned(position)]
        row, node = operations[unsigned(operation)], nodes[unsigned(operation)]
        ready = row.release
        for arc in range(row.first_before, row.stop_before):
            earlier = unsigned(shop.neighbours[unsigned(arc)])
            ready = max(ready, nodes[earlier].end + operations[earlier].lag)
        node.ready = ready
        node.end = end_of(nodes, links, operation)
    for position in range(high, -1, -1):
        operation = order[unsigned(position)]
        row, node, job_tail = operations[unsigned(operation)], nodes[unsigned(operation)], 0
        for arc in range(row.first_after, row.stop_after):
            job_tail = max(job_tail, row.lag + nodes[unsigned(shop.neighbours[unsigned(arc)])].tail)
        node.job_tail = job_tail
        node.tail = tail_of(nodes, links, operation)


@routine
def settle(shop: Shop, graph: Graph, moved: int) -> None:
    """Repairs the order and the times once an operation has been put somewhere else, where it closes no cycle."""
    nodes, links, order = graph.nodes, graph.links, graph.order
    low = high = nodes[moved].position
    for side in range(2):
        link = links[moved, side]
        low = min(low, nodes[link.next].position) if link.next < shop.size else low
        high = max(high, nodes[link.previous].position) if link.previous < shop.size else high
    # Between these positions, all that waits for the moved operation goes behind it, and the rest before it.
    nodes[moved].is_later, graph.spare[0], later, free = 1, moved, 1, low
    for position in range(low, high + 1):
        operation = order[unsigned(position)]
        if operation == moved:
            continue
        row, own = shop.operations[unsigned(operation)], links[unsigned(operation)]
        is_later = nodes[unsigned(own[MACHINE].previous)].is_later | nodes[unsigned(own[PERSON].previous)].is_later
        for arc in range(row.first_before, row.stop_before):
            is_later |= nodes[unsigned(shop.neighbours[unsigned(arc)])].is_later
        if is_later:
            nodes[unsigned(operation)].is_later, graph.spare[unsigned(later)] = 1, operation
            later += 1
        else:
            order[unsigned(free)], nodes[unsigned(operation)].position = operation, free
            free += 1
    for index in range(later):
        operation = graph.spare[index]
        order[free + index], nodes[operation].position, nodes[operation].is_later = operation, free + index, 0
    retime(shop, graph, low, high)


@helper
def last_ending_by(graph: Graph, size: int, side: int, holder: int, time: int) -> int:
    """In a holder's sequence; its sentinel if nothing does."""
    nodes, links, at = graph.nodes, graph.links, graph.cursors[unsigned(holder)]
    while at < size and nodes[unsigned(at)].end > time:
        at = links[unsigned(at), side].previous
    following = links[unsigned(at), side].next
    while following < size and nodes[unsigned(following)].end <= time:
        at, following = following, links[unsigned(following), side].next
    graph.cursors[unsigned(holder)] = at
    return at
