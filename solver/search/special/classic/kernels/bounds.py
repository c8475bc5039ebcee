"""Lower bounds on the makespan from single jobs and single machines."""

import numpy as np

from solver.bounds.jackson import jackson
from solver.jit.compiler import Array, allocating_kernel
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.one_machine import carlier, new_one_machine

# These limits keep the exact bound to about 10 ms at worst.
EXACT_MACHINES = 20  # the busiest ones are tried
MAX_EXACT_LOAD = 100  # operations on one machine
EXACT_NODES = 100  # of Carlier's search, for each machine


def lower_bound(shop: JobShop, *, compiled: bool = True) -> int:
    """The longest job, or the busiest machine even if it could interrupt work. The API runs this uncompiled."""
    bound = int((shop.work_before + shop.duration + shop.work_after).max())
    head, tail = boundary_times(shop)
    by_head = np.lexsort((head, shop.machine))
    head, duration, tail = head[by_head], shop.duration[by_head], tail[by_head]
    starts = shop.machine_start[:-1]
    # No machine's bound can exceed its ceiling, so most machines need no closer look.
    ceilings = np.maximum.reduceat(head, starts) + np.add.reduceat(duration, starts) + np.maximum.reduceat(tail, starts)
    for machine in np.flatnonzero(ceilings > bound):
        first, stop = shop.machine_start[machine : machine + 2]
        own = [column[first:stop] for column in (head, duration, tail)]
        value = _compiled_jackson(*own) if compiled else jackson(*(column.tolist() for column in own))
        bound = max(bound, value)
    return bound


def exact_machine_bound(shop: JobShop, halt: Array) -> int:
    """The largest optimum of a one-machine problem without interruptions, among those that are quickly solved."""
    bound, (head, tail) = 0, boundary_times(shop)
    problem = new_one_machine(MAX_EXACT_LOAD)
    busiest = np.argsort(-np.bincount(shop.machine, shop.duration))[:EXACT_MACHINES]
    for machine in busiest[np.diff(shop.machine_start)[busiest] <= MAX_EXACT_LOAD]:
        own = shop.machine_operations[shop.machine_start[machine] : shop.machine_start[machine + 1]]
        for column, values in ((problem.head, head), (problem.duration, shop.duration), (problem.tail, tail)):
            column[: len(own)] = values[own]
        length, is_optimal = carlier(problem, len(own), EXACT_NODES, halt)
        bound = max(bound, length if is_optimal else 0)
    return bound


def boundary_times(shop: JobShop) -> tuple[Array, Array]:
    """The least time that passes before and after each operation in any schedule."""
    sentinel = shop.jobs + shop.machine
    return np.maximum(shop.work_before, shop.release[sentinel]), np.maximum(shop.work_after, shop.delivery[sentinel])


_compiled_jackson = allocating_kernel(jackson)
