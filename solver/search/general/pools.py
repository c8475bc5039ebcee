"""Pricing people and tools. A *pool* is a set of them from which some need may choose.

A need is charged to its own pool and to every pool that contains it, so that a person with two skills counts only once.
"""

import collections
import functools
from collections.abc import Callable

import numpy as np

from solver.constraints.needs.staffing import FOR_ALL, FOR_RUN
from solver.decode.shared import Shared
from solver.decode.time_buckets import TimeBuckets
from solver.jit.compiler import Array
from solver.model.resources import AMOUNT_SCALE
from solver.model.timeline import Timeline
from solver.search.general.factory import Factory
from solver.search.general.kernels.job_subproblem import CHARGE
from solver.search.general.time_buckets import LEAST_OPEN, worked_since

STEPS_PER_BUCKET = 8  # at which it is looked up whether anyone of a pool is there
MOST_POOLS = 200  # of people and tools, the busiest first; each costs as much to price as a machine


class Pools:
    def __init__(self, factory: Factory, shared: Shared) -> None:
        self.factory, self.instance, options = factory, factory.instance, factory.arrays.options
        needs, candidates = shared.staffing.needs, shared.staffing.candidates.tolist()
        # A *demand* is one need of one option, for the share `length` of its work.
        counts = shared.modes["stop_need"] - shared.modes["first_need"]
        self.option = np.repeat(np.arange(len(options)), counts)
        need = _ranges(shared.modes["first_need"], counts)
        setup = (shared.modes["setup"] / np.maximum(1, options["work"]))[self.option]
        phase = needs["phase"][need]
        self.length = np.where(phase == FOR_ALL, 1, np.where(phase == FOR_RUN, 1 - setup, setup))
        self.changes_over, self.amount = phase != FOR_RUN, needs["amount"][need] / AMOUNT_SCALE
        self.is_machines = needs["is_machines"][need]

        sets: dict[frozenset[int], int] = {}
        ranges = needs[["first_candidate", "stop_candidate"]].tolist()
        set_of_need = [sets.setdefault(frozenset(candidates[slice(*each)]), len(sets)) for each in ranges]
        self.sets, self.set = list(sets), np.array(set_of_need, int)[need]
        self.members = self._most_wanted(np.bincount(self.set, self.length * options["work"][self.option], len(sets)))

    def _most_wanted(self, work: Array) -> list[frozenset[int]]:
        resources = self.instance.resources
        limited = [at for at, each in enumerate(self.sets) if not any(resources[one].is_unlimited for one in each)]
        limited.sort(key=lambda at: -work[at] / sum(resources[one].capacity for one in self.sets[at]))
        pools = [self.sets[at] for at in limited[:MOST_POOLS]]
        everyone = frozenset(one for at in limited for one in self.sets[at] if not resources[one].is_tool)
        return pools + [everyone] * (bool(everyone) and everyone not in pools)

    def charges(self, changeover_share: Array, load_share: Array, pace: Array) -> tuple[Array, Array]:
        """The charges in the order of the options, and how many each option has. The arguments are by option."""
        containing = [[at for at, pool in enumerate(self.members) if each <= pool] for each in self.sets]
        sizes, option = np.array([len(each) for each in containing], int), self.option
        length = self.length + changeover_share[option] * (self.changes_over - self.length)
        amount = self.amount * length * np.where(self.is_machines, load_share[option], 1) / pace[option]
        pools = np.array([at for each in containing for at in each], int)
        pool = pools[_ranges((np.cumsum(sizes) - sizes)[self.set], sizes[self.set])]
        count = max(1, len(self.members))
        keys, key = np.unique(np.repeat(option, sizes[self.set]) * count + pool, return_inverse=True)
        charges = np.zeros(len(keys), CHARGE)
        charges["resource"] = len(self.instance.machines) + keys % count
        charges["amount"] = np.bincount(key, np.repeat(amount, sizes[self.set]), len(keys))
        return charges, np.bincount(keys // count, minlength=len(pace))

    def offered(self, buckets: TimeBuckets) -> Array:
        """By resource and bucket: its capacity times its working time."""
        worked = _worked_between(buckets.now, buckets.edges.astype(np.int64))
        crews = (each.crews for each in self.instance.resources)
        return np.array([sum(capacity / AMOUNT_SCALE * worked(line) for line, capacity in own) for own in crews])

    def held_by_locks(self, buckets: TimeBuckets) -> Array:
        """By resource and bucket."""
        holdings, held = self.factory.locked.holdings, np.zeros((len(self.instance.resources), buckets.last))
        so_far = np.clip(buckets.edges, holdings["start"][:, None], holdings["end"][:, None])
        np.add.at(held, holdings["resource"], np.diff(so_far) * holdings["amount"][:, None] / AMOUNT_SCALE)
        return held

    def summed(self, by_resource: Array) -> Array:
        return np.array([by_resource[list(pool)].sum(axis=0) for pool in self.members])

    def attended(self, buckets: TimeBuckets) -> TimeBuckets:
        """The buckets with each machine open only as far as those whom its work needs are there."""
        resources, options, last = self.instance.resources, self.factory.arrays.options, buckets.last
        times = np.interp(np.linspace(0, last, last * STEPS_PER_BUCKET + 1), np.arange(last + 1), buckets.edges)
        worked, open_time = _worked_between(buckets.now, times.astype(np.int64)), buckets.open.copy()
        wanted = collections.defaultdict[int, collections.Counter[int]](collections.Counter)
        work = (self.length * options["work"][self.option]).tolist()
        for machine, at, length in zip(options["machine"][self.option].tolist(), self.set.tolist(), work, strict=True):
            wanted[machine][at] += length
        shifts = [{line for one in each for line, _ in resources[one].crews} for each in self.sets]
        present = {at: np.max([worked(line) for line in each], axis=0) for at, each in enumerate(shifts) if all(each)}
        total = np.bincount(options["machine"], options["work"])
        for machine, lengths in wanted.items():
            own, limiting = worked(self.instance.machines[machine].timeline), lengths.keys() & present.keys()
            whole = max(1, total[machine], sum(lengths[at] for at in limiting))
            lost = sum((np.maximum(0, own - present[at]) * (lengths[at] / whole) for at in limiting), 0 * own)
            open_time[machine, :last] -= lost.reshape(last, STEPS_PER_BUCKET).sum(axis=1)
        open_time[:, :last] = np.maximum(open_time[:, :last], LEAST_OPEN * max(buckets.open[:, :last].mean(), 1))
        return buckets._replace(open=open_time)


def _worked_between(now: int, times: Array) -> Callable[[Timeline | None], Array]:
    return functools.cache(lambda timeline: np.diff(worked_since(timeline, now, times)))


def _ranges(firsts: Array, counts: Array) -> Array:
    """All the numbers of these ranges, one range after another."""
    return np.arange(counts.sum()) + np.repeat(firsts - (np.cumsum(counts) - counts), counts)
