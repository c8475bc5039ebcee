"""Compiling or loading an algorithm's kernels ahead of time, so that it never falls inside a budget.

A shop that shares more than machines has kernels of its own, so that no other shop has to wait for them. A *kernel set*
is named after its algorithm, with a suffix for such shops.
"""

from collections.abc import Callable
from pathlib import Path

import filelock
import numpy as np

from solver.decode.shared import shares_anything
from solver.formats.document import from_document
from solver.jit.cache import cache_root, fingerprint
from solver.model.instance import Instance
from solver.model.warm_start import WarmStart
from solver.search.general.algorithm import FactoryAlgorithm
from solver.search.run import warm_up_run
from solver.search.special.classic.job_shop import JobShop, build_job_shop
from solver.search.special.classic.kernels.bounds import lower_bound
from solver.search.special.classic.kernels.graph import load, new_graph
from solver.search.strategies import STRATEGIES
from solver.solving.options import Options, read_options
from solver.solving.problem import build_problem
from solver.solving.registry import ALGORITHMS, DEFAULT

WARM_UP_MOVES = 5000  # enough to get past the prices to the windows and to what follows them
SHARED = "+shared"
# These include the shared kernels.
SPECIAL = {f"{DEFAULT}+{each.kernels.name}": each.kernels for each in STRATEGIES if each.kernels}
# In the order in which they are worth having.
KERNEL_SETS = (
    DEFAULT,
    DEFAULT + SHARED,
    *SPECIAL,
    *(name for name in ALGORITHMS if name != DEFAULT),
    *(name + SHARED for name, each in ALGORITHMS.items() if name != DEFAULT and isinstance(each, FactoryAlgorithm)),
)

_prepared: set[str] = set()


def kernel_set(options: Options, instance: Instance) -> str:
    if not shares_anything(instance):
        return options.algorithm
    for name, kernels in SPECIAL.items() if options.algorithm == DEFAULT else ():
        if kernels.may_be_needed(instance, options.objective):
            return name
    return options.algorithm + SHARED


def is_compiled(name: str) -> bool:
    return _marker(name).exists()


def prepare(name: str, before_compiling: Callable[[], None] = lambda: None) -> None:
    if name in _prepared:
        return
    if is_compiled(name):
        _warm_up(name)
    else:
        before_compiling()
        # numba's cache is not safe for two writers, and algorithms share kernels.
        with filelock.FileLock(cache_root() / "compile.lock", poll_interval=0.05):
            _warm_up(name)
            _marker(name).touch()
    _prepared.add(name)


def _marker(name: str) -> Path:
    algorithm = ALGORITHMS[name.partition("+")[0]]
    # A factory's kernels are spread over many modules, all of which the problem's module imports.
    module = build_problem.__module__ if isinstance(algorithm, FactoryAlgorithm) else algorithm.search.__module__
    return cache_root() / f"{name}-{fingerprint(module)}.compiled"


def _warm_up(name: str) -> None:
    if name in SPECIAL:
        _warm_up_shared(DEFAULT)
        SPECIAL[name].warm_up(_shop_with_one_person())
        return
    if name.endswith(SHARED):
        _warm_up_shared(name.removesuffix(SHARED))
        return
    algorithm, shop = ALGORITHMS[name], _small_shop()
    run = warm_up_run(iterations=2)
    lower_bound(shop)
    algorithm.search(run, shop, algorithm.parameters())
    algorithm.warm_up(shop)
    load(shop, new_graph(shop), run.best.solution)
    if isinstance(algorithm, FactoryAlgorithm):
        _warm_up_factory(name)


def _warm_up_factory(name: str) -> None:
    """Solves one small shop for each search that `auto` may choose, and replans the last."""
    steps = _routings()
    plain = from_document({"jobs": [{"operations": routing} for routing in steps]})
    lagged = from_document(
        {"jobs": [{"operations": [{**step, "lag_after": 1} for step in routing]} for routing in steps]}
    )
    warm = None
    for instance, objective in ((lagged, "makespan"), (plain, "flow_time"), (lagged, "flow_time")):
        problem = build_problem(instance, read_options({"algorithm": name, "objective": objective}), warm)
        problem.search(run := warm_up_run(WARM_UP_MOVES), None)
        if instance is plain:
            warm = WarmStart(problem.plan(run.best), 0, 1, {}, [])


def _warm_up_shared(name: str) -> None:
    """Solves a small shop with a setter, and replans it with some work frozen behind its changeover."""
    machines = [
        {"id": at, "default_changeover": 1, "needs": [{"resource": "setter", "during": "setup"}]} for at in range(8)
    ]
    jobs = [{"operations": [{**step, "family": job} for step in routing]} for job, routing in enumerate(_routings())]
    instance = from_document({"resources": [{"id": "setter"}], "machines": machines, "jobs": jobs})
    warm = None
    for _ in range(2):
        problem = build_problem(instance, read_options({"algorithm": name, "objective": "flow_time"}), warm)
        problem.search(run := warm_up_run(WARM_UP_MOVES), None)
        warm = WarmStart(problem.plan(run.best), 0, run.best.makespan // 2, {}, [])


def _shop_with_one_person() -> Instance:
    jobs = [{"operations": [{**step, "needs": [{"resource": "Ada"}]} for step in routing]} for routing in _routings()]
    return from_document({"resources": [{"id": "Ada"}], "jobs": jobs})


def _routings() -> list[list[dict[str, int]]]:
    generator = np.random.default_rng(1)
    return [
        [{"machine": int(at), "duration": int(generator.integers(1, 100))} for at in generator.permutation(8)]
        for _ in range(8)
    ]


def _small_shop(size: int = 5) -> JobShop:
    generator = np.random.default_rng(1)
    machine = np.concatenate([generator.permutation(size) for _ in range(size)])
    return build_job_shop(np.repeat(np.arange(size), size), machine, generator.integers(1, 100, size * size))
