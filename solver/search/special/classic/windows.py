"""Tabu search on one stretch of time after another, so that a move costs the same in a shop of any size."""

import itertools

import numpy as np

from solver.jit.compiler import Array
from solver.search.run import Run
from solver.search.special.classic import tuning
from solver.search.special.classic.construction import forward_backward
from solver.search.special.classic.job_shop import JobShop, build_job_shop, mirrored, order_by
from solver.search.special.classic.kernels.bounds import lower_bound
from solver.search.special.classic.kernels.graph import heads, load, new_graph
from solver.search.special.classic.tabu_thread import TabuThread, seconds_per_move


def suits_windows(shop: JobShop) -> bool:
    has_long_sequences = shop.size >= tuning.MIN_OPERATIONS_PER_MACHINE * shop.machines
    return shop.size > tuning.LARGE_SHOP and (has_long_sequences or shop.size > tuning.HUGE_SHOP)


def is_deep(patience: float) -> bool:
    """Whether the quick gains are over, so that a window needs a long search."""
    return patience > tuning.STUCK_PATIENCE


def improve_by_windows(run: Run, shop: JobShop, *, until_stuck: bool) -> None:
    """Sweeps with ever more patience, since the first gains are quick and later ones need a deeper search."""
    graph, mirror, generator = new_graph(shop), mirrored(shop), run.generator()
    order, makespan = run.best.solution, run.best.makespan
    busy_machines = min(shop.jobs, shop.machines)
    patience = tuning.FIRST_WINDOW_PATIENCE
    while run.going and not (until_stuck and is_deep(patience)):
        depth = tuning.DEEP_WINDOW_DEPTH if is_deep(patience) else tuning.WINDOW_DEPTH
        usual_width = np.clip(depth * busy_machines, tuning.MIN_WINDOW, tuning.MAX_WINDOW)
        width = int(usual_width * generator.uniform(*tuning.WINDOW_JITTER))
        order = sweep_on_every_thread(run, shop, order, width, int(patience), generator)
        if run.going:
            order = forward_backward(shop, mirror, order)
        before, makespan = makespan, load(shop, graph, order)
        run.offer(order, makespan)
        if before - makespan <= tuning.STALLED_GAIN * (before - run.lower_bound):
            affordable = run.affordable(seconds_per_move(width)) * width / shop.size / tuning.RESERVED_SWEEPS
            patience = min(tuning.WINDOW_PATIENCE_GROWTH * patience, max(patience, affordable))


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


def sweep(run: Run, shop: JobShop, order: Array, width: int, patience: int, generator: np.random.Generator) -> Array:
    """One pass from the start to the end, in windows of `width` operations."""
    graph, order = new_graph(shop), order.copy()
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
    release, tenure = shop.release.copy(), tuning.DEEP_WINDOW_TENURE if is_deep(patience) else tuning.WINDOW_TENURE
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
    run: Run, shop: JobShop, order: Array, width: int, patience: int, generator: np.random.Generator
) -> Array:
    """Each thread sweeps its own stretch of time. Neighbours split the slack at their cut, so their gains add up."""
    graph = new_graph(shop)
    makespan = load(shop, graph, order)
    earliest, latest = heads(shop, graph), makespan - graph.tail[: shop.size]
    # Sorting by any blend of earliest and latest times leaves the schedule as it is, but changes what a window holds.
    steps = tuning.BLEND_STEPS
    blend = int(generator.integers(0, steps + 1))
    middle = blend * earliest + (steps - blend) * latest + steps // 2 * shop.duration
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
        if thread < count:
            low, high = cuts[thread : thread + 2]
            release, _ = boundary_at(low)
            _, delivery = boundary_at(high)
            part = Part(shop, order[low:high], release, delivery)
            result[low:high] = part.operations[sweep(run, part.shop, part.order, width, patience, generators[thread])]

    run.on_every_thread(sweep_own_part)
    return result
