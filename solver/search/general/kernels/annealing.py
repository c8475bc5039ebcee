"""Simulated annealing of a window or of the whole shop. Every move is evaluated exactly."""

from typing import NamedTuple

import numpy as np

from solver.decode.arrays import FactoryArrays
from solver.decode.cost_to_go import CostToGo
from solver.decode.delta_evaluation import Move, evaluate, keep, undo
from solver.decode.scores import (
    ABSOLUTE_NOISE,
    BEFORE,
    BEST,
    CURRENT,
    OBJECTIVE,
    compare,
    criteria_in_play,
    tiebreak_rise,
    value_of,
)
from solver.decode.solution import save_best, score_afresh
from solver.decode.state import State
from solver.jit.compiler import Array, Row, helper, kernel, signed
from solver.jit.random import below, uniform
from solver.jit.records import record
from solver.search.general.kernels.moves import PATH, draw_move
from solver.search.general.kernels.sorting import QUARTERS, sort_window

EFFORT_PER_SLICE = 300_000  # operations retimed, which takes about 10 ms
MOVES_PER_SORT = 4  # for each operation in the window; sorting then takes about a twentieth of the time
STEERING = 0.02  # how fast the temperature follows the acceptance

# For its next `steered` moves, the temperature steers itself so that the share `acceptance` of worsening moves is
# taken, whatever the scale of the costs. `steered_to` is where that left it. After that, each move cools it.
THERMOSTAT = record("steered unsorted", reals="temperature acceptance steered_to cooling")


class Annealer(NamedTuple):
    thermostat: Array
    path: Array
    path_state: Array


def new_annealer(size: int) -> Annealer:
    return Annealer(np.zeros(2, THERMOSTAT), np.zeros(size, np.int64), np.zeros(3, PATH))  # padded to a cache line


@kernel
def anneal(
    arrays: FactoryArrays, state: State, cost_to_go: CostToGo, move: Move, annealer: Annealer, iterations: int
) -> int:
    """Returns the moves made, which are fewer than asked once a slice is used up. Only the whole shop keeps a best."""
    thermostat, window, goal, scores = annealer.thermostat[0], state.window[0], state.goal[0], state.scores
    made, is_unsaved, last_effort = 0, False, move.tally[0].effort + EFFORT_PER_SLICE
    while made < iterations and move.tally[0].effort < last_effort:
        made += 1
        thermostat.unsorted += 1
        if thermostat.unsorted > MOVES_PER_SORT * (window.stop - window.first):
            thermostat.unsorted = 0
            if is_unsaved and state.sharing is not None:  # tidying the loads may change the plan
                save_best(arrays, state)
                is_unsaved = False
            sort_window(arrays, state, cost_to_go, below(state.random, signed(QUARTERS + 1)))
            if not window.is_priced:
                score_afresh(arrays, state)
        rise = np.inf
        if draw_move(arrays, state, cost_to_go, move, annealer.path, annealer.path_state[0]):
            evaluate(arrays, state, cost_to_go, move)
            rise = rise_of(state)
        is_taken = _accepts(thermostat, state.random, rise)
        standing = 0
        if is_taken and not window.is_priced:
            standing = compare(scores[CURRENT], scores[BEST], goal, criteria_in_play(goal))
        # Saving costs a pass over the shop, so a descent is saved once, in place of the move that would leave it.
        leaves_best = is_unsaved and standing > 0
        if is_taken and not leaves_best:
            keep(state, move)
        else:
            undo(arrays, state, move)
        if standing < 0:
            scores[BEST], is_unsaved = scores[CURRENT], True
        elif leaves_best:
            save_best(arrays, state)
            is_unsaved = False
    if is_unsaved:
        save_best(arrays, state)
    return made


@helper
def rise_of(state: State) -> float:
    """What the move that is being tried adds to the energy."""
    new, old, goal = state.scores[CURRENT], state.scores[BEFORE], state.goal[0]
    if state.window[0].is_priced:
        setups, disturbance = new.setups - old.setups, new.disturbance - old.disturbance
        exact = goal.changeover_time * setups + goal.disturbance * disturbance
        return new.cost_to_go - old.cost_to_go + exact
    standing = compare(new, old, goal, goal.focus)
    if standing:
        return np.inf if standing > 0 else -np.inf
    rise = value_of(new, goal, goal.focus) - value_of(old, goal, goal.focus)
    return rise + tiebreak_rise(new, old, goal) if goal.focus == OBJECTIVE else rise


@helper
def _accepts(thermostat: Row, random: Array, rise: float) -> bool:
    is_worse = ABSOLUTE_NOISE < rise < np.inf
    is_taken = rise < -thermostat.temperature * np.log(uniform(random)) if is_worse else rise < np.inf
    if thermostat.steered > 0:
        thermostat.steered -= 1
        if is_worse:
            thermostat.temperature *= 1 + STEERING * (thermostat.acceptance - is_taken)
        thermostat.steered_to = thermostat.temperature
    else:
        thermostat.temperature *= thermostat.cooling
    return is_taken
