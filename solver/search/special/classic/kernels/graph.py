"""The disjunctive graph of one solution, with longest paths that are kept current as operations move."""

from typing import NamedTuple

import numpy as np

from solver.jit.compiler import Array, helper, kernel, signed
from solver.jit.random import below
from solver.search.special.classic.job_shop import JobShop


class Graph(NamedTuple):
    order: Array  # topological
    position: Array  # in the order
    machine_previous: Array
    machine_next: Array
    end: Array  # head plus duration
    tail: Array  # from the operation's start to the end of the schedule
    path: Array  # a critical path, which ends at the array's last place
    carried: Array  # scratch of `reorder`
    is_carried: Array


def new_graph(shop: JobShop) -> Graph:
    nodes = shop.size + shop.jobs + shop.machines
    return Graph(
        order=np.zeros(shop.size, np.uint32),
        position=np.zeros(nodes, np.uint32),
        machine_previous=np.zeros(nodes, np.uint32),
        machine_next=np.zeros(nodes, np.uint32),
        end=np.concatenate((np.zeros(shop.size, np.int64), shop.release)),
        tail=np.concatenate((np.zeros(shop.size, np.int64), shop.delivery)),
        path=np.zeros(shop.size, np.uint32),
        carried=np.zeros(shop.size, np.uint32),
        is_carried=np.zeros(nodes, np.uint8),
    )


def heads(shop: JobShop, graph: Graph) -> Array:
    return graph.end[: shop.size] - shop.duration


@kernel
def load(shop: JobShop, graph: Graph, order: Array) -> int:
    """Makes the graph that of `order` and returns its makespan."""
    first_sentinel = shop.size + shop.jobs
    for sentinel in range(first_sentinel, first_sentinel + shop.machines):
        graph.machine_previous[sentinel] = graph.machine_next[sentinel] = sentinel
    for index in range(shop.size):
        operation = order[index]
        graph.order[index] = operation
        graph.position[operation] = index
        sentinel = first_sentinel + shop.machine[operation]
        link(graph, graph.machine_previous[sentinel], operation)
        link(graph, operation, sentinel)
    update_paths(shop, graph, 0, shop.size - 1)
    return makespan(shop, graph)


@helper
def link(graph: Graph, earlier: int, later: int) -> None:
    graph.machine_next[earlier] = later
    graph.machine_previous[later] = earlier


@helper
def copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@helper
def update_end(shop: JobShop, graph: Graph, index: int) -> None:
    operation = graph.order[np.uint64(index)]
    head = max(graph.end[shop.job_previous[operation]], graph.end[graph.machine_previous[operation]])
    graph.end[operation] = head + shop.duration[operation]


@helper
def update_tail(shop: JobShop, graph: Graph, index: int) -> None:
    operation = graph.order[np.uint64(index)]
    after = max(graph.tail[shop.job_next[operation]], graph.tail[graph.machine_next[operation]])
    graph.tail[operation] = after + shop.duration[operation]


@helper
def update_paths(shop: JobShop, graph: Graph, low: int, high: int) -> None:
    """After a change between two positions, only later heads and earlier tails can differ."""
    # Each pass waits on its own earlier results, so running the two side by side keeps the processor busy.
    together = min(shop.size - low, high + 1)
    for step in range(together):
        update_end(shop, graph, low + step)
        update_tail(shop, graph, high - step)
    for index in range(low + together, shop.size):
        update_end(shop, graph, index)
    for index in range(high - together, -1, -1):
        update_tail(shop, graph, index)


@helper
def last_operation(shop: JobShop, graph: Graph, boundary: int) -> int:
    """The last operation of a job or machine, numbered as their sentinels are."""
    if boundary < shop.jobs:
        return shop.job_start[np.uint64(boundary + 1)] - 1
    return graph.machine_previous[np.uint64(shop.size + boundary)]


@helper
def boundaries(shop: JobShop) -> int:
    """How many sentinels a longest path can end in: those of the jobs, and in a window those of the machines too."""
    return shop.jobs + shop.machines if shop.is_window else shop.jobs


