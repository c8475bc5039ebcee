"""How much a solution disturbs an earlier plan, as a sum over the operations, so that a move can update it."""

import math

from solver.decode.arrays import FactoryArrays
from solver.jit.compiler import Array, helper, unsigned
from solver.jit.records import record

NEW = -1  # the unit of an operation that the earlier plan does not have

# An operation in the earlier plan. `turn` counts from 1 along its unit, and `weight` is what disturbing it counts for.
BASELINE = record("unit mode start turn", reals="weight")


@helper
def note_disturbance(arrays: FactoryArrays, nodes: Array, times: Array, baselines: Array, operation: int) -> None:
    """An operation is disturbed on another unit, or behind one that it used to precede, the more the further behind.

    Its `last_turn` is that of the nearest operation, up to itself, that is still on its old unit.
    """
    node, own, baseline = nodes[unsigned(operation)], times[unsigned(operation)], baselines[unsigned(operation)]
    own.last_turn, own.disturbance = times[unsigned(node.previous)].last_turn, 0.0
    if baseline.unit == NEW or arrays.operations[unsigned(operation)].is_fixed:
        return
    if node.unit == baseline.unit:
        own.disturbance = baseline.weight * math.sqrt(max(0, own.last_turn - baseline.turn))
        own.last_turn = baseline.turn
    else:
        own.disturbance = baseline.weight
