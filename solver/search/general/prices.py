"""Prices for the machines' time, by Lagrangian relaxation of their capacity (Luh and Hoitomt).

Each job takes its cheapest way as if it were alone, and prices rise where more is booked than there is.
"""

import numpy as np

from solver.jit.compiler import Array
from solver.jit.random import random_state
from solver.jit.records import set_ranges
from solver.model.objectives import (
    largest_weight,
)
from solver.model.resources import AMOUNT_SCALE
from solver.search.general import tuning
from solver.search.general.factory import NO_COST_TO_GO, Factory
from solver.search.general.job_costs import job_costs_for
from solver.search.general.kernels import job_subproblem
from solver.search.general.kernels import multipliers as multiplier_kernels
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
from solver.search.general.kernels.multipliers import BUCKET, SETTINGS, SMOOTHING_WIDTHS, Multipliers
from solver.search.general.pools import Pools
from solver.search.general.search_thread import SearchThread
from solver.search.general.time_buckets import BucketSpans, cut_into_buckets
from solver.search.run import Run

ENDLESS = 1e9  # the units of a machine without a limit
SETTLING_SWEEPS = 10  # steps and congestion keep their first size for about this long
MOVES_PER_BOOKING = 0.5  # a sweep counts as this many iterations for each operation, which is what it costs


class Prices:
    """One thread's prices. They also give the `priorities` by which work is dispatched."""

    def __init__(
        self, run: Run, factory: Factory, bucket_count: int, generator: np.random.Generator, pools: Pools | None = None
    ) -> None:
        self.run, self.factory, self.random, self.pools = run, factory, random_state(generator), pools
        arrays, buckets = factory.arrays, cut_into_buckets(factory.instance, horizon_of(run, factory), bucket_count)
        self.buckets = buckets = pools.attended(buckets) if pools else buckets
        self.reach = BucketSpans(buckets)
        self.priorities = new_priorities(arrays)
        self.sweeps, self.memory = 0, tuning.MEMORY
        self.decays = np.exp(-1 / (np.array(SMOOTHING_WIDTHS) * bucket_count))

        machines = arrays.capacity.machines
        units = np.where(machines["is_unlimited"], ENDLESS, machines["stop_unit"] - machines["first_unit"])
        capacity, locked = units[:, None] * buckets.open[:, : buckets.last], self._locked_time()
        if pools and pools.members:
            offered = tuning.POOL_USE * pools.summed(pools.offered(buckets))
            least = np.maximum(1, tuning.LEAST_POOL * offered.mean(axis=1, keepdims=True))
            capacity = np.vstack((capacity, np.maximum(offered, least)))
            locked = np.vstack((locked, pools.summed(pools.held_by_locks(buckets))))
        usage, rates = np.zeros(capacity.shape, BUCKET), np.zeros((len(capacity), buckets.open.shape[1]), np.float32)
        usage["capacity"], usage["locked"] = capacity, np.minimum(locked, capacity)
        self.multipliers = Multipliers(buckets, np.zeros(1, SETTINGS), usage, rates, np.zeros((4, buckets.last)))
        self.settings = self.multipliers.settings[0]
        self.settings["first_pool"], self.settings["pool_gain"] = len(machines), tuning.POOL_GAIN
        self.settings["ticks_per_bucket"] = buckets.open[:, : buckets.last].mean()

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
        arrays, usage, priced_options = self.factory.arrays, self.multipliers.usage, self.subproblems.priced_options
        self.subproblems = self.subproblems._replace(job_costs=job_costs)
        self.settings["unit_price"], self.settings["present"] = tuning.UNIT_PRICE * slope, 0
        priced_options["machine"], priced_options["work"], priced_options["fee"] = (
            arrays.options["machine"],
            pace * work,
            fee,
        )
        priced_options["pace"], priced_options["share"] = pace, self.factory.load_shares / pace
        priced_options["reach"], priced_options["blend"] = self.reach.locate(
            priced_options["machine"], priced_options["work"]
        )
        self.subproblems.bookings["option"] = UNBOOKED
        usage["booked"], usage["taken"] = 0, usage["locked"]
        self.multipliers.rates[:, : self.buckets.last] = usage["base"] + self.settings["floor"]

        jobs, first = self.subproblems.jobs, np.minimum(self.first_free, arrays.jobs["last"])
        jobs["next"] = self.first_free
        jobs["ready"] = np.maximum(
            self.subproblems.released[first], self.points_of(self.factory.empty_shop.ready[first])
        )
        jobs["cleared"] = jobs["ready"]

    def sweep(self, step: float, step_decay: float, congestion: float, congestion_decay: float = 0) -> None:
        """Every job books anew, and then the prices move. Steps shrink as sweeps go by, so that prices settle."""
        run, settled = self.run, SETTLING_SWEEPS / (SETTLING_SWEEPS + self.sweeps)
        self.sweeps += 1
        self.settings["step"] = step * settled**step_decay
        self.settings["congestion"] = congestion * settled**congestion_decay
        self.settings["memory"] = max(self.memory, 1 / self.sweeps)
        job_subproblem.sweep(
            self.factory.arrays, self.multipliers, self.subproblems, self.priorities, self.random, run.halt
        )
        multiplier_kernels.adjust_prices(self.multipliers, self.decays)
        open_steps = int((self.factory.arrays.jobs["last"] + 1 - self.subproblems.jobs["next"]).sum())
        run.spend(lambda granted: granted, 1 + int(MOVES_PER_BOOKING * open_steps))

    def points_of(self, times: Array) -> Array:
        buckets = self.buckets
        return np.interp(
            (times - buckets.now) * buckets.samples_per_tick, np.arange(len(buckets.samples)), buckets.samples
        )

    def _locked_time(self) -> Array:
        buckets, locks = self.buckets, self.factory.arrays.locks.rows
        shares, edges = np.zeros((len(buckets.open), buckets.last)), np.arange(buckets.last)
        start, end = (self.points_of(locks[column])[:, None] - edges for column in ("start", "end"))
        np.add.at(shares, self.factory.locked.machine[locks["operation"]], np.clip(end, 0, 1) - np.clip(start, 0, 1))
        return shares * buckets.open[:, : buckets.last]


