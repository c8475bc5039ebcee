"""The papers' worked examples, and what their operators promise. The papers count from 1."""

import functools
import itertools

import numba
import numpy as np
import pytest

import solver
from solver.formats.given_schedule import read_schedule
from solver.search.papers import binary_ga, ga, mp_cultural, msxf_ga, random_key_ga
from solver.search.papers.genetic.decoders import decode_jobs, decode_lists
from solver.search.papers.genetic.giffler_thompson import decode_priorities
from solver.search.papers.genetic.job_reinsertion import reinsert_job
from solver.search.papers.genetic.operators import implant, populate_with_random_jobs, precedence_preserving
from solver.search.papers.genetic.parameters import as_record
from solver.search.papers.genetic.population import new_population
from solver.search.papers.genetic.workspace import new_workspace
from solver.search.papers.shifting_bottleneck import tree_paths
from solver.search.papers.shifting_bottleneck_ga import cycle_crossover
from solver.search.papers.sxx_ga import exchange_subsequences
from solver.search.special.classic.kernels.one_machine import carlier, new_one_machine
from solver.solving.options import read_options
from solver.solving.prepare import prepare
from solver.solving.registry import ALGORITHMS
from solver.solving.solve import Earlier, Solve
from tests.support.exact import optimum
from tests.support.processes import eventually
from tests.support.shops import arrays, awkward, classic, hard, shop

PAPERS = [name for name, algorithm in ALGORITHMS.items() if ".papers." in algorithm.search.__module__]
SURVEY = shop([(1, 3), (2, 3), (3, 3)], [(1, 2), (3, 3), (2, 4)], [(2, 3), (1, 2), (3, 1)])
RAEESI_KOBTI = shop([(2, 1), (1, 2), (3, 3)], [(1, 2), (2, 1), (3, 2)], [(1, 2), (3, 4), (2, 1)])
OLIVEIRA = shop(
    [(1, 16), (2, 30), (3, 16), (4, 21)],
    [(3, 16), (1, 15), (4, 3), (2, 6)],
    [(2, 3), (4, 3), (1, 11), (3, 4)],
    [(1, 10), (3, 13), (4, 22), (2, 14)],
)


@functools.cache
def callable_from_python(step):
    return numba.njit(lambda *arguments: step(*arguments))


def call(step, *arguments):
    return callable_from_python(step)(*arguments)


def workshop(instance, seed=0):
    machines = sorted({step["machine"] for job in instance["jobs"] for step in job["operations"]})
    plain = arrays({**instance, "machines": [{"id": machine} for machine in machines]})
    return plain, new_workspace(plain, np.random.default_rng(seed), np.zeros(1, np.int64))


def genes(numbers):
    return np.array([int(number) - 1 for number in numbers], np.uint32)


def lists_of(plain, *sequences):
    return np.array(
        [
            np.flatnonzero((plain.job == job) & (plain.machine == machine))[0]
            for machine, jobs in enumerate(sequences)
            for job in genes(jobs)
        ],
        np.uint32,
    )


def test_wang_and_li_two_point_crossover():
    plain, work = workshop(shop([(1, 1)] * 3, [(1, 1)] * 2))
    child = np.zeros(5, np.uint32)
    call(implant, plain, work, genes("21211"), genes("11122"), 1, 4, False, child)
    assert child.tolist() == genes("11212").tolist()


def test_raeesi_and_kobti_lists_are_followed_but_for_left_shifts():
    plain, work = workshop(RAEESI_KOBTI)
    printed = lists_of(plain, "123", "123", "231")
    assert call(decode_lists, plain, work, printed, False) == 15
    assert work.slot_operation.tolist() == printed.tolist()
    assert call(decode_lists, plain, work, printed, True) == 13
    assert work.start[2] == 3  # job 1 fits in before the other two on machine 3


def test_the_survey_problem_in_three_representations():
    plain, work = workshop(SURVEY)
    matrix = lists_of(plain, "123", "312", "213")
    assert call(decode_lists, plain, work, matrix, False) == 12
    starts = work.start.tolist()
    assert starts == [0, 3, 8, 3, 5, 8, 0, 5, 11]

    state, bits = binary_ga.new_state(plain, binary_ga.Parameters(left_shifts=False)), np.zeros(9, np.uint32)
    call(binary_ga.force, plain, work, bits, state.locus)
    assert bits.tolist() == [1, 1, 0, 1, 0, 1, 1, 1, 0]  # by pair of jobs, along the first one's routing
    assert call(binary_ga.harmonize, plain, work, bits, state) == 12
    assert work.start.tolist() == starts

    assert call(decode_jobs, plain, work, genes("132132123")) <= 12


