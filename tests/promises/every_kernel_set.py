"""Solves a shop with each kernel set, and prints the sets that it used and the functions that numba had to compile."""

import json

from numba.core import event

import solver
from solver.solving.options import read_options
from solver.solving.prepare import KERNEL_SETS, SHARED, kernel_set
from solver.solving.registry import ALGORITHMS
from tests.promises.stored_data import with_operators
from tests.support.shops import EXAMPLES, classic

BRIEFLY = {"seed": 1, "threads": 1, "time_budget_s": 600}


def solve_with_each():
    plain, crews = (solver.read_instance(each) for each in (classic(6, 4), with_operators()))
    factories = [solver.read_instance(EXAMPLES / name) for name in ("machine-shop.json", "gear-shop.json")]
    for algorithm in ALGORITHMS:
        options = read_options({"algorithm": algorithm})
        solver.solve(plain, algorithm=algorithm, max_iterations=3, **BRIEFLY)
        yield kernel_set(options, plain)
        for instance in (crews, *factories) if algorithm + SHARED in KERNEL_SETS else ():
            solver.replan(solver.solve(instance, algorithm=algorithm, max_iterations=2000, **BRIEFLY))
            yield kernel_set(options, instance)


if __name__ == "__main__":
    with event.install_recorder("numba:compile") as compiling:
        used = set(solve_with_each())
    compiled = {each.data["dispatcher"].py_func.__qualname__ for _, each in compiling.buffer}
    print(json.dumps({"used": sorted(used), "compiled": sorted(compiled)}))
