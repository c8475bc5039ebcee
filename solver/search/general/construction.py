"""The first plans of a factory: one by a priority rule and, where changeovers count, some in campaigns."""

import numpy as np

from solver.jit.compiler import Array
from solver.model.instance import Plan
from solver.search.general.factory import Factory
from solver.search.general.rules import RULE_SHARE, plan_by_rule
from solver.search.general.working_solution import loaded
from solver.search.run import Run

CAMPAIGN_TRIALS = 8  # orders of the families


def offer_first_plans(run: Run, factory: Factory) -> Factory:
    factory, own = plan_by_rule(run, factory)
    own.offer(run)
    return _offer_campaigns(run, factory) if factory.goal[0]["changeover_time"] else factory


def _offer_campaigns(run: Run, factory: Factory) -> Factory:
    """Plans that make one family after another. Dispatching cannot find them, since it never lets a machine wait."""
    arrays, generator, best = factory.arrays, run.generator(), run.best.solution
    family = arrays.operations["family"][: arrays.size]
    for _ in range(CAMPAIGN_TRIALS):
        if not run.going or run.share_used > RULE_SHARE:
            break
        turn = (generator.permutation(arrays.changeovers.families) / arrays.changeovers.families)[family]
        plan = Plan(_machines(factory, turn), best.start, best.end, np.zeros_like(best.unit))
        factory, working = loaded(factory, plan, factory.order_by(_never_falling(factory, turn), best.start, best.end))
        working.offer(run)
        run.count(arrays.size)
    return factory


def _machines(factory: Factory, turn: Array) -> Array:
    """One without changeovers if there is one. Otherwise alternatives share out the families, by their turns."""
    arrays = factory.arrays
    rows, options = arrays.operations[: arrays.size], arrays.options
    chosen = rows["first_option"] + (turn * (rows["stop_option"] - rows["first_option"])).astype(np.int64)
    is_free = ~arrays.changeovers.machines["has_changeovers"][options["machine"]]
    needless = np.flatnonzero(is_free & ~is_free[chosen][options["operation"]])
    chosen[options["operation"][needless]] = needless
    return options["machine"][chosen]


def _never_falling(factory: Factory, turn: Array) -> Array:
    """An operation that waits for a later family's must take that turn too."""
    turns, instance = turn.tolist(), factory.instance
    for number in instance.in_flow_order():
        for earlier in instance.predecessors(number):
            turns[number] = max(turns[number], turns[earlier])
    return np.array(turns)