@helper
def makespan(shop: JobShop, graph: Graph) -> int:
    longest = 0
    for boundary in range(boundaries(shop)):
        longest = max(longest, graph.end[np.uint64(last_operation(shop, graph, boundary))] + shop.delivery[boundary])
    return longest


@helper
def trace_critical_path(shop: JobShop, graph: Graph, length: int, random: Array) -> int:
    """Writes a random path of `length`, the makespan, to the end of `graph.path`; returns where it begins."""
    operation, ties = np.uint32(0), 0
    for boundary in range(boundaries(shop)):
        last = np.uint32(last_operation(shop, graph, boundary))
        if graph.end[last] + shop.delivery[boundary] == length:
            ties += 1
            if ties == 1 or below(random, ties) == 0:
                operation = last
    begin = shop.size
    while operation < shop.size:
        begin -= 1
        graph.path[np.uint64(begin)] = operation
        by_job, by_machine = shop.job_previous[operation], graph.machine_previous[operation]
        operation = by_job if graph.end[by_job] > graph.end[by_machine] else by_machine
        if graph.end[by_job] == graph.end[by_machine] and below(random, 2) == 0:
            operation = by_job
    return begin


@helper
def can_move_after(shop: JobShop, graph: Graph, moved: int, target: int) -> bool:
    """False when a path might lead from the job's next operation to `target`, which would close a cycle."""
    successor = shop.job_next[moved]
    if successor >= shop.size:
        return True
    return successor != target and (
        graph.end[successor] > graph.end[target] - shop.duration[target]
        or graph.tail[successor] - shop.duration[successor] < graph.tail[target]
        or graph.position[successor] > graph.position[target]
    )


@helper
def can_move_before(shop: JobShop, graph: Graph, moved: int, target: int) -> bool:
    """The mirror image of `can_move_after`."""
    predecessor = shop.job_previous[moved]
    if predecessor >= shop.size:
        return True
    return predecessor != target and (
        graph.tail[predecessor] > graph.tail[target] - shop.duration[target]
        or graph.end[predecessor] - shop.duration[predecessor] < graph.end[target]
        or graph.position[predecessor] < graph.position[target]
    )


@helper
def move(shop: JobShop, graph: Graph, first: int, last: int, forward: bool) -> None:
    """Moves `first` to just after `last` on their machine, or else `last` to just before `first`."""
    low, high = signed(graph.position[first]), signed(graph.position[last])
    reorder(shop, graph, first, last, forward)
    update_paths(shop, graph, low, high)


@helper
def reorder(shop: JobShop, graph: Graph, first: int, last: int, forward: bool) -> None:
    """Like `move`, but without updating heads and tails."""
    low, high = signed(graph.position[first]), signed(graph.position[last])
    moved = first if forward else last
    link(graph, graph.machine_previous[moved], graph.machine_next[moved])
    if forward:
        link(graph, first, graph.machine_next[last])
        link(graph, last, first)
        _carry(graph, shop.job_previous, graph.machine_previous, low, high, 1)
    else:
        link(graph, graph.machine_previous[first], last)
        link(graph, last, first)
        _carry(graph, shop.job_next, graph.machine_next, high, low, -1)


@helper
def _carry(graph: Graph, by_job: Array, by_machine: Array, source: int, target: int, step: int) -> None:
    """Keeps the order topological: moves the operation at `source` past `target`, with all that depend on it."""
    graph.carried[0] = graph.order[source]
    graph.is_carried[graph.order[source]] = 1
    count, free = 1, source
    for distance in range(1, abs(target - source) + 1):
        operation = graph.order[np.uint64(source + distance * step)]
        # The operation is written to both lists and only one advances, since a branch here cannot be predicted.
        follows = graph.is_carried[by_job[operation]] | graph.is_carried[by_machine[operation]]
        graph.is_carried[operation] = follows
        graph.carried[np.uint64(count)] = graph.order[np.uint64(free)] = operation
        graph.position[operation] = free
        count += signed(follows)
        free += step * (1 - signed(follows))
    for index in range(count):
        operation = graph.carried[index]
        graph.is_carried[operation] = 0
        graph.order[np.uint64(free)] = operation
        graph.position[operation] = free
        free += step
