"""Prices for the machines' time, by Lagrangian relaxation of their capacity (Luh and Hoitomt).

The prices are the multipliers of the capacity constraints. In a *sweep*, each job solves its subproblem, which is to
take its cheapest path as if it were alone, and then the prices rise where more is booked than there is.
"""

from dataclasses import dataclass

import numpy as np

from solver.decode.cost_to_go import NO_COST_TO_GO
from solver.jit.compiler import Array
from solver.jit.random import random_state
from solver.jit.records import set_ranges
from solver.model.objectives import largest_weight
from solver.model.resources import AMOUNT_SCALE
from solver.search.general.factory import Factory
from solver.search.general.job_costs import job_costs_for
from solver.search.general.kernels import job_subproblem
from solver.search.general.kernels.dispatch import new_priorities
from solver.search.general.kernels.job_subproblem import (
    BOOKING,
    CHARGE,
    NO_ROW,
    PRICED_OPTION,
    PROGRESS,
    UNBOOKED,
    JobSubproblems,
)
from solver.search.general.kernels.multipliers import BUCKET, SETTINGS, SMOOTHING_WIDTHS, Multipliers, adjust_prices
from solver.search.general.pools import Pools
from solver.search.general.search_thread import SearchThread
from solver.search.general.time_buckets import BucketSpans, cut_into_buckets

ENDLESS = 1e9  # the units of a machine without a limit
SETTLING_SWEEPS = 10  # steps and congestion keep their first size for about this long
MOVES_PER_BOOKING = 0.5  # a sweep counts as this many iterations for each operation, which is what it costs
HORIZON_MARGIN = 1.15  # times the best plan's length, so that work can be priced out to later than that plan has it
UNIT_PRICE = 0.5  # slopes; added to a price before it is scaled, so that it can rise from zero
LEAST_PACE = 0.25  # of overlapping work; less would crowd its whole use of the machine into too short a time
POOL_USE = 0.85  # of a pool's time; the rest falls into gaps that are too short for any work
POOL_GAIN = 6  # times a machine's step; work cannot go elsewhere, so a small excess calls for a high price
LEAST_POOL = 0.2  # of a pool's mean capacity, kept in a bucket where it is off duty, since work passes through that
NEAR_BUCKETS = 20  # an hour's worth is reported as the mean price over this first sixth of the horizon


@dataclass(frozen=True)
class PriceParams:
    """The defaults lead to good plans. A *slope* is what a tick of a typical job's delay costs."""

    buckets: int = 128  # a multiple of 16; from 64 to 192, the plans were equally good
    step: float = 0.25  # steps above the congestion overshoot
    step_decay: float = 0.4
    congestion: float = 0.3  # without it, all jobs flee a dear bucket at once and prices oscillate
    congestion_decay: float = 0
    pivot: float = 0.25  # the use from which congestion adds to a price, since queues form before a machine is full
    memory: float = 0.25  # the newest sweep's weight in the running means
    # The rest is for guiding prices alone.
    first_sweeps: int = 120  # prices start at zero and grow by a factor, so they need this many to reach their level
    later_sweeps: int = 20  # a further pass starts from the last one's prices
    steady_sweeps: int = 100  # steps stop shrinking here, so that prices can follow the windows' decisions
    budget_share: float = 0.12  # at most, which binds only in large shops
    window_congestion: float = 0.1  # a window sees less of it, because its own queues are exact
    floor: float = 0.02  # slopes; even spare time has a price, so that a window does work early and on quick machines
    work_margin: float = 1.02  # no plan keeps a machine busy all the time
    changeover_share: float = 0.7  # of the mean changeover in the best plan so far, since a pass groups families better
    wait: float = 0.05  # typical operations between two steps; more makes jobs that can still be saved look lost


