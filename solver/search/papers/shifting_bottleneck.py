"""Adams, Balas and Zawack's shifting bottleneck procedure (SB I), and the tree search over it (SB II)."""

import functools
import itertools
import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from solver.jit.compiler import NEVER, Array, helper, kernel, routine, signed
from solver.jit.random import shuffle
from solver.search.papers.genetic.decoders import append
from solver.search.papers.genetic.driver import offer_best, slow_decoding, start_workspace
from solver.search.papers.genetic.operators import machine_list
from solver.search.papers.genetic.population import sort_indices
from solver.search.papers.genetic.workspace import Workspace, begin, conclude
from solver.search.papers.references import survey
from solver.search.parameters import parameter
from solver.search.run import Run
from solver.search.special.classic.algorithm import Algorithm
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.graph import Graph, copy, link, makespan, new_graph, update_paths
from solver.search.special.classic.kernels.one_machine import OneMachine, carlier, new_one_machine

MAX_MACHINE_LOAD = 2000  # operations; each node of Carlier's search takes time quadratic in this


@dataclass(frozen=True)
class ProcedureParameters:
    cycles: int = parameter(3, "Rounds of reoptimization after each machine but the last, at most.", 0, 100)
    nodes: int = parameter(1000, "Nodes of Carlier's search for one machine, at most.", 1, 10**6)


@dataclass(frozen=True)
class Parameters(ProcedureParameters):
    procedure: Literal["sb1", "sb2"] = parameter(
        "sb1", "One pass that always takes the bottleneck, or a tree of passes that also try the next worst machines."
    )


class Partial(NamedTuple):
    """A schedule in which only some machines are sequenced."""

    graph: Graph
    lists: Array  # a sequence per machine
    previous: Array  # the sequence of the machine being reoptimized
    problem: OneMachine
    tasks: Array  # the operation that each task of the problem stands for
    turns: Array  # the machines in the order in which they are reoptimized


def new_partial(shop: JobShop) -> Partial:
    load = int(np.diff(shop.machine_start).max())
    return Partial(
        graph=new_graph(shop),
        lists=shop.machine_operations.copy(),
        previous=np.zeros(load, np.uint32),
        problem=new_one_machine(load),
        tasks=np.zeros(load, np.uint32),
        turns=np.zeros(shop.machines, np.uint32),
    )


@kernel
def shifting_bottleneck(
    shop: JobShop, work: Workspace, partial: Partial, machines: Array, ranks: Array, cycles: int, nodes: int
) -> int:
    """Sequences the machines in the given order, if `ranks` is empty.

    Otherwise each step takes the machine that has its rank among those left, where the bottleneck has rank 0.
    """
    choose = len(ranks) > 0
    for machine in machines:
        _unsequence(shop, partial, machine)
    length = _longest_paths(shop, work, partial.graph)
    for count in range(shop.machines):
        if choose:
            _bring_to_front(shop, work, partial, machines[count:], ranks[count], nodes)
        length = _sequence(shop, work, partial, machines[count], nodes)
        for _ in range(NEVER if count == shop.machines - 1 and cycles else cycles):
            before = length
            turns = partial.turns[: count + 1]
            copy(machines[: count + 1], turns)
            if not choose:
                shuffle(work.random, turns)  # or a shop with few machines would yield only a few schedules
            for machine in turns:
                if not work.halt[0]:
                    length = _reoptimize(shop, work, partial, machine, length, nodes)
            if length == before:
                break
        if work.halt[0]:
            break  # any topological order completes the schedule
    begin(shop, work)
    for operation in partial.graph.order:
        append(shop, work, operation)
    return conclude(shop, work)


@routine
def _bring_to_front(shop: JobShop, work: Workspace, partial: Partial, machines: Array, rank: int, nodes: int) -> None:
    """Ranks the machines by the makespan that each would have alone, the longest first."""
    shortness = work.machine_scratch
    for machine in machines:
        shortness[machine] = -_solve_machine(shop, work, partial, machine, nodes)
    sort_indices(machines, shortness)
    machines[0], machines[rank] = machines[rank], machines[0]


@routine
def _reoptimize(shop: JobShop, work: Workspace, partial: Partial, machine: int, length: int, nodes: int) -> int:
    sequence = machine_list(shop, partial.lists, machine)
    copy(sequence, partial.previous)
    _unsequence(shop, partial, machine)
    _longest_paths(shop, work, partial.graph)
    changed = _sequence(shop, work, partial, machine, nodes)
    if changed <= length:
        return changed
    copy(partial.previous[: len(sequence)], sequence)
    return _impose(shop, work, partial, machine)


