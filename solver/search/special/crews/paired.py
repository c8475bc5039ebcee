"""The tabu search for shops in which each operation has one machine and at most one person, driven in slices."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from solver.jit.compiler import NEVER
from solver.jit.random import random_state
from solver.jit.records import set_ranges
from solver.search.run import Run
from solver.search.score import Cost
from solver.search.special.classic.tabu_thread import TABU_EXPIRY
from solver.search.special.crews.assignments import Assignments, Solution
from solver.search.special.crews.breeder import SLICE_SECONDS, Child, CrewBreeder, evolve_crews
from solver.search.special.crews.kernels import graph, tabu


@dataclass(frozen=True)
class CrewTabuParams:
    # The cost of a move on an ordinary core only sizes the search; the clock ends it.
    seconds_per_operation: float = 4e-8
    seconds_per_assignment: float = 2e-10
    # Patience and members grow with roots of the budget, so that a longer one buys deeper searches and more of them.
    patience_per_root: float = 2.5  # moves without a gain, for the root of the moves that the budget holds
    min_patience: int = 100  # even on a tiny budget, a child must be able to leave its first local optimum
    members_per_root: float = 0.5  # of the children that the budget holds
    tenure: int = 4  # with less the search goes round in circles, and with much more it misses good moves


def search(run: Run, assignments: Assignments, weight: Cost, params: CrewTabuParams) -> None:
    shop = paired_shop(assignments)
    evolve_crews(run, [TabuBreeder(run, assignments, weight, shop, params) for _ in range(run.threads)])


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
        each.holds[0][0] if each.holds else len(assignments.pools) + each.operation for each in assignments.listed
    ]
    rows["work"], rows["machine"] = assignments.work, size + assignments.machine
    rows["person"] = first_person + np.array(people)
    firsts = np.flatnonzero(np.diff(assignments.operation, prepend=-1) | np.diff(assignments.machine, prepend=-1))
    options = np.zeros(len(firsts), graph.OPTION)
    options["machine"] = rows["machine"][firsts]
    set_ranges(options, "assignment", np.diff(firsts, append=len(rows)))
    set_ranges(operations, "option", np.bincount(assignments.operation[firsts]))
    return graph.Shop(size, operations, neighbours, options, rows)


class TabuBreeder(CrewBreeder):
    def __init__(
        self, run: Run, assignments: Assignments, weight: Cost, shop: graph.Shop, params: CrewTabuParams
    ) -> None:
        super().__init__(run, assignments, weight)
        self.shop, self.tenure, size = shop, params.tenure, shop.size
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
            random=random_state(self.generator),
        )
        seconds_per_move = params.seconds_per_operation * size + params.seconds_per_assignment * len(assignments.listed)
        self.slice, moves = 1 + int(SLICE_SECONDS / seconds_per_move), run.affordable(seconds_per_move)
        self.patience = max(params.min_patience, int(params.patience_per_root * moves**0.5))
        self.members = int(params.members_per_root * (moves / self.patience) ** 0.5)

    def search(self, child: Child) -> Iterator[Solution]:
        """Until `patience` moves have brought nothing better."""
        self.graph.order[:] = child.order
        graph.load(self.shop, self.graph, child.assignment)
        now = self.memory.counters[0]["iteration"] + TABU_EXPIRY
        self.memory.counters[0] = (now, NEVER, NEVER, now, self.patience, self.tenure)
        while True:
            made = self.run.spend(lambda most: tabu.search(self.shop, self.graph, self.memory, most), self.slice)
            yield Solution(self.memory.best_assignment.copy(), self.memory.best_start.copy())
            if made < self.slice or not self.run.going:
                return