class Prices:
    """One thread's prices. They also give the `priorities` by which work is dispatched."""

    def __init__(self, own: SearchThread, params: PriceParams, pools: Pools | None = None) -> None:
        self.run, self.factory = run, factory = own.run, own.factory
        self.params, self.random, self.pools = params, random_state(own.generator), pools
        arrays, now = factory.arrays, factory.instance.now
        horizon = min(factory.horizon, now + int(HORIZON_MARGIN * max(0, run.best.makespan - now)))
        buckets = cut_into_buckets(factory.instance, horizon, params.buckets)
        self.buckets = buckets = pools.attended(buckets) if pools else buckets
        self.reach = BucketSpans(buckets)
        self.priorities = new_priorities(arrays)
        self.sweeps = 0
        self.decays = np.exp(-1 / (np.array(SMOOTHING_WIDTHS) * params.buckets))

        machines = arrays.capacity.machines
        units = np.where(machines["is_unlimited"], ENDLESS, machines["stop_unit"] - machines["first_unit"])
        capacity, locked = units[:, None] * buckets.open[:, : buckets.last], self._locked_time()
        if pools and pools.members:
            offered = POOL_USE * pools.summed(pools.offered(buckets))
            least = np.maximum(1, LEAST_POOL * offered.mean(axis=1, keepdims=True))
            capacity = np.vstack((capacity, np.maximum(offered, least)))
            locked = np.vstack((locked, pools.summed(pools.held_by_locks(buckets))))
        usage, rates = np.zeros(capacity.shape, BUCKET), np.zeros((len(capacity), buckets.open.shape[1]), np.float32)
        usage["capacity"], usage["locked"] = capacity, np.minimum(locked, capacity)
        self.multipliers = Multipliers(buckets, np.zeros(1, SETTINGS), usage, rates, np.zeros((4, buckets.last)))
        self.settings = self.multipliers.settings[0]
        self.settings["first_pool"], self.settings["pool_gain"] = len(machines), POOL_GAIN
        self.settings["ticks_per_bucket"], self.settings["pivot"] = buckets.open[:, : buckets.last].mean(), params.pivot

        jobs, width = np.zeros(len(arrays.jobs), PROGRESS), buckets.open.shape[1]
        free = np.flatnonzero(~arrays.operations["is_fixed"][: arrays.size])
        self.first_free = arrays.jobs["last"] + 1
        np.minimum.at(self.first_free, arrays.operations["job"][free], free)
        arcs = arrays.precedence.operations[np.minimum(self.first_free, arrays.jobs["last"])]
        is_assembly = arcs["stop_before"] > arcs["first_before"]
        released = np.maximum(arrays.precedence.operations["released"], arrays.now)
        jobs["entry_row"] = np.where(is_assembly, np.cumsum(is_assembly) - 1, NO_ROW)
        most_steps = int((arrays.jobs["last"] - arrays.jobs["first"]).max()) + 1
        if_begun, if_ready, if_ended = (np.zeros((most_steps, width), np.float32) for _ in range(3))
        self.subproblems = JobSubproblems(
            job_costs=NO_COST_TO_GO.job_costs,
            jobs=jobs,
            turns=np.arange(len(jobs)),
            priced_options=np.zeros(len(arrays.options), PRICED_OPTION),
            charges=np.zeros(0, CHARGE),
            bookings=np.zeros(arrays.size, BOOKING),
            released=self.points_of(released),
            reach=self.reach.rows,
            spans=self.reach.spans,
            entries=np.zeros((is_assembly.sum(), width), np.float32),
            if_begun=if_begun,
            if_ready=if_ready,
            if_ended=if_ended,
        )

    def open(self, job_costs: Array, slope: float, work: Array, fee: Array | float, pace: Array | float = 1) -> None:
        """Starts pricing all open work, with this `work` and `fee` for each option. Base prices are kept."""
        arrays, usage, priced = self.factory.arrays, self.multipliers.usage, self.subproblems.priced_options
        self.subproblems = self.subproblems._replace(job_costs=job_costs)
        self.settings["unit_price"], self.settings["present"] = UNIT_PRICE * slope, 0
        priced["machine"], priced["work"], priced["fee"] = arrays.options["machine"], pace * work, fee
        priced["pace"], priced["share"] = pace, self.factory.load_shares / pace
        priced["reach"], priced["blend"] = self.reach.locate(priced["machine"], priced["work"])
        self.subproblems.bookings["option"] = UNBOOKED
        usage["booked"], usage["taken"] = 0, usage["locked"]
        self.multipliers.rates[:, : self.buckets.last] = usage["base"] + self.settings["floor"]

        jobs, first = self.subproblems.jobs, np.minimum(self.first_free, arrays.jobs["last"])
        jobs["next"] = self.first_free
        alone = self.points_of(self.factory.empty_shop().ready[first])
        jobs["ready"] = jobs["cleared"] = np.maximum(self.subproblems.released[first], alone)

    def sweep(self) -> None:
        """Every job books anew, and then the prices move. Steps shrink as sweeps go by, so that prices settle."""
        run, params, settled = self.run, self.params, SETTLING_SWEEPS / (SETTLING_SWEEPS + self.sweeps)
        self.sweeps += 1
        self.settings["step"] = params.step * settled**params.step_decay
        self.settings["congestion"] = params.congestion * settled**params.congestion_decay
        self.settings["memory"] = max(self.params.memory, 1 / self.sweeps)
        job_subproblem.sweep(
            self.factory.arrays, self.multipliers, self.subproblems, self.priorities, self.random, run.halt
        )
        adjust_prices(self.multipliers, self.decays)
        open_steps = int((self.factory.arrays.jobs["last"] + 1 - self.subproblems.jobs["next"]).sum())
        run.count(1 + int(MOVES_PER_BOOKING * open_steps))

    def points_of(self, times: Array) -> Array:
        samples, places = self.buckets.samples, (times - self.buckets.now) * self.buckets.samples_per_tick
        return np.interp(places, np.arange(len(samples)), samples)

    def _locked_time(self) -> Array:
        buckets, locks = self.buckets, self.factory.arrays.locks.rows
        shares, edges = np.zeros((len(buckets.open), buckets.last)), np.arange(buckets.last)
        start, end = (self.points_of(locks[column])[:, None] - edges for column in ("start", "end"))
        np.add.at(shares, self.factory.locked.machine[locks["operation"]], np.clip(end, 0, 1) - np.clip(start, 0, 1))
        return shares * buckets.open[:, : buckets.last]


