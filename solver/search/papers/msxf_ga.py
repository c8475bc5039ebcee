"""Yamada and Nakano's MSXF-GA: the crossover is a stochastic local search that drifts towards the other parent.

A member is an order of operations, followed by one gene that says whether it is right active, that is, an active
schedule of the mirrored shop.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.jit.compiler import Array, Row, helper, kernel, routine, signed
from solver.jit.random import below, uniform
from solver.search.papers.genetic.block_moves import FIRST, FORWARD, LAST, list_block_moves, new_move_list
from solver.search.papers.genetic.decoders import decode_jobs, decode_order, sort_by_start
from solver.search.papers.genetic.driver import genetic_algorithm
from solver.search.papers.genetic.operators import machine_list, random_jobs
from solver.search.papers.genetic.parameters import PAPER_MEAN_DURATION, population_parameter
from solver.search.papers.genetic.population import (
    Population,
    exchange,
    fitness,
    genes,
    rank,
    set_fitness,
    sort_indices,
)
from solver.search.papers.genetic.selection import tournament
from solver.search.papers.genetic.workspace import Workspace, halted, next_generation
from solver.search.papers.references import survey
from solver.search.parameters import parameter
from solver.search.special.classic.job_shop import JobShop, mirrored
from solver.search.special.classic.kernels.graph import Graph, copy, load, new_graph, reorder

TOURNAMENT = 2  # entrants for each parent: mild pressure, since the population is small
# In a deep local optimum the survey's loop may refuse millions of times. By then it draws every neighbour equally
# often, so after this many passes over them a roulette wheel picks one at once, with the odds that the loop would give.
PASSES_BEFORE_ROULETTE = 16
TIE_BREAKS = 2**20  # random values that order the moves which change the distance alike

TOWARDS, AWAY, UNBIASED = 1, -1, 0
RIGHT_ACTIVE = -1  # the place of that gene in a member; the order is all that comes before it
NOT_DECODED = -1


@dataclass(frozen=True)
class Parameters:
    population: int = population_parameter(20)
    steps: int = parameter(1000, "Accepted moves in each MSXF, MSMF or local search.", 1, 10**6)
    temperature: float = parameter(10.0, "Constant, on a scale where the mean duration is 50.", 0.01, 10**6)
    crossover_rate: float = parameter(0.5, "The chance of MSXF or MSMF instead of a plain local search.", 0, 1)
    reversal_rate: float = parameter(0.1, "The chance that a child changes between left and right active.", 0, 1)
    least_distance: int = parameter(10, "Parents nearer than this DG distance get MSMF instead of MSXF.", 0, 10**9)
    patience: int = parameter(1000, "Children without improvement before a restart; the maximum for never.", 1, 10**9)


class State(NamedTuple):
    mirror: JobShop
    graph: Graph
    guide: Array  # each operation's position in the second parent
    moves: Array
    queue: Array  # of the moves, in the order of preference
    preference: Array  # by move, the lowest first
    makespans: Array  # by move: that of its active schedule, or NOT_DECODED


@kernel
def populate(shop: JobShop, work: Workspace, population: Population, state: State, settings: Row) -> None:
    for place in range(population.size):
        if halted(work):
            return
        member = genes(population, place)
        member[RIGHT_ACTIVE] = work.tally[0].mirrored = place % 2
        own_shop = state.mirror if member[RIGHT_ACTIVE] else shop
        random_jobs(own_shop, work, member[:RIGHT_ACTIVE])
        decode_jobs(own_shop, work, member[:RIGHT_ACTIVE])
        copy(work.placed, member)
        set_fitness(population, place, fuse(own_shop, work, state, member[:RIGHT_ACTIVE], signed(UNBIASED), settings))


@kernel
def breed(shop: JobShop, work: Workspace, population: Population, state: State, settings: Row) -> None:
    child = population.size
    while next_generation(work):
        first = tournament(population, TOURNAMENT, work.random)
        second = tournament(population, TOURNAMENT, work.random, excluded=first)
        right_active = (genes(population, first)[RIGHT_ACTIVE] == 1) != (uniform(work.random) < settings.reversal_rate)
        own_shop, order = (state.mirror if right_active else shop), genes(population, child)[:RIGHT_ACTIVE]
        genes(population, child)[RIGHT_ACTIVE] = work.tally[0].mirrored = right_active

        orient(genes(population, second), right_active, order)
        for position in range(shop.size):
            state.guide[order[position]] = position
        orient(genes(population, first), right_active, order)
        bias = UNBIASED
        if uniform(work.random) < settings.crossover_rate:
            bias = AWAY if dg_distance(own_shop, work, order, state.guide) < settings.least_distance else TOWARDS
        set_fitness(population, child, fuse(own_shop, work, state, order, bias, settings))

        rank(population, population.size)
        is_new = True
        for place in range(population.size):
            is_new &= fitness(population, place) != fitness(population, child)
        if is_new and fitness(population, child) < fitness(population, population.size - 1):
            exchange(population, child, population.size - 1)


@helper
def orient(member: Array, right_active: bool, order: Array) -> None:
    """A member's order for the shop or its mirror image, whichever is asked for."""
    last = len(order) - 1
    for position in range(len(order)):
        order[position] = (
            member[position] if (member[RIGHT_ACTIVE] == 1) == right_active else last - member[last - position]
        )


