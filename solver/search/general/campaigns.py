"""Plans that make one family after another, which is how a shop saves the most changeovers."""

import numpy as np

from solver.jit.compiler import Array
from solver.model.instance import Plan
from solver.search.general import tuning
from solver.search.general.factory import Factory
from solver.search.run import Run


def offer_campaigns(run: Run, factory: Factory) -> None:
    """Tries a few orders of the families. Dispatching cannot find these plans, since it never lets a machine wait."""
    arrays, generator, best = factory.arrays, run.generator(), run.best.solution
    family = arrays.operations["family"][: arrays.size]
    for _ in range(tuning.CAMPAIGN_TRIALS):
        if not run.going or run.share_used > tuning.RULE_SHARE:
            return
        turn = (generator.permutation(arrays.changeovers.families) / arrays.changeovers.families)[family]
        plan = Plan(_machines(factory, turn), best.start, best.end, np.zeros_like(best.unit))
        order = factory.order_by(_never_falling(factory, turn), best.start, best.end)
        factory.offer(run, factory.loaded(plan, order))
        run.spend(lambda granted: granted, arrays.size)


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
