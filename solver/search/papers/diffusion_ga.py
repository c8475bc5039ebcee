"""Mattfeld's diffusion GA: genetic local search on a torus, where members mate only with their neighbours."""

from dataclasses import dataclass
from typing import NamedTuple

from solver.jit.compiler import Array, Row, helper, kernel, routine, signed
from solver.jit.random import below, uniform
from solver.search.papers.genetic.block_moves import ESTIMATE, FIRST, FORWARD, LAST, list_block_moves, new_move_list
from solver.search.papers.genetic.decoders import decode_jobs, decode_order, force_jobs, sort_by_start
from solver.search.papers.genetic.driver import evolve, patience_parameter, rate_parameter, slow_decoding
from solver.search.papers.genetic.operators import implant, random_jobs, shift_mutation, two_cuts
from solver.search.papers.genetic.population import Population, exchange, fitness, genes, new_population, set_fitness
from solver.search.papers.genetic.workspace import Workspace, halted, next_generation
from solver.search.papers.references import survey
from solver.search.parameters import parameter
from solver.search.run import Run
from solver.search.special.classic.algorithm import Algorithm
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.graph import Graph, load, makespan, move, new_graph


@dataclass(frozen=True)
class Parameters:
    side: int = parameter(10, "The grid has this many rows and columns.", 2, 300)
    mutation_rate: float = rate_parameter(0.5, "The chance that one gene of a child moves elsewhere.")
    tolerance: float = rate_parameter(0.0, "A child replaces its parent unless it is longer by more than this share.")
    patience: int = patience_parameter(100)


class State(NamedTuple):
    population: Population
    graph: Graph
    moves: Array


@kernel
def populate(shop: JobShop, work: Workspace, state: State, settings: Row) -> None:
    for cell in range(state.population.size):
        random_jobs(shop, work, genes(state.population, cell))
        local_search(shop, work, state, cell)


@kernel
def breed(shop: JobShop, work: Workspace, state: State, settings: Row, generations: int) -> int:
    population, cells = state.population, state.population.size
    for made in range(generations):
        if not next_generation(work, settings.patience):
            return made
        for cell in range(cells):
            one, other = neighbour(work, cell, settings.side), neighbour(work, cell, settings.side)
            mate = one if fitness(population, one) <= fitness(population, other) else other
            child = genes(population, cells + cell)
            low, high = two_cuts(work, shop.size)
            implant(shop, work, genes(population, mate), genes(population, cell), low, high, True, child)
            if uniform(work.random) < settings.mutation_rate:
                shift_mutation(work, child)
            local_search(shop, work, state, cells + cell)
        for cell in range(cells):
            if fitness(population, cells + cell) <= fitness(population, cell) * (1 + settings.tolerance):
                exchange(population, cell, cells + cell)
    return generations


@helper
def neighbour(work: Workspace, cell: int, side: int) -> int:
    row, column = divmod(cell, side)
    step = 1 if below(work.random, 2) else side - 1
    return (row + step) % side * side + column if below(work.random, 2) else row * side + (column + step) % side


@routine
def local_search(shop: JobShop, work: Workspace, state: State, place: int) -> None:
    """Steepest descent in the critical block neighbourhood. The member becomes the local optimum."""
    if halted(work):
        return
    graph, moves, jobs = state.graph, state.moves, genes(state.population, place)
    decode_jobs(shop, work, jobs)
    sort_by_start(shop, work)
    length = load(shop, graph, work.placed)
    for _ in range(shop.size):  # estimates can mislead, so the descent needs a limit
        best, promised = -1, length
        for index in range(list_block_moves(shop, graph, length, work.random, moves)):
            if moves[index, ESTIMATE] < promised:
                best, promised = index, moves[index, ESTIMATE]
        if best < 0 or halted(work):
            break
        move(shop, graph, moves[best, FIRST], moves[best, LAST], moves[best, FORWARD] == 1)
        length = makespan(shop, graph)
    set_fitness(state.population, place, decode_order(shop, work, graph.order, signed(0)))
    force_jobs(shop, work, jobs)


def new_state(shop: JobShop, parameters: Parameters) -> State:
    return State(new_population(parameters.side**2, shop.size), new_graph(shop), new_move_list(shop))


def search(run: Run, shop: JobShop, parameters: Parameters) -> None:
    evolve(run, shop, parameters, new_state, populate, breed)


ALGORITHM = Algorithm(
    name="diffusion_ga",
    summary="Genetic local search on a grid with local mating. An iteration is a generation.",
    reference=survey("section 6"),
    parameters=Parameters,
    search=search,
    objection=slow_decoding,
    genes=lambda shop, parameters: parameters.side**2 * shop.size,
)
