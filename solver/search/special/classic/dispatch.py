"""`dispatch` on a plain job shop: one pass for each priority rule, and no search."""

from collections.abc import Iterator

from solver.jit.compiler import Array
from solver.search.run import Run
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.dispatch import dispatch
from solver.search.special.classic.kernels.graph import load, new_graph
from solver.search.special.classic.rules import RULES


def search(run: Run, shop: JobShop, rule: str, schedule: str) -> None:
    graph = new_graph(shop)
    for order in rule_orders(shop, rule, schedule):
        run.count(1)
        run.offer(order, load(shop, graph, order))
        if not run.going:
            return


def rule_orders(shop: JobShop, rule: str = "best", schedule: str = "best") -> Iterator[Array]:
    """The orders of one rule and one kind of schedule. For either, "best" stands for all of them."""
    for kind in ("non_delay", "active"):
        for name, priority in RULES.items():
            if rule in (name, "best") and schedule in (kind, "best"):
                yield dispatch(shop, priority(shop), active=kind == "active")
