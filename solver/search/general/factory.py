"""What the general engine solves: a compiled shop with its objective and, in a replan, the earlier plan beside it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.bounds.empty_shop import EmptyShop
from solver.decode.disturbance import NEW
from solver.decode.scores import new_goal
from solver.decode.shop import CompiledShop, compile_shop
from solver.jit.compiler import Array
from solver.model.instance import UNKNOWN, Instance
from solver.model.objectives import Objective
from solver.model.warm_start import FREE, WarmStart

# The cost of a move on an ordinary core. These only size a search; the clock ends it.
SECONDS_PER_WINDOW_MOVE = 1e-6
SECONDS_PER_MOVE = 0.5e-6  # in the whole shop, where a move also retimes much of what follows it:
SECONDS_PER_RETIMING, RETIMING_EXPONENT = 1.3e-7, 0.6  # this, times the operations to that power
SECONDS_PER_COMPETITOR = 5e-7  # for each operation with people, tools or material; a move places about half anew
USUAL_WINDOW_DEPTH = 4  # operations for each unit
COMPETITION_NARROWS = 0.8  # of a window, where all work competes; each move then costs in step with its width


class Replan(NamedTuple):
    warm: WarmStart
    baselines: Array  # by operation: where the earlier plan has it
    disturbance_price: float  # in the goal's units
    favoured: Array = UNKNOWN  # the new work, which is drawn for a move more often than the rest
    latest_starts: Array = UNKNOWN  # under `balanced`: up to when the earlier plan still holds

    @property
    def is_old(self) -> Array:
        """By operation: whether the earlier plan has it, on a machine that can still do it."""
        return self.baselines["unit"] != NEW


@dataclass(frozen=True, eq=False)
class Factory(CompiledShop):
    objective: Objective
    typical_work: float  # of a *typical operation*: the mean of the operations' shortest times
    empty_shop: Callable[[], EmptyShop]  # worked out only for a search that needs it
    replan: Replan | None = None

    @cached_property
    def goal(self) -> Array:
        goal = new_goal(self.instance, self.objective, self.typical_work)
        if self.replan:
            goal["is_replanning"], goal["disturbance"] = True, self.replan.disturbance_price
        return goal

    @property
    def stability(self) -> str:
        return self.replan.warm.stability if self.replan else FREE

    @property
    def favoured(self) -> Array:
        return self.replan.favoured if self.replan else UNKNOWN

    @property
    def seconds_per_move(self) -> float:
        """About how long a move in the whole shop takes."""
        retiming = SECONDS_PER_RETIMING * self.arrays.size**RETIMING_EXPONENT
        return SECONDS_PER_MOVE + retiming + self._seconds_competing(self.arrays.size)

    @property
    def seconds_per_window_move(self) -> float:
        width = min(self.arrays.size, USUAL_WINDOW_DEPTH * self.busy_at_once)
        return SECONDS_PER_WINDOW_MOVE + self._seconds_competing(width)

    def _seconds_competing(self, operations: float) -> float:
        return SECONDS_PER_COMPETITOR * operations * float(self.shared.competes.mean()) if self.shared else 0

    @property
    def busy_at_once(self) -> float:
        busy = min(len(self.arrays.units), len(self.arrays.jobs))
        return busy * (1 - COMPETITION_NARROWS * float(self.shared.competes.mean())) if self.shared else busy


def build_factory(instance: Instance, objective: Objective, empty_shop: Callable[[], EmptyShop]) -> Factory:
    shop = compile_shop(instance)
    typical_work = max(1.0, float(np.mean(shop.arrays.operations["fastest"][: shop.arrays.size])))
    return Factory(**vars(shop), objective=objective, typical_work=typical_work, empty_shop=empty_shop)