@routine
def _sequence(shop: JobShop, work: Workspace, partial: Partial, machine: int, nodes: int) -> int:
    """Carlier's sequence can close a cycle through other machines. Then Schrage's is taken, which never does."""
    sequence = machine_list(shop, partial.lists, machine)
    while True:
        _solve_machine(shop, work, partial, machine, nodes)
        copy(sequence, partial.tasks)
        for place in range(len(sequence)):
            sequence[place] = partial.tasks[partial.problem.best[place]]
        length = _impose(shop, work, partial, machine)
        if length < NEVER:
            return length
        _unsequence(shop, partial, machine)
        _longest_paths(shop, work, partial.graph)
        nodes = signed(1)


@routine
def _solve_machine(shop: JobShop, work: Workspace, partial: Partial, machine: int, nodes: int) -> int:
    graph, problem, operations = partial.graph, partial.problem, machine_list(shop, partial.lists, machine)
    sort_indices(operations, graph.position)
    for task in range(len(operations)):
        duration = problem.duration[task] = shop.duration[operations[task]]
        problem.head[task] = graph.end[operations[task]] - duration
        problem.tail[task] = graph.tail[operations[task]] - duration
    length, _ = carlier(problem, len(operations), nodes, work.halt)
    return length


@routine
def _impose(shop: JobShop, work: Workspace, partial: Partial, machine: int) -> int:
    _unsequence(shop, partial, machine)
    sequence = machine_list(shop, partial.lists, machine)
    for place in range(1, len(sequence)):
        link(partial.graph, sequence[place - 1], sequence[place])
    return _longest_paths(shop, work, partial.graph)


@helper
def _unsequence(shop: JobShop, partial: Partial, machine: int) -> None:
    sentinel = shop.size + shop.jobs + machine
    for operation in machine_list(shop, partial.lists, machine):
        partial.graph.machine_previous[operation] = partial.graph.machine_next[operation] = sentinel


@routine
def _longest_paths(shop: JobShop, work: Workspace, graph: Graph) -> int:
    """Sorts the graph topologically and returns its length, or NEVER if it has a cycle."""
    awaited, count = work.marks, 0
    for operation in range(shop.size):
        awaited[operation] = signed(shop.job_previous[operation] < shop.size) + (
            graph.machine_previous[operation] < shop.size
        )
        graph.order[count] = operation
        count += awaited[operation] == 0
    for index in range(shop.size):
        if index == count:
            return NEVER
        operation = graph.order[index]
        graph.position[operation] = index
        for successor in (shop.job_next[operation], graph.machine_next[operation]):
            if successor < shop.size:
                awaited[successor] -= 1
                if awaited[successor] == 0:
                    graph.order[count] = successor
                    count += 1
    update_paths(shop, graph, signed(0), shop.size - 1)
    return makespan(shop, graph)


def objection(shop: JobShop, parameters: ProcedureParameters) -> str | None:
    if (load := int(np.diff(shop.machine_start).max())) > MAX_MACHINE_LOAD:
        return f"sequences at most {MAX_MACHINE_LOAD:,} operations on a machine, and one here has {load:,}"
    return slow_decoding(shop, parameters)


def tree_paths(machines: int) -> Iterator[Array]:
    """SB II's tree, as the ranks along each path. Paths nearer to SB I come first, in case the budget ends early.

    The tree is partial: with r the root of the number of machines, its first r levels try the r worst machines.
    """
    root = math.isqrt(machines - 1) + 1
    widths = np.minimum(root, machines - np.arange(root))
    for total in range(int((widths - 1).sum()) + 1):
        for levels in itertools.combinations_with_replacement(range(root), total):
            ranks = np.bincount(np.array(levels, np.int64), minlength=machines)
            if (ranks[:root] < widths).all():
                yield ranks


def search(run: Run, shop: JobShop, parameters: Parameters) -> None:
    paths, lock = tree_paths(shop.machines), threading.Lock()

    def follow(work: Workspace, ranks: Array, passes: int = 1) -> int:
        if passes:
            machines = np.arange(shop.machines, dtype=np.uint32)
            shifting_bottleneck(shop, work, new_partial(shop), machines, ranks, parameters.cycles, parameters.nodes)
            offer_best(run, shop, work)
        return passes

    def follow_further_paths(thread: int) -> None:
        work = start_workspace(run, shop)
        while run.going:
            with lock:
                ranks = next(paths, None)
            if ranks is None:
                return
            run.spend(functools.partial(follow, work, ranks), 1)

    follow(start_workspace(run, shop), next(paths))
    if parameters.procedure == "sb2":
        run.on_every_thread(follow_further_paths)


ALGORITHM = Algorithm(
    name="shifting_bottleneck",
    summary="Sequences the bottleneck machine exactly, reoptimizes the earlier ones, and repeats. "
    "An iteration is each further pass that sb2 makes.",
    reference=survey("section 5.2"),
    parameters=Parameters,
    search=search,
    objection=objection,
)