def test_harmonization_makes_a_schedule_of_any_string():
    plain, work = workshop(SURVEY)
    state = binary_ga.new_state(plain, binary_ga.Parameters(left_shifts=False))
    lengths = {
        call(binary_ga.harmonize, plain, work, np.array(bits, np.uint32), state)
        for bits in itertools.product((0, 1), repeat=9)
    }
    assert min(lengths) == optimum(SURVEY)
    assert max(lengths) <= plain.duration.sum()


@pytest.mark.parametrize(
    ("parents", "children"),
    [
        (("123456", "621345"), ("213456", "612345")),
        (("321564", "326451"), ("325164", "326415")),
        (("235614", "635421"), ("263514", "356421")),
        (("123456", "652143"), ("214365", "561234")),  # not the survey's: three pairs on one machine
    ],
)
def test_subsequence_exchange_makes_the_surveys_children(parents, children):
    _, work = workshop(classic(3, 3))
    one, other = map(genes, parents)
    call(exchange_subsequences, work, one, other)
    assert [one.tolist(), other.tolist()] == [genes(child).tolist() for child in children]


def test_harmonization_counts_only_waiting_operations_as_overtaken_and_prefers_the_earliest_start():
    # The lists deadlock at once: each job's first operation stands behind the other job's second.
    plain, work = workshop(shop([(3, 5), (1, 1), (2, 1)], [(2, 1), (1, 1)]))
    call(decode_lists, plain, work, lists_of(plain, "21", "12", "1"), False)
    assert work.placed.tolist() == [0, 3, 4, 1, 2]  # job 2 goes first, since job 1 is still on machine 3

    # Jobs 1 and 2 overtake job 4 on machine 1. Then job 3 has only that one ahead of it, and ties with job 4.
    plain, work = workshop(shop([(1, 1)], [(1, 1)], [(1, 1), (2, 1)], [(3, 9), (2, 1), (1, 1)]))
    call(decode_lists, plain, work, lists_of(plain, "4123", "34", "4"), False)
    assert work.placed.tolist() == [4, 0, 1, 2, 3, 5, 6]


@pytest.mark.parametrize("order", [1, 2, 3, 8])
def test_nsx_picks_the_best_string_that_many_steps_from_a_parent(order):
    plain, work = workshop(classic(4, 3))
    state = binary_ga.new_state(plain, binary_ga.Parameters(nsx_order=order, left_shifts=False))
    generator = np.random.default_rng(order)
    for _ in range(5):
        mother = generator.integers(0, 2, 18).astype(np.uint32)
        differing, father, child = generator.choice(18, 6, replace=False), mother.copy(), np.zeros_like(mother)
        father[differing] ^= 1
        call(binary_ga.neighbourhood_search, plain, work, state, mother, father, child)
        strings = [
            (parent ^ np.isin(np.arange(18), flipped)).tolist()
            for parent in (mother, father)
            for flipped in itertools.combinations(differing, order)
        ] or [mother.tolist()]
        lengths = [call(binary_ga.harmonize, plain, work, np.array(bits, np.uint32), state) for bits in strings]
        assert lengths[strings.index(child.tolist())] == min(lengths)


def test_giffler_and_thompson_equals_the_surveys_algorithm_1():
    for seed in range(20):
        plain, work = workshop(classic(6, 5, seed))
        priority = np.random.default_rng(seed).permutation(plain.size)
        waiting, ready, free, starts = set(plain.job_start[:-1].tolist()), [0] * plain.jobs, [0] * plain.machines, {}
        while waiting:
            start = {each: max(ready[plain.job[each]], free[plain.machine[each]]) for each in waiting}
            soonest, machine = min((start[each] + plain.duration[each], plain.machine[each]) for each in waiting)
            conflict = [each for each in waiting if plain.machine[each] == machine and start[each] < soonest]
            winner = min(conflict, key=priority.__getitem__)
            starts[winner] = start[winner]
            ready[plain.job[winner]] = free[machine] = start[winner] + plain.duration[winner]
            waiting = {each for each in waiting ^ {winner, int(plain.job_next[winner])} if each < plain.size}
        assert call(decode_priorities, plain, work, priority) == max(ready)
        assert work.start.tolist() == [starts[each] for each in range(plain.size)]