@routine
def dg_distance(shop: JobShop, work: Workspace, order: Array, guide: Array) -> int:
    """The disjunctive arcs that point differently."""
    for position in range(shop.size):
        work.keys[order[position]] = position
    distance = 0
    for machine in range(shop.machines):
        operations = machine_list(shop, shop.machine_operations, machine)
        for index, one in enumerate(operations):
            for other in operations[:index]:
                distance += (work.keys[one] < work.keys[other]) != (guide[one] < guide[other])
    return distance


@routine
def fuse(shop: JobShop, work: Workspace, state: State, order: Array, bias: int, settings: Row) -> int:
    """The paper's algorithm 3. Replaces `order` with the best schedule met and returns its makespan."""
    graph, moves = state.graph, state.moves
    temperature = settings.temperature * shop.duration.sum() / shop.size / PAPER_MEAN_DURATION
    best = current = decode_order(shop, work, order, signed(0))
    sort_by_start(shop, work)
    copy(work.placed, order)
    for _ in range(settings.steps):
        load(shop, graph, work.placed)
        count = list_block_moves(shop, graph, current, work.random, moves)
        if count == 0 or halted(work):
            break
        queue = state.queue[:count]
        for index in range(count):
            queue[index], state.makespans[index] = index, NOT_DECODED
            change = np.sign(distance_change(graph, moves[index], state.guide)) if bias else 0
            state.preference[index] = bias * change * TIE_BREAKS + below(work.random, TIE_BREAKS)
        sort_indices(queue, state.preference)

        chosen, decoded = choose_neighbour(shop, work, state, queue, current, temperature, bias)
        if chosen != decoded:
            active_neighbour(shop, work, graph, moves[chosen])
        current = state.makespans[chosen]
        sort_by_start(shop, work)
        if current < best:
            best = current
            copy(work.placed, order)
    return best


@helper
def choose_neighbour(
    shop: JobShop, work: Workspace, state: State, queue: Array, current: int, temperature: float, bias: int
) -> tuple[int, int]:
    """Draws neighbours, mostly from the queue's front, until one is accepted. Also returns the last one decoded."""
    moves, makespans, decoded = state.moves, state.makespans, -1
    for _ in range(PASSES_BEFORE_ROULETTE * len(queue)):
        at = 0
        while bias and at + 1 < len(queue) and below(work.random, 2):
            at += 1
        chosen = queue[at]
        if makespans[chosen] == NOT_DECODED:
            makespans[chosen], decoded = active_neighbour(shop, work, state.graph, moves[chosen]), chosen
        if makespans[chosen] <= current - temperature * np.log(uniform(work.random)) or halted(work):
            return chosen, decoded
        for later in range(at + 1, len(queue)):
            queue[later - 1] = queue[later]
        queue[-1] = chosen
    return roulette(work, makespans[: len(queue)], temperature), decoded


@routine
def roulette(work: Workspace, makespans: Array, temperature: float) -> int:
    """A decoded neighbour, with a chance in proportion to exp(-makespan / temperature). This is the Gumbel trick."""
    chosen, least = 0, np.inf
    for index in range(len(makespans)):
        score = makespans[index] + temperature * np.log(-np.log(uniform(work.random)))
        if makespans[index] != NOT_DECODED and score < least:
            chosen, least = index, score
    return chosen


@routine
def active_neighbour(shop: JobShop, work: Workspace, graph: Graph, move: Array) -> int:
    """Decodes the active schedule nearest to the move's result, and leaves the graph as it was."""
    first, last, forward = move[FIRST], move[LAST], move[FORWARD] == 1
    second, last_but_one = signed(graph.machine_next[first]), signed(graph.machine_previous[last])
    unchanged = signed(graph.position[first])
    reorder(shop, graph, first, last, forward)
    makespan = decode_order(shop, work, graph.order, unchanged)
    reorder(shop, graph, second if forward else last, first if forward else last_but_one, not forward)
    return makespan


@helper
def distance_change(graph: Graph, move: Array, guide: Array) -> int:
    """What a move adds to the DG distance from the guide."""
    change, passed = 0, move[FIRST]
    while passed != move[LAST]:
        following = graph.machine_next[passed]
        earlier, later = (move[FIRST], signed(following)) if move[FORWARD] else (passed, move[LAST])
        change += 1 if guide[earlier] < guide[later] else -1
        passed = following
    return change


def new_state(shop: JobShop, parameters: Parameters) -> State:
    guide, moves = np.zeros(shop.size, np.int64), new_move_list(shop)
    queue, preference, makespans = np.zeros((3, 2 * shop.size), np.int64)
    return State(mirrored(shop), new_graph(shop), guide, moves, queue, preference, makespans)


ALGORITHM = genetic_algorithm(
    name="msxf_ga",
    summary="Genetic local search by multi-step crossover fusion. An iteration is one child.",
    reference=survey("sections 6.1 to 6.3"),
    parameters=Parameters,
    populate=populate,
    breed=breed,
    new_state=new_state,
    chromosome_length=lambda shop: shop.size + 1,
)
