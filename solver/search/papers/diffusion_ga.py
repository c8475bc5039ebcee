"""Mattfeld's diffusion GA: genetic local search on a torus, where members mate only with their neighbours."""

from dataclasses import dataclass
from typing import NamedTuple

from solver.jit.compiler import Array, Row, helper, kernel, routine, signed
from solver.jit.random import below, uniform
from solver.search.papers.genetic.block_moves import ESTIMATE, FIRST, FORWARD, LAST, list_block_moves, new_move_list
from solver.search.papers.genetic.decoders import decode_jobs, decode_order, force_jobs, sort_by_start
from solver.search.papers.genetic.driver import genetic_algorithm
from solver.search.papers.genetic.operators import implant, random_jobs, shift_mutation, two_cuts
from solver.search.papers.genetic.parameters import patience_parameter
from solver.search.papers.genetic.population import Population, exchange, fitness, genes, set_fitness
from solver.search.papers.genetic.workspace import Workspace, halted, next_generation
from solver.search.papers.references import survey
from solver.search.parameters import parameter
from solver.search.special.classic.job_shop import JobShop
from solver.search.special.classic.kernels.graph import Graph, load, makespan, move, new_graph


@dataclass(frozen=True)
class Parameters:
    side: int = parameter(10, "The grid has this many rows and columns.", 2, 300)
    mutation_rate: float = parameter(0.5, "The chance that one gene of a child moves elsewhere.", 0, 1)
    tolerance: float = parameter(0.0, "A child replaces its parent unless it is longer by more than this share.", 0, 1)
    patience: int = patience_parameter(100)

    @property
    def population(self) -> int:
        return self.side**2


class State(NamedTuple):
    graph: Graph
    moves: Array


@kernel
def populate(shop: JobShop, work: Workspace, population: Population, state: State, settings: Row) -> None:
    for cell in range(population.size):
        random_jobs(shop, work, genes(population, cell))
        local_search(shop, work, population, state, cell)


@kernel
def breed(shop: JobShop, work: Workspace, population: Population, state: State, settings: Row) -> None:
    cells = population.size
    while next_generation(work):
        for cell in range(cells):
            one, other = neighbour(work, cell, settings.side), neighbour(work, cell, settings.side)
            mate = one if fitness(population, one) <= fitness(population, other) else other
            child = genes(population, cells + cell)
            low, high = two_cuts(work, shop.size)
            implant(shop, work, genes(population, mate), genes(population, cell), low, high, True, child)
            if uniform(work.random) < settings.mutation_rate:
                shift_mutation(work, child)
            local_search(shop, work, population, state, cells + cell)
        for cell in range(cells):
            if fitness(population, cells + cell) <= fitness(population, cell) * (1 + settings.tolerance):
                exchange(population, cell, cells + cell)


@helper
def neighbour(work: Workspace, cell: int, side: int) -> int:
    row, column = divmod(cell, side)
    step = 1 if below(work.random, 2) else side - 1
    return (row + step) % side * side + column if below(work.random, 2) else row * side + (column + step) % side


@routine
def local_search(shop: JobShop, work: Workspace, population: Population, state: State, place: int) -> None:
    """Steepest descent in the critical block neighbourhood. The member becomes the local optimum."""
    if halted(work):
        return
    graph, moves, jobs = state.graph, state.moves, genes(population, place)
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
    set_fitness(population, place, decode_order(shop, work, graph.order, signed(0)))
    force_jobs(shop, work, jobs)


ALGORITHM = genetic_algorithm(
    name="diffusion_ga",
    summary="Genetic local search on a grid with local mating. An iteration is a generation.",
    reference=survey("section 6"),
    parameters=Parameters,
    populate=populate,
    breed=breed,
    new_state=lambda shop, parameters: State(new_graph(shop), new_move_list(shop)),
)
