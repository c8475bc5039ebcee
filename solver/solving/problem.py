"""The bridge between an instance in the user's terms and the integers that the search works on."""

from abc import ABC, abstractmethod
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from solver.analysis.latest_starts import latest_starts
from solver.bounds.earliest import earliest_times
from solver.bounds.empty_shop import EmptyShop, bound_by_empty_shop
from solver.check.checker import violations
from solver.check.measure import measure
from solver.constraints.precedence.check import first_transfer_at
from solver.constraints.work_times import WorkTimes
from solver.jit.compiler import NEVER
from solver.model.errors import invalid
from solver.model.instance import MISSING, Instance, Plan
from solver.model.limits import DEFAULT_LIMITS
from solver.model.objectives import Objective, aims_only_at, largest_weight, objective_value
from solver.model.timeline import BeyondCalendar
from solver.model.warm_start import BALANCED, WarmStart
from solver.search.general.algorithm import FactoryAlgorithm
from solver.search.general.factory import Factory, build_factory
from solver.search.general.given_plans import Judge, offer_as_given
from solver.search.general.replanning import for_replan, repairs, with_new_work
from solver.search.general.starting import start_afresh, start_replan
from solver.search.general.ties import MAX_TIE_SIZE, TIE_SHARE, settle_ties
from solver.search.general.working_solution import loaded
from solver.search.run import Incumbent, Run
from solver.search.score import Cost
from solver.search.special.classic.job_shop import JobShop, build_job_shop
from solver.search.special.classic.kernels.bounds import lower_bound
from solver.search.special.classic.kernels.graph import load, new_graph
from solver.search.strategies import CONSTRUCTION, is_plain_job_shop
from solver.solving.options import Options
from solver.solving.registry import ALGORITHMS, DEFAULT
from solver.solving.slips import slip_warnings


def build_problem(instance: Instance, options: Options, warm: WarmStart | None = None) -> "Problem":
    algorithm = ALGORITHMS[options.algorithm]
    parameters = algorithm.parameters(**options.parameters)
    needs_factory = isinstance(algorithm, FactoryAlgorithm) and algorithm.needs_factory(parameters)
    is_plain = is_plain_job_shop(instance, options.objective, warm) and not needs_factory
    return (PlainProblem if is_plain else FactoryProblem)(instance, options, warm)


