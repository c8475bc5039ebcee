"""The tabu search for shops in which each operation has one machine and at most one person, driven in slices."""

from collections.abc import Iterator

import numpy as np

from solver.jit.compiler import NEVER, Array
from solver.jit.random import random_state
from solver.jit.records import set_ranges
from solver.search.run import Run
from solver.search.special.crews import tuning
from solver.search.special.crews.assignments import Assignments, Solution
from solver.search.special.crews.kernels import graph, tabu


def suits_pairs(assignments: Assignments) -> bool:
    """Whether each assignment takes time, and holds a single machine and at most one single person or tool."""
    return (
        all(len(pool) == 1 for pool in assignments.pools)
        and all(assignments.instance.machines[at].capacity == 1 for at in np.unique(assignments.machine))
        and all(assignment.work and len(assignment.holds) <= 1 for assignment in assignments.listed)
    )


def paired_shop(assignments: Assignments) -> graph.Shop:
    instance, size = assignments.instance, assignments.size
    before = [instance.predecessors(number) for number in range(size)]
    after: list[list[int]] = [[] for _ in range(size)]
    for later, earlier_ones in enumerate(before):
        for earlier in earlier_ones:
            after[earlier].append(later)
    operations = np.zeros(size, graph.OPERATION)
    operations["release"] = assignments.release[instance.columns.job]
    operations["lag"] = [operation.lag for operation in instance.operations]
    set_ranges(operations, "before", np.array([len(each) for each in before]))
    set_ranges(operations, "after", np.array([len(each) for each in after]), operations["stop_before"][-1])
    neighbours = np.array([at for each in (*before, *after) for at in each], np.int64)

    first_person, rows = size + len(instance.machines), np.zeros(len(assignments.listed), graph.ASSIGNMENT)
    people = [
        assignment.holds[0][0] if assignment.holds else len(assignments.pools) + assignment.operation
        for assignment in assignments.listed
    ]
    rows["work"], rows["machine"], rows["person"] = (
        assignments.work,
        size + assignments.machine,
        first_person + np.array(people),
    )
    firsts = np.flatnonzero(np.diff(assignments.operation, prepend=-1) | np.diff(assignments.machine, prepend=-1))
    options = np.zeros(len(firsts), graph.OPTION)
    options["machine"] = rows["machine"][firsts]
    set_ranges(options, "assignment", np.diff(firsts, append=len(rows)))
    set_ranges(operations, "option", np.bincount(assignments.operation[firsts]))
    return graph.Shop(size, operations, neighbours, options, rows)


def seconds_per_move(assignments: Assignments) -> float:
    return tuning.SECONDS_PER_TABU_OPERATION * assignments.size + tuning.SECONDS_PER_TABU_ASSIGNMENT * len(
        assignments.listed
    )


class PairedThread:
    def __init__(self, run: Run, assignments: Assignments, shop: graph.Shop, generator: np.random.Generator) -> None:
        self.run, self.shop, size = run, shop, shop.size
        count = int(shop.assignments["person"].max()) + 1
        self.graph = graph.Graph(
            nodes=np.zeros(count, graph.NODE),
            links=np.zeros((count, 2), graph.LINK),
            order=np.zeros(size, np.int64),
            spare=np.zeros(size, np.int64),
            cursors=np.zeros(count, np.int64),
        )
        self.memory = tabu.Memory(
            tabu_until=np.zeros(tabu.TABU_SLOTS, np.int64),
            counters=np.zeros(1, tabu.COUNTERS),
            move=np.zeros(1, tabu.MOVE),
            path=np.zeros(size, np.int64),
            saved=np.zeros((size, 2), np.int64),
            best_assignment=np.zeros(size, np.int64),
            best_start=np.zeros(size, np.int64),
            random=random_state(generator),
        )
        self.slice = 1 + int(tuning.SLICE_SECONDS / seconds_per_move(assignments))
        moves = run.affordable(seconds_per_move(assignments))
        self.patience = max(tuning.MIN_PATIENCE, int(tuning.PATIENCE_PER_ROOT * moves**0.5))
        self.members = int(tuning.TABU_MEMBERS * (moves / self.patience) ** 0.5)

    def improve(self, assignment: Array, order: Array, is_founder: bool) -> Iterator[Solution]:
        """Yields the best solution after each slice, until `patience` moves have brought nothing better."""
        self.graph.order[:] = order
        graph.load(self.shop, self.graph, assignment)
        now = self.memory.counters[0]["iteration"] + tuning.TABU_EXPIRY
        self.memory.counters[0] = (now, NEVER, NEVER, now, self.patience, tuning.TENURE)
        while True:
            made = self.run.spend(lambda most: tabu.search(self.shop, self.graph, self.memory, most), self.slice)
            yield Solution(self.memory.best_assignment.copy(), self.memory.best_start.copy())
            if made < self.slice or not self.run.going:
                return