class GuidingPrices(Prices):
    """Prices that lead to good plans. They allow for changeovers, idle time and queues, so they prove nothing."""

    def __init__(self, run: Run, factory: Factory, generator: np.random.Generator) -> None:
        pools = Pools(factory, factory.shared) if factory.shared and len(factory.shared.staffing.needs) else None
        super().__init__(run, factory, tuning.BUCKETS, generator, pools)
        self.settings["pivot"], self.settings["window_congestion"] = tuning.PIVOT, tuning.WINDOW_CONGESTION
        self.settings["wait"] = min(1.0, tuning.WAIT * factory.typical_work / self.settings["ticks_per_bucket"])

    def settle(self, own: SearchThread, sweeps: int) -> None:
        """Prices the whole shop from `now`, with the changeovers and the length of the best plan so far."""
        run, factory, options = self.run, self.factory, self.factory.arrays.options
        own.load_best()
        job_costs, slope = job_costs_for(factory, run.best.makespan, shortens=run.best.cost <= run.lower_bound)
        changeover = tuning.CHANGEOVER_SHARE * factory.mean_changeovers(own.state)[options["machine"]]
        self.settings["floor"] = tuning.FLOOR * slope
        work = tuning.WORK_MARGIN * options["work"] + changeover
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
        deadline = run.share_used + tuning.PRICING_SHARE
        for _ in range(sweeps):
            if run.going and run.share_used < deadline:
                self.reprice()

    def hour_values(self) -> dict[int, float]:
        """By machine and then by resource, what one more working tick of all its units would gain before long."""
        near, machines = self.multipliers.usage[:, : tuning.NEAR_BUCKETS], self.factory.arrays.capacity.machines
        turnover, open_time = (
            (near["mean_base"] * near["capacity"]).sum(axis=1),
            self.buckets.open[:, : tuning.NEAR_BUCKETS],
        )
        values = (turnover[: len(machines)] / open_time.sum(axis=1) * ~machines["is_unlimited"]).tolist()
        prices, resources = np.zeros(len(self.factory.instance.resources)), self.factory.instance.resources
        for resource, pool in enumerate(self.pools.members if self.pools else (), len(machines)):
            prices[list(pool)] += turnover[resource] / near["capacity"][resource].sum()
        values += [
            price * max(crew.capacity for crew in each.crews) / AMOUNT_SCALE
            for price, each in zip(prices.tolist(), resources, strict=True)
        ]
        scale = float(largest_weight(self.factory.objective))
        return {number: scale * value for number, value in enumerate(values)}

    def reprice(self) -> None:
        self.sweeps = min(self.sweeps, tuning.STEADY_SWEEPS)
        self.sweep(tuning.FIRST_STEP, tuning.STEP_DECAY, tuning.CONGESTION)


def _pace(factory: Factory) -> Array:
    """By option: the share of its work by which it delays its job, given that the next step may overlap it."""
    options, shared = factory.arrays.options, factory.shared
    if shared is None:
        return np.ones(len(options))
    allowed = np.zeros(factory.arrays.size)
    allowed[shared.allowances["earlier"]] = np.inf
    np.minimum.at(allowed, shared.allowances["earlier"], shared.allowances["work"])
    overlap = np.minimum(options["work"] - shared.modes["first_transfer"], allowed[options["operation"]])
    return np.maximum(tuning.LEAST_PACE, 1 - overlap / np.maximum(1, options["work"]))


def horizon_of(run: Run, factory: Factory) -> int:
    now = factory.instance.now
    return min(factory.horizon, now + int(tuning.HORIZON_MARGIN * max(0, run.best.makespan - now)))