class Problem(ABC):
    grain = 1  # ticks in one of the search's units of time
    weight = Fraction(1)  # of the search's values in the objective

    def __init__(self, instance: Instance, options: Options, warm: WarmStart | None) -> None:
        self.instance, self.objective, self.warm = instance, options.objective, warm
        self.algorithm = ALGORITHMS[options.algorithm]
        self.parameters = self.algorithm.parameters(**options.parameters)
        self._start_warnings: list[str] = []
        self._let_slip: list[int] = []

    @cached_property
    def factory(self) -> Factory:
        """Each stage of the search puts the one that it ends with in its place."""
        factory = build_factory(self.instance, self.objective, lambda: self.empty_shop)
        return for_replan(factory, self.warm) if self.warm else factory

    @cached_property
    def empty_shop(self) -> EmptyShop:
        return bound_by_empty_shop(self.instance, *earliest_times(self.instance))

    @property
    def warnings(self) -> list[str]:
        return [*self.instance.warnings, *(self.warm.warnings if self.warm else ())]

    def search_warnings(self, best: Incumbent) -> list[str]:
        if not self._let_slip:
            return self._start_warnings
        slips = slip_warnings(self.instance, self._let_slip, self.plan(best), self.factory.stability)
        return slips + self._start_warnings

    def refuse_if_unsupported(self, population_mb: float = DEFAULT_LIMITS.population_mb) -> None:
        if not isinstance(self.algorithm, FactoryAlgorithm):
            used = dict(self.instance.features)
            if not aims_only_at(self.objective, "makespan"):
                used["an objective other than makespan"] = "/objective"
            if self.warm:
                used["warm_start"] = "/warm_start"
            if used:
                detail = f'{self.algorithm.name} does not support {", ".join(used)}; "auto" does'
                raise invalid(next(iter(used.values())), detail)
        if objection := self.objection(population_mb):
            raise invalid("/algorithm", f'{self.algorithm.name} {objection}; "auto" has no such limit')

    def number(self, value: Cost) -> float:
        """A value of the search, as a value of the objective in the user's unit."""
        return self.time(value * self.weight)

    def time(self, units: Cost) -> float:
        return self.instance.clock.number(units * self.grain)

    def units(self, number: float) -> float:
        """The inverse of `number`."""
        return number * self.instance.clock.ticks_per_unit / self.grain / self.weight * (1 + 1e-15)

    def search(self, run: Run, resume_from: Plan | None) -> None:
        try:
            settles_ties = self.settles_ties()
            run.reserve(TIE_SHARE if settles_ties else 0)
            if self.algorithm.name != DEFAULT:
                run.search = self.algorithm.name
            self.raise_bounds(run)
            self.start(run, resume_from)
            if run.going or not run.has_solution:
                self.run_algorithm(run)
            run.search = run.search or CONSTRUCTION
            run.stop("completed" if run.going else "max_iterations")
            if settles_ties and run.stop_reason != "cancelled":
                self._settle_ties(run)
        except BeyondCalendar as error:
            raise invalid("/instance/calendars", str(error)) from None

    def plan(self, best: Incumbent) -> Plan:
        return best.solution

    def settles_ties(self) -> bool:
        """Only `auto` does, since the other algorithms are to show their own results; but any replan is kept steady."""
        is_small_enough = len(self.instance.operations) <= MAX_TIE_SIZE
        return self.warm is not None or (self.algorithm.name == DEFAULT and is_small_enough)

    def _settle_ties(self, run: Run) -> None:
        best, factory = run.best, self.factory
        settled = settle_ties(run, factory, self.plan(best))
        value = settled.value() / (self.grain * self.weight)
        score, is_no_worse = settled.score(value), value <= best.value or factory.stability == BALANCED
        if factory.shared:  # loading such a plan may change it
            is_no_worse = score <= best.score
        if settled.is_feasible and is_no_worse:
            run.replace_best(settled.plan(), settled.makespan // self.grain, value, score)

    @abstractmethod
    def start(self, run: Run, resume_from: Plan | None) -> None:
        """Offers the plans that are known before the search: an earlier attempt's, and a warm start's."""

    @abstractmethod
    def objection(self, population_mb: float) -> str | None: ...

    @abstractmethod
    def quick_bound(self) -> Cost:
        """A lower bound that calls no kernel, for the API."""

    @abstractmethod
    def raise_bounds(self, run: Run) -> None: ...

    @abstractmethod
    def run_algorithm(self, run: Run) -> None: ...


class PlainProblem(Problem):
    """Solutions are orders, and values are makespans."""

    def __init__(self, instance: Instance, options: Options, warm: WarmStart | None) -> None:
        super().__init__(instance, options, warm)
        job, machine, duration = instance.columns
        # The search counts in the largest step that divides every duration, so that "one better" means something.
        self.grain, self.weight = int(np.gcd.reduce(duration)) or 1, largest_weight(self.objective)
        self.shop: JobShop = build_job_shop(job, np.unique(machine, return_inverse=True)[1], duration // self.grain)

    def objection(self, population_mb: float) -> str | None:
        # Four bytes a gene, for parents and for children.
        if (needed := 8e-6 * self.algorithm.genes(self.shop, self.parameters)) > population_mb:
            limit = f"the limit is {population_mb:g} MB (JOBSHOP_MAX_POPULATION_MB)"
            return f"would need {needed:,.1f} MB for its population, and {limit}"
        return self.algorithm.objection(self.shop, self.parameters)

    def quick_bound(self) -> Cost:
        return lower_bound(self.shop, compiled=False)

    def raise_bounds(self, run: Run) -> None:
        run.raise_bound(lower_bound(self.shop))

    def settles_ties(self) -> bool:
        """Without due dates or an earlier plan, nothing in a plain job shop tells equal makespans apart."""
        has_dates = any(job.due is not None for job in self.instance.jobs)
        return super().settles_ties() and (self.warm is not None or has_dates)

    def start(self, run: Run, resume_from: Plan | None) -> None:
        orders = [] if resume_from is None else [np.lexsort((resume_from.end, resume_from.start))]
        if self.warm:
            orders += [order for _, order in repairs(self.factory)]
        for order in (each.astype(np.uint32) for each in orders):
            run.offer(order, load(self.shop, new_graph(self.shop), order))

    def run_algorithm(self, run: Run) -> None:
        self.algorithm.search(run, self.shop, self.parameters)

    def plan(self, best: Incumbent) -> Plan:
        if isinstance(best.solution, Plan):  # its ties have been settled
            return best.solution
        graph, columns = new_graph(self.shop), self.instance.columns
        load(self.shop, graph, best.solution)
        end = graph.end[: self.shop.size] * self.grain
        return Plan(columns.machine, end - columns.duration, end, np.zeros_like(end))


class FactoryProblem(Problem):
    """Solutions are plans."""

    def objection(self, population_mb: float) -> str | None:
        assert isinstance(self.algorithm, FactoryAlgorithm)
        return self.algorithm.factory_objection(self.parameters)

    def quick_bound(self) -> Cost:
        try:
            return objective_value(self.objective, self.empty_shop.bounds)
        except BeyondCalendar as error:
            raise invalid("/instance/calendars", str(error)) from None

    def raise_bounds(self, run: Run) -> None:
        bounds = self.empty_shop.bounds
        if self.warm is None:  # a replan does not go on for the sake of a shorter makespan
            run.makespan_bound = int(bounds["makespan"])
        run.raise_bound(objective_value(self.objective, bounds))

    def start(self, run: Run, resume_from: Plan | None) -> None:
        judge = _checker_as_judge(self.instance, self.objective)
        start = start_replan(run, self.factory, judge) if self.warm else start_afresh(run, self.factory)
        factory, self._let_slip, self._start_warnings = start
        if factory.replan and factory.stability == BALANCED:
            latest = latest_starts(self.instance, with_new_work(factory, 1)[0], None)
            latest = np.where(factory.replan.is_old, latest, NEVER)
            factory = replace(factory, replan=factory.replan._replace(latest_starts=latest))
        if resume_from is not None:
            factory, resumed = loaded(factory, resume_from, keep_times=True)
            resumed.offer(run)
            offer_as_given(run, resume_from, resumed, judge)
        self.factory = factory

    def run_algorithm(self, run: Run) -> None:
        assert isinstance(self.algorithm, FactoryAlgorithm)
        self.factory = self.algorithm.search_factory(run, self.factory, self.parameters)


def _checker_as_judge(instance: Instance, objective: Objective) -> Judge:
    def first_transfers(plan: Plan) -> np.ndarray:
        times = WorkTimes(instance, plan)
        return np.array([first_transfer_at(times, at) if on != MISSING else 0 for at, on in enumerate(times.machine)])

    return Judge(
        is_feasible=lambda plan: not any(violations(instance, plan)),
        value=lambda plan: objective_value(objective, measure(instance, plan)),
        first_transfers=first_transfers,
    )