class GuidingPrices(Prices):
    """Prices that lead to good plans. They allow for changeovers, idle time and queues, so they prove nothing."""

    def __init__(self, own: SearchThread, params: PriceParams) -> None:
        factory = own.factory
        pools = Pools(factory, factory.shared) if factory.shared and len(factory.shared.staffing.needs) else None
        super().__init__(own, params, pools)
        self.settings["window_congestion"] = params.window_congestion
        self.settings["wait"] = min(1.0, params.wait * factory.typical_work / self.settings["ticks_per_bucket"])

    def settle(self, own: SearchThread) -> None:
        """Prices the whole shop from `now`, with the changeovers and the length of the best plan so far."""
        run, factory, options = self.run, self.factory, self.factory.arrays.options
        own.load_best()
        job_costs, slope = job_costs_for(factory, run.best.makespan, shortens=run.is_proved)
        changeover = self.params.changeover_share * _mean_changeovers(own)[options["machine"]]
        self.settings["floor"] = self.params.floor * slope
        work = self.params.work_margin * options["work"] + changeover
        pace = _pace(factory)
        if self.pools:
            charges, counts = self.pools.charges(changeover / np.maximum(work, 1), factory.load_shares, pace)
            self.subproblems = self.subproblems._replace(charges=charges)
            set_ranges(self.subproblems.priced_options, "charge", counts)
        # Material goes to the work that gets it in the best plan.
        self.priorities.released[:] = factory.pegged(run.best.solution.start)
        self.subproblems.released[:] = self.points_of(
            np.maximum(factory.arrays.precedence.operations["released"], self.priorities.released)
        )
        self.open(job_costs, slope, work, factory.goal[0]["changeover_time"] * changeover, pace)
        deadline = run.share_used + self.params.budget_share
        for _ in range(self.params.later_sweeps if self.sweeps else self.params.first_sweeps):
            if run.going and run.share_used < deadline:
                self.reprice()

    def hour_values(self) -> dict[int, float]:
        """By machine and then by resource, what one more working tick of all its units would gain before long."""
        near, machines = self.multipliers.usage[:, :NEAR_BUCKETS], self.factory.arrays.capacity.machines
        turnover = (near["mean_base"] * near["capacity"]).sum(axis=1)
        open_time = self.buckets.open[:, :NEAR_BUCKETS]
        values = (turnover[: len(machines)] / open_time.sum(axis=1) * ~machines["is_unlimited"]).tolist()
        prices, resources = np.zeros(len(self.factory.instance.resources)), self.factory.instance.resources
        for row, pool in enumerate(self.pools.members if self.pools else (), len(machines)):
            prices[list(pool)] += turnover[row] / near["capacity"][row].sum()
        values += [
            price * max(crew.capacity for crew in each.crews) / AMOUNT_SCALE
            for price, each in zip(prices.tolist(), resources, strict=True)
        ]
        scale = float(largest_weight(self.factory.objective))
        return {number: scale * value for number, value in enumerate(values)}

    def reprice(self) -> None:
        self.sweeps = min(self.sweeps, self.params.steady_sweeps)
        self.sweep()


def _mean_changeovers(own: SearchThread) -> Array:
    """By machine, for each of its operations in the thread's solution."""
    arrays, count = own.factory.arrays, len(own.factory.instance.machines)
    machine = arrays.units["machine"][own.state.nodes["unit"][: arrays.size]]
    total = np.bincount(machine, own.state.times["setup"][: arrays.size], count)
    return np.maximum(total, 0) / np.maximum(1, np.bincount(machine, minlength=count))


def _pace(factory: Factory) -> Array:
    """By option: the share of its work by which it delays its job, given that the next step may overlap it."""
    options, shared = factory.arrays.options, factory.shared
    if shared is None:
        return np.ones(len(options))
    allowed = np.zeros(factory.arrays.size)
    allowed[shared.allowances["earlier"]] = np.inf
    np.minimum.at(allowed, shared.allowances["earlier"], shared.allowances["work"])
    overlap = np.minimum(options["work"] - shared.modes["first_transfer"], allowed[options["operation"]])
    return np.maximum(LEAST_PACE, 1 - overlap / np.maximum(1, options["work"]))
