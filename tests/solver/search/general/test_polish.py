"""Annealing a whole plan."""

import threading
import time

import solver
from solver.search.general.polish import AnnealingParams, polish
from solver.search.general.rules import plan_by_rule
from solver.search.run import Limits, Run
from solver.solving.options import read_options
from solver.solving.prepare import prepare
from solver.solving.problem import build_problem
from tests.support.shops import classic


def test_it_spends_its_iterations_where_a_proved_plan_is_placed_at_a_higher_value():
    prepare("auto")
    problem = build_problem(solver.read_instance(classic(5, 5)), read_options({"objective": "flow_time"}))
    run = Run(Limits(time_budget_s=30, max_iterations=100), seed=0, threads=1, started=time.monotonic())
    _, own = plan_by_rule(run, problem.factory)
    run.makespan_bound = 0
    run.raise_bound(0)
    run.offer(own.plan(), own.makespan, 0)
    threading.Thread(target=run.watch_clock, daemon=True).start()
    polish(own, AnnealingParams())
    run.stop("completed")
    assert run.iterations == 100
