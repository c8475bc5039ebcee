"""Tabu search on one stretch of time after another, so that a move costs the same in a shop of any size."""

import itertools
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solver.jit.compiler import Array
from solver.search.run import Run
from solver.search.special.classic import memetic
from solver.search.special.classic.construction import LARGE_SHOP, forward_backward
from solver.search.special.classic.job_shop import JobShop, build_job_shop, mirrored, order_by
from solver.search.special.classic.kernels.bounds import lower_bound
from solver.search.special.classic.kernels.graph import heads, load, new_graph
from solver.search.special.classic.memetic import MemeticParams
from solver.search.special.classic.proofs import Prover
from solver.search.special.classic.tabu_thread import TabuThread, seconds_per_move

BLEND_STEPS = 8  # between earliest and latest starts; each blend brings other operations into one window


@dataclass(frozen=True)
class TabuWindowsParams:
    min_operations_per_machine: int = 20  # with fewer, a window holds too few of a machine's operations to reorder
    huge_shop: int = 30_000  # operations; above this, moves on the whole shop are so slow that windows suit any shape
    depth: int = 15  # operations for each machine that can be busy at once, so that each has a sequence to reorder
    tenure: int = 4  # short, because a move makes every arc that it reverses tabu
    deep_patience: int = 3000  # moves; windows that need more have had their quick gains, and are searched deeply:
    deep_depth: int = 25  # a wider window is slower, but its fixed edges hinder less,
    deep_tenure: int = 7  # and a long search of it needs a longer memory, or it circles
    widths: tuple[int, int] = (400, 5000)  # operations; a narrower one is too dear to build, and a wider one too slow
    jitter: tuple[float, float] = (0.7, 1.3)  # of the width, so that each sweep cuts the schedule in new places
    first_patience: float = 200  # moves; the first gains are quick, so the first sweeps are shallow
    stalled_gain: float = 0.02  # a sweep that closes no more of the gap to the bound calls for more patience
    patience_growth: float = 1.3  # gradual, so that the cheap gains at each depth are taken first
    reserved_sweeps: int = 10  # the patience grows only while the budget still holds this many sweeps
    # With more moves for each operation in the budget, a population takes over once the windows stall.
    memetic: MemeticParams = field(default_factory=MemeticParams)
    population_moves: int = 1000
    max_population_shop: int = 5000  # operations; beyond this, its moves cost more than those of the widest window


class Effort(NamedTuple):
    width: int  # of a window, in operations
    patience: int
    tenure: int


def suits_windows(shop: JobShop, params: TabuWindowsParams) -> bool:
    has_long_sequences = shop.size >= params.min_operations_per_machine * shop.machines
    return shop.size > LARGE_SHOP and (has_long_sequences or shop.size > params.huge_shop)


def search(run: Run, shop: JobShop, params: TabuWindowsParams) -> None:
    prover = Prover(run, shop)
    is_ample = run.affordable(seconds_per_move(shop.size)) > params.population_moves * shop.size
    improve_by_windows(run, shop, params, until_stuck=is_ample and shop.size <= params.max_population_shop)
    if run.going:
        memetic.search(run, shop, params.memetic, prover)


def improve_by_windows(run: Run, shop: JobShop, params: TabuWindowsParams, *, until_stuck: bool) -> None:
    """Sweeps with ever more patience, since the first gains are quick and later ones need a deeper search."""
    graph, mirror, generator = new_graph(shop), mirrored(shop), run.generator()
    order, makespan = run.best.solution, run.best.makespan
    busy_machines = min(shop.jobs, shop.machines)
    patience = params.first_patience
    while run.going and not ((is_deep := patience > params.deep_patience) and until_stuck):
        depth, tenure = (params.deep_depth, params.deep_tenure) if is_deep else (params.depth, params.tenure)
        width = int(np.clip(depth * busy_machines, *params.widths) * generator.uniform(*params.jitter))
        order = sweep_on_every_thread(run, shop, order, Effort(width, int(patience), tenure), generator)
        if run.going:
            order = forward_backward(shop, mirror, order)
        before, makespan = makespan, load(shop, graph, order)
        run.offer(order, makespan)
        if before - makespan <= params.stalled_gain * (before - run.lower_bound):
            affordable = run.affordable(seconds_per_move(width)) * width / shop.size / params.reserved_sweeps
            patience = min(params.patience_growth * patience, max(patience, affordable))


