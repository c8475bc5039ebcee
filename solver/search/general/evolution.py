"""Populations of a factory's plans, for shops so small that the budget holds many searches of the whole."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from solver.model.instance import Plan
from solver.search.general.factory import Factory
from solver.search.general.polish import shorten
from solver.search.general.prices import GuidingPrices
from solver.search.general.rolling import RollingWindow
from solver.search.general.rolling_horizon import RollingHorizonParams, price_and_bound
from solver.search.general.rules import Dispatcher, dispatch_by_prices
from solver.search.general.search_thread import SearchThread, new_team
from solver.search.population import Breeder, Member, Population, evolve, hamming_distance, sequence_traits
from solver.search.run import Run

MOST_MEMBERS = 30  # every child is compared with every member
LEAST_DISTANCE = 0.3  # between members at first, as a share of that between unrelated plans
CUT_RANGE, INHERITED_JOBS = (0.2, 0.8), (0.1, 0.5)  # so that each parent gives a real part


@dataclass(frozen=True)
class AnnealingPopulationParams(RollingHorizonParams):
    members_per_root: float = 1.3  # of the children that the budget holds, so more time buys members and generations
    least_members: int = 5  # with fewer, passes do better than a population
    founded_by_rule: float = 0.5  # this share of the first members; the others come from a short pass
    founder_moves: int = 200  # for each operation in such a pass


def affordable_members(run: Run, factory: Factory, params: AnnealingPopulationParams) -> int:
    children = run.affordable(factory.seconds_per_move) / params.annealing.moves_in(factory)
    return int(params.members_per_root * children**0.5)


def search(run: Run, factory: Factory, params: AnnealingPopulationParams) -> None:
    team, dispatcher = new_team(run, factory), Dispatcher(factory)
    dispatcher.try_variations(team[0], params.rule_trials)
    price_and_bound(team, params)
    population = new_population(run, max(params.least_members, affordable_members(run, factory, params)))
    evolve(run, population, lambda thread: AnnealingBreeder(team[thread], dispatcher, params))


def new_population(run: Run, members: int) -> Population:
    return Population(int(np.clip(members, 2, MOST_MEMBERS)), hamming_distance, LEAST_DISTANCE, run)


class PlanBreeder(Breeder[None]):
    """The child is the solution of its thread."""

    def __init__(self, own: SearchThread) -> None:
        self.own, self.generator = own, own.generator

    def cross(self, one: Member, other: Member) -> None:
        """The child takes from one parent either all that starts before some time, or some of the jobs."""
        factory, generator, first, second = self.own.factory, self.generator, one.solution, other.solution
        if factory.instance.job_order or generator.integers(2):  # an assembly cannot part from its components
            inherited = first.start < np.quantile(first.start, generator.uniform(*CUT_RANGE))
            keys = [~inherited]
        else:
            jobs = generator.random(len(factory.instance.jobs)) < generator.uniform(*INHERITED_JOBS)
            inherited, keys = jobs[factory.instance.columns.job], []
        keys.append(np.where(inherited, first.start, second.start))
        if len(first.notes) and len(second.notes):  # among work that starts together, a load's leader stays first
            keys.append(np.where(inherited, first.notes["turn"], second.notes["turn"]))
        child = Plan(*np.where(inherited, (*first.columns, first.modes), (*second.columns, second.modes)))
        self.own.load(child, factory.order_by(*keys))

    def improve(self, child: None) -> Member:
        self.search()
        plan = self.own.plan()
        traits = sequence_traits(plan.machine, np.lexsort((plan.start, plan.unit, plan.machine)))
        return Member(self.own.offer(self.own.run), plan, traits)

    @abstractmethod
    def search(self) -> None: ...


class AnnealingBreeder(PlanBreeder):
    def __init__(self, own: SearchThread, dispatcher: Dispatcher, params: AnnealingPopulationParams) -> None:
        super().__init__(own)
        self.dispatcher, self.params, self.prices = dispatcher, params, GuidingPrices(own, params.prices)
        self.rolling = RollingWindow([own], self.prices, params.founder_moves, params.window)

    def found(self, known: Plan | None) -> None:
        if self.generator.random() < self.params.founded_by_rule:
            self.dispatcher.at_random(self.own)
            return
        self.prices.settle(self.own)
        dispatch_by_prices(self.own, self.prices.priorities, trials=0)
        self.rolling.roll(self.params.founder_moves * self.own.factory.arrays.size * self.rolling.share_per_move)

    def search(self) -> None:
        annealing = self.params.annealing
        self.own.anneal(annealing.moves_in(self.own.factory), annealing.hot, annealing.cooled)

    def between_children(self) -> None:
        shorten(self.own, self.params.annealing)
