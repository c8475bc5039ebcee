"""The factory engine's parts, set up as a solve would, for tests that call them directly."""

import solver
from solver.formats.warm_start import read_warm_start
from solver.search.general.rules import plan_by_rule
from solver.search.general.search_thread import SearchThread
from solver.search.run import warm_up_run
from solver.solving.options import read_options
from solver.solving.problem import FactoryProblem


def started(document, objective, seed=0, warm_start=None):
    """A problem, and a thread that holds its first plan."""
    instance = solver.read_instance(document)
    warm = warm_start and read_warm_start(instance, warm_start)
    problem, run = FactoryProblem(instance, read_options({"objective": objective}), warm), warm_up_run(10**9)
    run.seed, run.lower_bound = seed, -float("inf")
    problem.start(run, None)
    problem.factory, first = plan_by_rule(run, problem.factory)
    first.offer(run)
    own = SearchThread(run, problem.factory)
    own.load_best()
    return problem, own