def test_the_roulette_of_msxf_has_the_odds_of_the_surveys_loop():
    _, work = workshop(SURVEY)
    makespans = np.array([5010, msxf_ga.NOT_DECODED, 5000, 5020])
    shares = np.bincount([call(msxf_ga.roulette, work, makespans, 10.0) for _ in range(3000)]) / 3000
    odds = np.exp([-1, -np.inf, 0, -2])
    assert shares == pytest.approx(odds / odds.sum(), abs=0.03)


def test_topographic_knowledge_remembers_every_generation_alike():
    plain, work = workshop(shop([(1, 1)], [(1, 1)]))
    culture = mp_cultural.new_culture(plain, mp_cultural.Parameters(population=10))
    for generation in range(400):
        culture.population.chromosomes[:] = (0, 1) if generation < 300 else (1, 0)
        call(mp_cultural.update_beliefs, plain, work, culture)
    assert culture.topographic.mean(axis=1) == pytest.approx([0.25, 0.75], abs=0.1)


def test_a_job_is_reinserted_although_steps_that_take_no_time_stand_out_of_order():
    for seed in range(60):
        plain, work = workshop(awkward(seed, 9, 9))
        call(decode_jobs, plain, work, np.random.default_rng(seed).permutation(plain.job))
        for job in range(plain.jobs):
            lists, others = work.slot_operation.copy(), np.zeros(plain.size, np.uint32)
            makespan = call(reinsert_job, plain, work, lists, job, 0, others)
            end, followed = work.start + plain.duration, plain.job_next < plain.size
            assert sorted(work.slot_operation) == list(range(plain.size))
            assert (end[followed] <= work.start[plain.job_next[followed]]).all()
            assert makespan == end.max()


def test_mp_cultural_counts_only_the_generations_that_it_made():
    parameters = {"migration_interval": 10**6}
    result = solver.solve(hard(), algorithm="mp_cultural", parameters=parameters, time_budget_s=0.2, threads=1)
    assert result.iterations < 10**6


def test_sb_2_follows_every_path_of_its_tree_once_and_beats_sb_1():
    paths = [tuple(ranks) for ranks in tree_paths(4)]
    assert paths == [(0, 0, 0, 0), (1, 0, 0, 0), (0, 1, 0, 0), (1, 1, 0, 0)]
    assert [len(list(tree_paths(machines))) for machines in (1, 2, 9)] == [1, 2, 27]
    first, tree = (
        solver.solve(classic(10, 9), algorithm="shifting_bottleneck", parameters={"procedure": kind}, time_budget_s=600)
        for kind in ("sb1", "sb2")
    )
    assert tree.makespan < first.makespan
    assert (tree.stop_reason, tree.iterations) == ("completed", 26)


@pytest.mark.parametrize("algorithm", ["ga", "cultural_ga"])
def test_wang_and_li_run_all_generations_unless_a_patience_ends_them(algorithm):
    limits = {"algorithm": algorithm, "seed": 1, "threads": 1, "max_iterations": 600, "time_budget_s": 600}
    whole, ended = (solver.solve(classic(8, 8), parameters={key: 5}, **limits) for key in ("restart_after", "patience"))
    assert whole.iterations == 600
    assert (ended.stop_reason, ended.iterations < 600) == ("stalled", True)


def test_ga_never_loses_its_best_member():
    plain, work = workshop(classic(8, 8))
    settings = as_record(ga.Parameters(mutation_rate=1, selection_pressure=0.5))
    population = new_population(20, plain.size)
    populate_with_random_jobs(plain, work, population, None, settings)
    work.tally["patience"] = 1000
    bests = []
    for _ in range(50):
        work.tally["pause_after"] += 1
        ga.breed(plain, work, population, None, settings)
        bests.append(population.makespans[population.row[:20]].min())
    assert bests == sorted(bests, reverse=True)
    assert bests[-1] < bests[0]


@pytest.mark.parametrize("algorithm", [name for name in PAPERS if hasattr(ALGORITHMS[name].parameters, "reversal")])
def test_a_schedule_found_backwards_is_feasible_forwards(algorithm):
    for seed in range(5):
        instance = awkward(seed, 12, 12)
        options = {"parameters": {"patience": 1, "population": 4}, "threads": 2, "max_iterations": 30}
        result = solver.solve(instance, algorithm=algorithm, seed=seed, **options)
        assert solver.check_schedule(instance, result.schedule).feasible


