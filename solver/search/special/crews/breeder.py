"""What the two searches for crews share: their population, its first members and its crossovers."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from solver.jit.compiler import Array
from solver.model.instance import Plan
from solver.search.population import Breeder, Member, Population, evolve, hamming_distance, sequence_traits
from solver.search.run import Run
from solver.search.score import Cost, Score
from solver.search.special.crews.assignments import Assignments, Solution

SLICE_SECONDS = 0.01  # a kernel has no clock, so it must return often enough for a stop to take effect
MAX_MEMBERS = 40  # every child is compared with every member
LEAST_DISTANCE = 0.3  # between members, as a share of that between unrelated schedules; it delays convergence
FOUNDER_SLOWNESS = 1.1  # times the quickest assignment: founders must differ, without wasting much work
FOUNDER_SPREAD = (0.2, 0.8)  # of the busiest machine's work: the time over which a founder's jobs enter
CUT_SHARE = 0.4  # of the children; a cut keeps long stretches of both parents intact, which mixing does not
CUT_RANGE = (0.15, 0.85)  # where in the schedule a cut falls, so that each parent gives a real part
MIX_RANGE = (0.35, 0.65)  # of the way to the other parent; near either end, the search would return to a parent


class Child(NamedTuple):
    assignment: Array
    order: Array
    is_founder: bool


class CrewBreeder(Breeder[Child]):
    members: int  # how large a population the budget can afford

    def __init__(self, run: Run, assignments: Assignments, weight: Cost) -> None:
        """`weight` is that of the makespan in the objective."""
        self.run, self.assignments, self.weight, self.generator = run, assignments, weight, run.generator()

    @abstractmethod
    def search(self, child: Child) -> Iterator[Solution]:
        """Yields the best solution after each slice of a local search."""

    def found(self, known: Plan | None) -> Child:
        """Unless a plan is known: quick assignments, and jobs that enter at different times and keep an even pace."""
        listed, generator, instance = self.assignments, self.generator, self.assignments.instance
        if known is not None:
            solution = listed.solution_of(known)
            return Child(solution.assignment, listed.in_turn(solution), is_founder=True)
        noisy = listed.work * generator.uniform(1, FOUNDER_SLOWNESS, len(listed.work))
        assignment = np.lexsort((noisy, listed.operation))[listed.first[:-1]]
        work = listed.work[assignment].tolist()
        spread = np.bincount(listed.machine[assignment], work).max() * generator.uniform(*FOUNDER_SPREAD)
        start = (listed.release + generator.uniform(0, spread, len(listed.release)))[instance.columns.job]
        for number in instance.in_flow_order():
            for earlier in instance.predecessors(number):
                start[number] = max(start[number], start[earlier] + work[earlier])
        return Child(assignment, listed.order_by(start), is_founder=True)

    def cross(self, one: Member, other: Member) -> Child:
        """The child takes one parent's early part and the other's late part, or lies on the way between them."""
        generator, first, second = self.generator, one.solution, other.solution
        if generator.random() < CUT_SHARE:
            inherited = first.start < np.quantile(first.start, generator.uniform(*CUT_RANGE))
            order = self.assignments.order_by(~inherited, np.where(inherited, first.start, second.start))
        else:
            # Mixing the starts keeps every order on which the parents agree.
            share = generator.uniform(*MIX_RANGE)
            inherited = generator.random(self.assignments.size) < share
            order = self.assignments.order_by(share * first.start + (1 - share) * second.start)
        return Child(np.where(inherited, first.assignment, second.assignment), order, is_founder=False)

    def improve(self, child: Child) -> Member:
        run, listed = self.run, self.assignments
        for solution in self.search(child):
            if (makespan := listed.makespan(solution)) < run.best.makespan:
                # It ranks last among plans of its value, so that whatever settles its ties may replace it.
                value = self.weight * makespan
                run.offer(listed.plan_of(solution), makespan, value, Score(0, value, (np.inf,)))
        in_turn = np.lexsort((solution.start, listed.machine[solution.assignment]))
        score = Score(0, makespan, (int(listed.work[solution.assignment].sum()),))
        return Member(score, solution, sequence_traits(solution.assignment, in_turn))


def evolve_crews(run: Run, team: Sequence[CrewBreeder]) -> None:
    population = Population(int(np.clip(team[0].members, 2, MAX_MEMBERS)), hamming_distance, LEAST_DISTANCE, run)
    evolve(run, population, lambda thread: team[thread])
