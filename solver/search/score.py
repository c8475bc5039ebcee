"""What decides between two plans."""

import math
from fractions import Fraction
from typing import NamedTuple

# A whole number, or an exact fraction where the objective has weights. The only floats are the infinities that
# stand for "no solution yet" and "no bound yet".
Cost = int | Fraction | float


class Score(NamedTuple):
    """Lower is better, and each level counts only between plans that are equal in those before it."""

    hard: Cost  # the ticks by which the plan misses what it must meet, such as a lock in mid-route
    cost: Cost  # the objective's value, plus in a balanced replan the price of what it disturbs
    ties: tuple[Cost, ...] = ()


WORST = Score(math.inf, math.inf)
