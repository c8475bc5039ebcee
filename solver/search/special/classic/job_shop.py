"""A plain job shop as the flat integer arrays that kernels search.

Operations are numbered in job order. After them come the *sentinels*, one per job and then one per machine. A
sentinel precedes the first and follows the last operation of its job or machine, so loops need no branch for
"has no neighbour". A solution is an *order*: all operations, each after its job's earlier ones.
"""

from typing import NamedTuple

import numpy as np

from solver.jit.compiler import Array

# These arrays hold a machine and a duration, and nothing else. Whole cycles only change a duration.
SUPPORTED_FEATURES = frozenset({"cycle_quantity"})


class JobShop(NamedTuple):
    size: int
    jobs: int
    machines: int
    duration: Array
    machine: Array
    job: Array
    job_previous: Array
    job_next: Array
    job_start: Array  # job j holds the operations from job_start[j] up to job_start[j + 1]
    machine_start: Array  # the same for machine_operations
    machine_operations: Array
    work_before: Array  # the job's release and earlier operations
    work_after: Array  # the job's later operations and delivery
    # By sentinel: when a job or machine is first free, and what must still follow it. Zero except in a window.
    release: Array
    delivery: Array
    is_window: bool


def build_job_shop(job: Array, machine: Array, duration: Array, boundary: tuple[Array, Array] | None = None) -> JobShop:
    """`job` ascends; jobs and machines are numbered from 0 without gaps. `boundary` is (release, delivery)."""
    size, jobs, machines = len(job), int(job[-1]) + 1, int(machine.max()) + 1
    release, delivery = boundary or np.zeros((2, jobs + machines), np.int64)
    job_start = _group_starts(job)
    job_previous, job_next = np.arange(-1, size - 1), np.arange(1, size + 1)
    job_previous[job_start[:-1]] = job_next[job_start[1:] - 1] = size + np.arange(jobs)
    work = np.concatenate(([0], np.cumsum(duration)))
    return JobShop(
        size=size,
        jobs=jobs,
        machines=machines,
        duration=duration.astype(np.int64),
        machine=machine.astype(np.uint32),
        job=job.astype(np.uint32),
        job_previous=job_previous.astype(np.uint32),
        job_next=job_next.astype(np.uint32),
        job_start=job_start,
        machine_start=_group_starts(machine),
        machine_operations=np.argsort(machine, kind="stable").astype(np.uint32),
        work_before=work[:-1] - work[job_start[job]] + release[job],
        work_after=work[job_start[job + 1]] - work[1:] + delivery[job],
        release=release,
        delivery=delivery,
        is_window=boundary is not None,
    )


def mirrored(shop: JobShop) -> JobShop:
    """The shop with time running backwards. Operation `o` becomes `size - 1 - o`."""
    release, delivery = (
        np.concatenate((times[: shop.jobs][::-1], times[shop.jobs :])) for times in (shop.delivery, shop.release)
    )
    boundary = (release, delivery) if shop.is_window else None
    return build_job_shop(shop.jobs - 1 - shop.job[::-1], shop.machine[::-1], shop.duration[::-1], boundary)


def mirrored_order(order: Array) -> Array:
    return (len(order) - 1 - order[::-1]).astype(np.uint32)


def order_by(times: Array) -> Array:
    """The order that sorts `times`, which must never fall along a job."""
    return np.argsort(times, kind="stable").astype(np.uint32)


def order_of(shop: JobShop, start: Array) -> Array:
    """The order of a feasible schedule. Of operations that start together, those that take no time go first."""
    return order_by(2 * start + (shop.duration > 0))


def in_job_order(shop: JobShop, operations: Array) -> Array:
    """The order in which the jobs take the same turns as in `operations`, which may be in any sequence."""
    order = np.empty(shop.size, np.uint32)
    order[np.argsort(shop.job[operations], kind="stable")] = np.arange(shop.size)
    return order


def random_order(shop: JobShop, generator: np.random.Generator) -> Array:
    return in_job_order(shop, generator.permutation(shop.size))


def _group_starts(group: Array) -> Array:
    return np.concatenate(([0], np.cumsum(np.bincount(group))))