class Part:
    """Consecutive operations of an order as a shop of their own, with what precedes and follows them held fixed."""

    def __init__(self, shop: JobShop, operations: Array, release: Array, delivery: Array) -> None:
        self.operations = np.sort(operations)
        jobs, job = np.unique(shop.job[self.operations], return_inverse=True)
        machines, machine = np.unique(shop.machine[self.operations], return_inverse=True)
        self.sentinels = np.concatenate((jobs, shop.jobs + machines))
        boundary = release[self.sentinels], delivery[self.sentinels]
        self.shop = build_job_shop(job, machine, shop.duration[self.operations], boundary)
        self.order = np.searchsorted(self.operations, operations).astype(np.uint32)


def _raise_times(times: Array, shop: JobShop, operations: Array, values: Array) -> None:
    """Raises the time of each job and machine to the largest value of its `operations`."""
    np.maximum.at(times, shop.job[operations], values)
    np.maximum.at(times, shop.jobs + shop.machine[operations], values)


def sweep(run: Run, shop: JobShop, order: Array, effort: Effort, generator: np.random.Generator) -> Array:
    """One pass from the start to the end."""
    graph, order, (width, patience, tenure) = new_graph(shop), order.copy(), effort
    load(shop, graph, order)
    cuts = [0, *range(int(generator.integers(width // 2, width + 1)), shop.size - width // 2, width), shop.size]
    # Each window needs the tails of the work after it. A copy for each would be quadratic, so one array is built
    # from the last window backwards, and its changes are undone as the sweep advances.
    delivery, undo = shop.delivery.copy(), []
    for low, high in zip(cuts[-2:0:-1], cuts[:1:-1], strict=True):
        operations = order[low:high]
        sentinels = np.concatenate((shop.job[operations], shop.jobs + shop.machine[operations]))
        undo.append((sentinels, delivery[sentinels]))
        _raise_times(delivery, shop, operations, graph.tail[operations])
    release = shop.release.copy()
    for low, high in itertools.pairwise(cuts):
        if not run.going:
            break
        window = Part(shop, order[low:high], release, delivery)
        tabu = TabuThread(run, window.shop, generator)
        best, _ = tabu.improve(window.order, patience, tenure, lower_bound(window.shop))
        load(window.shop, tabu.graph, best)
        order[low:high] = window.operations[best]
        _raise_times(release, shop, window.operations, tabu.graph.end[: high - low])
        if undo:
            sentinels, earlier = undo.pop()
            delivery[sentinels] = earlier
    return order


def sweep_on_every_thread(
    run: Run, shop: JobShop, order: Array, effort: Effort, generator: np.random.Generator
) -> Array:
    """Each thread sweeps its own stretch of time. Neighbours split the slack at their cut, so their gains add up."""
    graph, width = new_graph(shop), effort.width
    makespan = load(shop, graph, order)
    earliest, latest = heads(shop, graph), makespan - graph.tail[: shop.size]
    # Sorting by any blend of earliest and latest times leaves the schedule as it is, but changes what a window holds.
    blend = int(generator.integers(0, BLEND_STEPS + 1))
    middle = blend * earliest + (BLEND_STEPS - blend) * latest + BLEND_STEPS // 2 * shop.duration
    order = order[order_by(middle[order])]
    count = max(1, min(run.threads, shop.size // width))
    shift = int(generator.integers(-width // 2, width // 2 + 1)) if shop.size >= 2 * count * width else 0
    cuts = [0, *(shop.size * part // count + shift for part in range(1, count)), shop.size]

    def boundary_at(cut: int) -> tuple[Array, Array]:
        """The releases of the part after the cut, and the deliveries of the part before it."""
        before, after = np.full((2, shop.jobs + shop.machines), -1)
        _raise_times(before, shop, order[:cut], graph.end[order[:cut]])
        _raise_times(after, shop, order[cut:], graph.tail[order[cut:]])
        meeting = (before + makespan - after) // 2
        crosses = (before >= 0) & (after >= 0)
        return np.where(crosses, meeting, 0), np.where(crosses, makespan - meeting, 0)

    generators, result = generator.spawn(count), order.copy()

    def sweep_own_part(thread: int) -> None:
        low, high = cuts[thread : thread + 2]
        release, _ = boundary_at(low)
        _, delivery = boundary_at(high)
        part = Part(shop, order[low:high], release, delivery)
        result[low:high] = part.operations[sweep(run, part.shop, part.order, effort, generators[thread])]

    run.on_threads(count, sweep_own_part)
    return result
