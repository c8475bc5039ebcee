"""The searches of `auto`, and the one place that chooses among them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

from solver.model.instance import Instance
from solver.model.objectives import Objective, aims_only_at
from solver.model.warm_start import BALANCED, FREE, FROZEN, WarmStart
from solver.search.general import evolution, repair, rolling_horizon
from solver.search.general.construction import offer_first_plans
from solver.search.general.factory import Factory
from solver.search.run import Run
from solver.search.special.classic import job_shop, memetic, windows
from solver.search.special.classic.construction import construct
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.crews import paired, pooled
from solver.search.special.crews import search as crews
from solver.search.special.reinsertion import search as reinsertion
from solver.search.special.tardiness import search as tardiness

CONSTRUCTION = "construction"  # in place of a search's name, where the first schedules were the last

Shop = TypeVar("Shop", JobShop, Factory)
Params = TypeVar("Params")


class Kernels(NamedTuple):
    """Kernels that few shops need, so that they are compiled apart from the rest. Stored solves hold the `name`."""

    name: str
    may_be_needed: Callable[[Instance, Objective], bool]  # as far as the API can tell, which runs no kernel
    warm_up: Callable[[Instance], None]


@dataclass(frozen=True)
class Strategy(Generic[Shop, Params]):
    name: str  # the status gives it as `search`
    takes: type[Shop]
    params: Params
    run: Callable[[Run, Shop, Params], None]
    applies: Callable[[Run, Shop, Params], bool] = lambda run, shop, params: True
    kernels: Kernels | None = None


CREW_KERNELS = Kernels("crews", crews.may_apply, crews.warm_up)

# The first that applies is taken.
STRATEGIES: tuple[Strategy[Any, Any], ...] = (
    Strategy(
        "tabu_windows",
        JobShop,
        windows.TabuWindowsParams(),
        windows.search,
        applies=lambda run, shop, params: windows.suits_windows(shop, params),
    ),
    Strategy("memetic", JobShop, memetic.MemeticParams(), memetic.search),
    Strategy(
        "repair",
        Factory,
        repair.RepairParams(),
        repair.repair,
        applies=lambda run, shop, params: shop.stability == BALANCED,
    ),
    Strategy(
        "fill_gaps",
        Factory,
        repair.FillGapsParams(),
        repair.fill_gaps,
        applies=lambda run, shop, params: shop.stability == FROZEN and len(shop.favoured) <= params.most_new_operations,
    ),
    Strategy(
        "reinsertion",
        Factory,
        reinsertion.ReinsertionParams(),
        reinsertion.search,
        applies=lambda run, shop, params: reinsertion.suits_reinsertion(shop, params),
    ),
    Strategy(
        "crew_tabu",
        Factory,
        paired.CrewTabuParams(),
        crews.by_tabu,
        applies=lambda run, shop, params: crews.applies(shop, paired.suits_pairs),
        kernels=CREW_KERNELS,
    ),
    Strategy(
        "crew_annealing",
        Factory,
        pooled.CrewAnnealingParams(),
        crews.by_annealing,
        applies=lambda run, shop, params: crews.applies(shop, pooled.suits_pools),
        kernels=CREW_KERNELS,
    ),
    Strategy(
        "tardiness_tabu",
        Factory,
        tardiness.TardinessTabuParams(),
        tardiness.search,
        applies=lambda run, shop, params: tardiness.budget_share(shop, params) > 0,
    ),
    Strategy(
        "annealing_population",
        Factory,
        evolution.AnnealingPopulationParams(),
        evolution.search,
        applies=lambda run, shop, params: evolution.affordable_members(run, shop, params) >= params.least_members,
    ),
    Strategy("rolling_horizon", Factory, rolling_horizon.RollingHorizonParams(), rolling_horizon.search),
)


def is_plain_job_shop(instance: Instance, objective: Objective, warm: WarmStart | None) -> bool:
    """Such a shop is searched as a `JobShop`, so that it pays for none of a factory's features."""
    keeps_work = warm is not None and (warm.freeze_until is not None or warm.stability != FREE)
    return instance.uses_only(job_shop.SUPPORTED_FEATURES) and aims_only_at(objective, "makespan") and not keeps_work


def search_job_shop(run: Run, shop: JobShop) -> None:
    construct(run, shop)
    _run_first_that_applies(run, shop)


def search_factory(run: Run, factory: Factory) -> Factory:
    if factory.stability != BALANCED:  # there, a plan from nothing would disturb all the work
        factory = offer_first_plans(run, factory)
    if len(factory.fixed) < factory.arrays.size:
        _run_first_that_applies(run, factory)
    return factory


def _run_first_that_applies(run: Run, shop: JobShop | Factory) -> None:
    for strategy in STRATEGIES:
        if run.going and isinstance(shop, strategy.takes) and strategy.applies(run, shop, strategy.params):
            run.search = strategy.name
            strategy.run(run, shop, strategy.params)
            return
