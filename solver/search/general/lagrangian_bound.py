"""A lower bound on lateness and flow time from capacity prices. It holds for any prices; good ones make it tight."""

import math
from fractions import Fraction

import numpy as np

from solver.decode.time_buckets import TimeBuckets
from solver.jit.compiler import Array
from solver.model.objectives import METRICS, largest_weight, objective_step, objective_value, sums_over_jobs
from solver.search.general.factory import SECONDS_PER_WINDOW_MOVE, Factory
from solver.search.general.job_costs import job_costs_for
from solver.search.general.kernels.lagrangian_bound import ROUTING, Instants, cheapest_costs
from solver.search.general.prices import PriceParams, Prices
from solver.search.general.search_thread import SearchThread
from solver.search.general.time_buckets import calendars_of, worked_since
from solver.search.run import Run

# Small, shrinking congestion and a long memory bound better than what guides best.
BOUNDING = PriceParams(buckets=96, step=0.5, step_decay=0.6, congestion_decay=0.4, pivot=0.8, memory=0.1)
BOUND_SWEEPS = 600
# Costs are sums of doubles with errors near 1e-16 each. This share of all that was added is given up to cover them.
ROUNDING_GUARD = 1e-9
INSTANTS_PER_SLICE = 4_000_000  # options times instants, which takes about 10 ms
LEAST_INSTANTS = 50  # with fewer, rounding to them would lose all that the prices prove
BOUND_SHARE = 0.12  # of one thread's budget
SECONDS_PER_INSTANT = 3e-9  # for each option
MAX_INSTANTS, MAX_PRICED_INSTANTS = 30_000, 3_000_000  # the latter over all machines, which takes 24 MB


def prove_bound(own: SearchThread) -> None:
    run, factory, arrays = own.run, own.factory, own.factory.arrays
    if not sums_over_jobs(factory.objective):
        return
    # A repeatable run has no clock, so the time that its moves would take stands in for it.
    seconds = run.affordable(SECONDS_PER_WINDOW_MOVE) * SECONDS_PER_WINDOW_MOVE / run.threads
    share = BOUND_SHARE / 2  # for the prices, and again for the exact costs
    most = min(MAX_INSTANTS, MAX_PRICED_INSTANTS // len(arrays.capacity.machines))
    count = int(min(most, share * seconds / SECONDS_PER_INSTANT / len(arrays.options)))
    if count < LEAST_INSTANTS:
        return
    prices, deadline = bounding_prices(own), run.share_used + share
    while run.going and prices.sweeps < BOUND_SWEEPS and run.share_used < deadline:
        prices.sweep()
    if (bound := bound_at(run, factory, prices.buckets, prices.multipliers.usage["mean_base"], count)) is not None:
        run.raise_bound(bound)


def bounding_prices(own: SearchThread) -> Prices:
    """With the true durations and costs, and none of the margins that guide well."""
    prices, factory = Prices(own, BOUNDING), own.factory
    job_costs, slope = job_costs_for(factory, own.run.best.makespan)
    job_costs["tardy"], job_costs["overrun"] = factory.arrays.jobs["weight"] * factory.goal[0]["weighted_tardiness"], 0
    prices.open(job_costs, slope, factory.arrays.options["work"], 0)
    return prices


def bound_at(run: Run, factory: Factory, buckets: TimeBuckets, rates: Array, count: int) -> Fraction | None:
    """The bound from a price a tick for each machine and bucket, on about `count` instants. None if the run stops."""
    arrays, empty_shop = factory.arrays, factory.empty_shop()
    instants = _priced_instants(factory, buckets, rates, count)
    routings = _routings(factory, instants.times)
    costs, jobs = np.zeros(len(arrays.jobs)), np.arange(len(arrays.jobs))
    slices = math.ceil(len(arrays.options) * len(instants.times) / INSTANTS_PER_SLICE)
    for some in np.array_split(jobs, min(slices, len(jobs))):
        if run.stop_reason:
            return None
        cheapest_costs(arrays, instants, factory.goal[0], some, routings, costs)
    machines = arrays.capacity.machines
    all_units = float((machines["stop_unit"] - machines["first_unit"]) @ instants.paid[:, -1])
    added_up = costs.sum() + all_units + arrays.size * instants.paid[:, -1].max()
    proved = Fraction(costs.sum() - all_units - ROUNDING_GUARD * added_up)
    # The jobs' costs leave out the flow time in an empty shop, the makespan and the changeovers.
    rest = {name: Fraction() if METRICS[name].uses_due_dates else least for name, least in empty_shop.bounds.items()}
    bound = objective_value(factory.objective, rest) + largest_weight(factory.objective) * proved
    step = objective_step(factory.objective, factory.instance, empty_shop.grain)
    return math.ceil(bound / step) * step if step else Fraction(math.floor(bound))


def _routings(factory: Factory, instants: Array) -> Array:
    """Fixed work need not keep to shifts or durations, so only the steps after a job's last fixed one are priced.

    The same goes for a step that the next may overlap.
    """
    arrays, instance, empty_shop = factory.arrays, factory.instance, factory.empty_shop()
    unpriced = [at for at, each in enumerate(instance.operations) if each.fixed or (each.lot and each.lot.transfer)]
    fixed, routings = np.union1d(factory.fixed, unpriced).astype(np.int64), np.zeros(len(arrays.jobs), ROUTING)
    first = arrays.jobs["first"].copy()
    np.maximum.at(first, arrays.operations["job"][fixed], fixed + 1)
    ready = empty_shop.ready[np.minimum(first, arrays.jobs["last"])]
    routings["first"], routings["first_instant"] = first, np.searchsorted(instants[1:], ready, "right")
    routings["soonest_end"] = np.array(instance.job_ends(empty_shop.end))[arrays.jobs["order"]]
    return routings


def _priced_instants(factory: Factory, buckets: TimeBuckets, rates: Array, count: int) -> Instants:
    now, grain = factory.instance.now, factory.empty_shop().grain
    even = np.interp(np.linspace(0, buckets.last, count), buckets.samples, np.arange(len(buckets.samples)))
    offsets = even / buckets.samples_per_tick
    # Nothing is lost to rounding where work ends on an instant, so instants keep to the step of the shop's own times.
    step = math.gcd(grain if grain > 1 else 0, *np.unique(factory.arrays.options["work"]).tolist()) or 1
    times = now + np.unique((offsets // step).astype(np.int64) * step)
    timelines, calendar_of = calendars_of(factory.instance)
    worked = np.array([worked_since(timeline, now, times) for timeline in timelines])
    bucket = np.minimum(np.searchsorted(buckets.edges, times[1:]) - 1, buckets.last - 1)
    is_limited = ~factory.arrays.capacity.machines["is_unlimited"]
    paid = np.zeros((len(calendar_of), len(times)))
    np.cumsum(np.maximum(rates * is_limited[:, None], 0)[:, bucket] * np.diff(worked)[calendar_of], 1, out=paid[:, 1:])
    return Instants(times, worked, calendar_of, paid, factory.load_shares, np.zeros((2, len(times))))
