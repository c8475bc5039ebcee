"""The Lagrangian multipliers, or *prices*: one for the capacity of each resource in each time bucket.

The *resources* are the machines, and after them the pools of people and tools.
"""

from typing import NamedTuple

from solver.decode.time_buckets import TimeBuckets
from solver.jit.compiler import Array, helper, kernel, unsigned
from solver.jit.records import record

# The excess demand is smoothed over these widths, as shares of the horizon, so that neighbours rise together.
SMOOTHING_WIDTHS = (0.0006, 0.003, 0.012, 0.05)
MOST_FALL, MOST_RISE = -1.0, 1.5  # of the smoothed relative excess, so that one sweep cannot overturn the prices

# `taken` is the part of the capacity that is past, committed or locked. `base` is the price without congestion.
BUCKET = record(reals="capacity locked taken booked base mean_base")
# A tick costs `base + congestion * (base + unit_price) * (use / capacity - pivot)`, but never less than `floor`.
# `step` is how far a sweep moves `base`, and `memory` is the weight of the newest sweep in the running means.
# `wait` is the time in buckets that a job loses between two steps, and nothing new starts before the point `present`.
# The prices of the resources from `first_pool` on move `pool_gain` times as fast.
SETTINGS = record(
    "first_pool",
    reals="unit_price congestion pivot floor step memory wait present ticks_per_bucket window_congestion pool_gain",
)


class Multipliers(NamedTuple):
    buckets: TimeBuckets
    settings: Array
    usage: Array  # by resource and bucket
    rates: Array  # by resource and bucket: the price of a tick, congestion included
    smoothed: Array  # room for four rows


@helper
def rate_of(multipliers: Multipliers, resource: int, bucket: int, base: float, congestion: float) -> float:
    settings, entry = multipliers.settings[0], multipliers.usage[unsigned(resource), unsigned(bucket)]
    crowding = (entry.booked + entry.taken) / entry.capacity - settings.pivot
    return settings.floor + max(0.0, base + congestion * (base + settings.unit_price) * crowding)


@helper
def book(multipliers: Multipliers, machine: int, resource: int, point: float, work: float, amount: float) -> None:
    """Books an amount for work from `point` on, or takes it back. The price answers at once, so jobs do not herd."""
    bucket, congestion = int(point), multipliers.settings[0].congestion
    while work > 0 and bucket < multipliers.buckets.last:
        entry = multipliers.usage[unsigned(resource), unsigned(bucket)]
        part = min(work, multipliers.buckets.open[unsigned(machine), unsigned(bucket)] * (bucket + 1 - point))
        entry.booked += amount * part
        rate = rate_of(multipliers, resource, bucket, entry.base, congestion)
        multipliers.rates[unsigned(resource), unsigned(bucket)] = rate
        work, bucket = work - part, bucket + 1
        point = float(bucket)


@kernel
def adjust_prices(multipliers: Multipliers, decays: Array) -> None:
    """Raises the base price where more is booked than there is, and lowers it elsewhere.

    `decays` says for each of the smoothing widths how much of a bucket's excess reaches its neighbour.
    """
    settings, first, last = multipliers.settings[0], int(multipliers.settings[0].present), multipliers.buckets.last
    excess, pressure = multipliers.smoothed[0], multipliers.smoothed[1]
    for resource in range(len(multipliers.usage)):
        usage, rates = multipliers.usage[resource], multipliers.rates[resource]
        gain = settings.pool_gain if resource >= settings.first_pool else 1.0
        for bucket in range(first, last):
            entry = usage[unsigned(bucket)]
            surplus = entry.booked + entry.taken - entry.capacity
            # Spare time that is already free cannot get cheaper, so it must not pull its neighbours down.
            weight = 1.0 if surplus > 0 else min(1.0, entry.base / (settings.congestion * settings.unit_price))
            excess[unsigned(bucket)], pressure[unsigned(bucket)] = surplus * weight, 0.0
        for decay in decays:
            _add_smoothed(usage, multipliers.smoothed, first, last, decay)
        for bucket in range(first, last):
            entry, push = usage[unsigned(bucket)], gain * pressure[unsigned(bucket)] / len(decays)
            change = settings.step * max(MOST_FALL, min(push, MOST_RISE)) * (entry.base + settings.unit_price)
            entry.base = max(0.0, entry.base + change)
            entry.mean_base += settings.memory * (entry.base - entry.mean_base)
            rates[bucket] = rate_of(multipliers, resource, bucket, entry.base, settings.congestion)


@helper
def _add_smoothed(usage: Array, rows: Array, first: int, last: int, decay: float) -> None:
    """Adds to the pressure the excess as a share of the capacity, both smoothed in either direction."""
    excess, pressure, excess_before, capacity_before = rows[0], rows[1], rows[2], rows[3]
    excess_sum = capacity_sum = 0.0
    for bucket in range(first, last):
        excess_sum = excess_before[unsigned(bucket)] = excess_sum * decay + excess[unsigned(bucket)]
        capacity_sum = capacity_before[unsigned(bucket)] = capacity_sum * decay + usage[unsigned(bucket)].capacity
    excess_sum = capacity_sum = 0.0
    for bucket in range(last - 1, first - 1, -1):
        at = unsigned(bucket)
        pressure[at] += (excess_before[at] + excess_sum) / (capacity_before[at] + capacity_sum)
        excess_sum, capacity_sum = (excess_sum + excess[at]) * decay, (capacity_sum + usage[at].capacity) * decay
