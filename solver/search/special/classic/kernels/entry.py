"""Choosing the order in which jobs enter the shop, so that the busiest machines start early and work to the end.

Suppose that every machine takes the jobs in that one order. A path then runs along one machine up to some job, through
that job, and along another machine to the end. This is the path that Johnson's rule shortens for two machines. Here
annealing shortens a soft maximum over all jobs and pairs of machines, which factors into sums over single operations.
"""

import math
from typing import NamedTuple

import numpy as np

from solver.jit.compiler import Array, helper, kernel
from solver.jit.random import below, uniform
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.graph import copy

MAX_EXPONENT = 200  # a product of three such powers of e still fits a float


class Paths(NamedTuple):
    """Lengths as powers of e, so that joining two paths is a product and a soft maximum is a sum."""

    work: Array  # by operation
    reaching: Array  # by operation: less the time that its job takes to reach it
    leaving: Array  # by operation: its machine's load and its job's whole time, less its own work and the job's rest
    done: Array  # by machine: the work of the jobs so far


def entry_order(
    shop: JobShop, stretch: float, softness: float, temperatures: Array, random: Array, halt: Array
) -> Array:
    """`stretch` is a job's time in the shop over its work. `softness` is a time, and the unit of `temperatures`."""
    load = np.bincount(shop.machine, shop.duration)
    softness = max(softness, (load.max() + stretch * (shop.work_before + shop.duration).max()) / MAX_EXPONENT)
    leaving = load[shop.machine] - shop.duration + stretch * (shop.work_before + shop.duration)
    work, reaching, leaving = np.exp(np.array([shop.duration, -stretch * shop.work_before, leaving]) / softness)
    jobs = np.arange(shop.jobs)
    _anneal(shop, Paths(work, reaching, leaving, np.ones(shop.machines)), jobs, jobs.copy(), temperatures, random, halt)
    return jobs


@kernel
def _anneal(
    shop: JobShop, paths: Paths, jobs: Array, trial: Array, temperatures: Array, random: Array, halt: Array
) -> None:
    current = np.inf
    for temperature in temperatures:
        if halt[0]:
            return
        copy(jobs, trial)
        source, target = below(random, shop.jobs), below(random, shop.jobs)
        if below(random, 2):
            trial[source] = jobs[target]
        else:
            step = 1 if target > source else -1
            for place in range(source, target, step):
                trial[place] = jobs[place + step]
        trial[target] = jobs[source]
        length = _soft_longest_path(shop, paths, trial)
        if length <= current - temperature * math.log(uniform(random)):
            current = length
            copy(trial, jobs)


@helper
def _soft_longest_path(shop: JobShop, paths: Paths, jobs: Array) -> float:
    for machine in range(shop.machines):
        paths.done[machine] = 1
    total = 0.0
    for job in jobs:
        up_to_job, from_job = 0.0, 0.0
        for operation in range(np.uint64(shop.job_start[job]), np.uint64(shop.job_start[job + 1])):
            done = paths.done[shop.machine[operation]]
            up_to_job += done * paths.reaching[operation]
            from_job += paths.leaving[operation] / done
            paths.done[shop.machine[operation]] = done * paths.work[operation]
        total += up_to_job * from_job
    return math.log(total)