def test_oliveira_tails_and_keys():
    plain, work = workshop(OLIVEIRA)
    assert plain.work_after.tolist() == [67, 37, 21, 0, 24, 9, 6, 0, 18, 15, 4, 0, 49, 36, 14, 0]
    keys = [round(call(random_key_ga.tail_key, tail, 67, 0.0, 0.5), 2) for tail in plain.work_after]
    assert keys == [1, 0.55, 0.31, 0, 0.36, 0.13, 0.09, 0, 0.27, 0.22, 0.06, 0, 0.73, 0.54, 0.21, 0]
    assert (
        call(decode_priorities, plain, work, -(100 * np.array(keys)).astype(np.int64))
        == solver.solve(OLIVEIRA).makespan
    )


def test_oliveira_crossover_swaps_genes_3_4_and_16():
    draws = [0.64, 0.72, 0.75, 0.83, 0.26, 0.56, 0.28, 0.31, 0.09, 0.11, 0.37, 0.25, 0.23, 0.05, 0.40, 0.76]
    swapped = [call(random_key_ga.uniform_crossover, 1, 2, draw, 0.75) == (2, 1) for draw in draws]
    assert (np.flatnonzero(swapped) + 1).tolist() == [3, 4, 16]


def test_ppx_keeps_every_precedence_that_the_parents_share():
    plain, work = workshop(classic(5, 4))
    generator = np.random.default_rng(0)
    for _ in range(30):
        mother, father, child = (generator.permutation(plain.job) for _ in range(3))
        call(precedence_preserving, plain, work, mother, father, child)
        places = [np.argsort(jobs, kind="stable") for jobs in (mother, father, child)]
        in_mother, in_father, in_child = (place[:, None] < place for place in places)
        assert in_child[in_mother & in_father].all()


def test_cycle_crossover_leaves_each_machine_where_a_parent_had_it():
    one, other = genes("12345678"), genes("85213647")
    call(cycle_crossover, one, other, 0, np.zeros(8, np.int64))
    assert (one.tolist(), other.tolist()) == (genes("82315647").tolist(), genes("15243678").tolist())


def test_carlier_equals_trying_every_sequence():
    generator, problem = np.random.default_rng(0), new_one_machine(6)
    for _ in range(100):
        problem.head[:], problem.duration[:], problem.tail[:] = tasks = generator.integers(0, 12, (3, 6))

        def length(sequence, tasks=tasks):
            now = longest = 0
            for head, duration, tail in tasks.T[list(sequence)].tolist():
                now = max(now, head) + duration
                longest = max(longest, now + tail)
            return longest

        found, is_optimal = carlier(problem, 6, 10_000, np.zeros(1, np.int64))
        assert is_optimal
        assert found == length(problem.best) == min(map(length, itertools.permutations(range(6))))


@pytest.mark.parametrize(
    ("algorithm", "parameters"),
    [
        *(("binary_ga", {"crossover": kind, "population": 20}) for kind in ("one_point", "uniform", "nsx")),
        *(("permutation_ga", {"crossover": kind}) for kind in ("ppx", "gpmx")),
        ("binary_ga", {"left_shifts": False, "population": 20}),
        ("random_key_ga", {"first_population": "random", "replacement": "best_two", "tournament": 1}),
        ("cultural_ga", {"insertion": "every_generation"}),
        ("mp_cultural", {"knowledge": False, "mutation_rate": 1, "reinsertions": 1, "population": 10}),
        ("mp_cultural", {"migration_interval": 0, "population": 2, "sub_populations": 1, "reinsertions": 0}),
    ],
)
def test_each_option_evolves(algorithm, parameters):
    first, later = (
        solver.solve(classic(8, 8), algorithm=algorithm, parameters=parameters, seed=1, threads=1, max_iterations=count)
        for count in (1, 40)
    )
    assert later.makespan < first.makespan


@pytest.mark.parametrize("algorithm", PAPERS)
def test_a_resumed_search_keeps_the_stored_best_and_can_be_cancelled(algorithm):
    instance = solver.read_instance(hard())
    stored = solver.solve(instance, algorithm="tabu", max_iterations=20_000, seed=1, threads=1)
    prepare(algorithm)
    options = read_options({"algorithm": algorithm, "time_budget_s": 3000})
    search = Solve(instance, options, earlier=Earlier(read_schedule(instance, stored.schedule).plan))
    eventually(lambda: search.run.has_solution)
    search.cancel()
    assert search.result().makespan <= stored.makespan


def test_a_shop_too_large_for_a_method_is_refused_with_its_limit():
    with pytest.raises(solver.InvalidInput, match=r'binary_ga would need .* limit is 200 MB .*; "auto"'):
        solver.solve(classic(100, 20), algorithm="binary_ga")
