"""Priority rules: one pass over the shop, no search."""

import functools
from dataclasses import dataclass
from typing import Literal

from solver.jit.compiler import Array
from solver.search.general.algorithm import FactoryAlgorithm
from solver.search.general.factory import Factory
from solver.search.general.rules import Dispatcher
from solver.search.general.search_thread import SearchThread
from solver.search.general.working_solution import fitted
from solver.search.parameters import parameter
from solver.search.run import Run
from solver.search.special.classic import dispatch as plain

FACTORY_RULES = ("edd", "slack", "wspt")  # these look at due dates and weights


@dataclass(frozen=True)
class Parameters:
    rule: Literal["best", "spt", "lpt", "mwkr", "lwkr", "fifo", "mor", "tail", "position", "edd", "slack", "wspt"] = (
        parameter(
            "best",
            "Which waiting operation goes first: shortest or longest processing time, most or least work remaining, "
            "first to arrive, most operations remaining, most work after it, earliest relative position in its job, "
            "earliest due date, least slack, shortest time per weight, or the best schedule of all rules.",
        )
    )
    schedule: Literal["best", "non_delay", "active"] = parameter(
        "best",
        "A non-delay schedule never idles a machine that has work waiting; an active one may. "
        "Active schedules are for plain job shops.",
    )


def search_factory(run: Run, factory: Factory, parameters: Parameters) -> Factory:
    dispatcher = Dispatcher(factory)

    def follow(priority: Array | None, factory: Factory) -> SearchThread:
        return dispatcher.by_priority(SearchThread(run, factory), priority)

    for rule, priority in dispatcher.named_rules().items():
        if parameters.rule in (rule, "best"):
            factory, own = fitted(factory, functools.partial(follow, priority))
            run.count(1)
            own.offer(run)
            if not run.going:
                break
    return factory


ALGORITHM = FactoryAlgorithm(
    name="dispatch",
    summary="Priority rules: a feasible schedule in milliseconds. An iteration is one rule.",
    reference="Giffler and Thompson (1960), Algorithms for solving production-scheduling problems",
    parameters=Parameters,
    search=lambda run, shop, parameters: plain.search(run, shop, parameters.rule, parameters.schedule),
    search_factory=search_factory,
    needs_factory=lambda parameters: parameters.rule in FACTORY_RULES,
    factory_objection=lambda parameters: (
        "builds active schedules for plain job shops only" if parameters.schedule == "active" else None
    ),
)
