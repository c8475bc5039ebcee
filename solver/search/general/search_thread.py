"""One thread's solution and workspaces, and its searches of the whole shop, driven in slices."""

from collections.abc import Callable

from solver.decode.cost_to_go import NO_COST_TO_GO
from solver.decode.delta_evaluation import new_move
from solver.decode.scores import BEST, MAKESPAN, OBJECTIVE
from solver.jit.compiler import NEVER
from solver.search.general.factory import Factory
from solver.search.general.kernels import annealing, tabu
from solver.search.general.kernels.dispatch import new_queues
from solver.search.general.working_solution import WorkingSolution
from solver.search.run import Run

COOLING_STEPS = 20  # at least so many slices, since the acceptance falls only between them
TABU_EXPIRY = 100_000  # iterations skipped between searches: longer than any tenure, which saves clearing the memory
FIRST_TEMPERATURE = 0.01  # of a typical operation; it steers itself from there


class SearchThread(WorkingSolution):
    def __init__(self, run: Run, factory: Factory) -> None:
        super().__init__(factory, run.generator())
        self.run, self.queues, self.memory = run, new_queues(factory.arrays), tabu.new_memory(factory.arrays)
        self.move, self.annealer = new_move(self.state), annealing.new_annealer(factory.arrays.size)
        self.thermostat = self.annealer.thermostat[0]
        self.thermostat["temperature"] = FIRST_TEMPERATURE * factory.typical_work

    def affordable(self, seconds_each: float) -> float:
        """How many iterations of this length the whole budget holds for this thread."""
        return self.run.affordable(seconds_each) / self.run.threads / max(1e-9, 1 - self.run.share_used)

    def load_best(self) -> None:
        self.load_incumbent(self.run.best)

    def anneal(self, moves: float, hot: float, cold: float, share: float = 1, focus: int = OBJECTIVE) -> None:
        """Lowers the acceptance over this many moves, or over this share of the budget if that ends sooner."""
        run, arrays, made, began = self.run, self.factory.arrays, 0, self.run.share_used
        share = max(1e-9, min(share, 1 - began))
        self.state.goal["focus"], self.annealer.path_state["uses_left"], self.thermostat["steered"] = focus, 0, NEVER
        slice_moves = 1 + int(min(moves, share * self.affordable(self.factory.seconds_per_move)) / COOLING_STEPS)
        while run.going and (progress := max(made / moves, (run.share_used - began) / share)) < 1:
            self.thermostat["acceptance"] = hot * (cold / hot) ** progress
            made += self._slice(
                lambda most: annealing.anneal(arrays, self.state, NO_COST_TO_GO, self.move, self.annealer, most),
                slice_moves,
            )
        self.state.goal["focus"] = OBJECTIVE

    def tabu(self, patience: int, tenure: int) -> None:
        """Until `patience` moves have brought nothing better."""
        is_proved = self.value() <= self.run.lower_bound
        self.state.goal["focus"] = MAKESPAN if is_proved and not self.factory.replan else OBJECTIVE
        spaces = self.factory.arrays, self.state, NO_COST_TO_GO, self.move, self.annealer, self.memory
        self._until_stuck(lambda most: tabu.search(*spaces, most), patience, tenure)

    def _until_stuck(self, search: Callable[[int], int], patience: int, tenure: int) -> None:
        counters = self.memory.counters[0]
        counters["iteration"] = counters["best_iteration"] = counters["iteration"] + TABU_EXPIRY
        counters["tenure"] = tenure
        while self.run.going and (left := patience - counters["iteration"] + counters["best_iteration"]) > 0:
            self._slice(search, int(left))

    def _slice(self, search: Callable[[int], int], most: int) -> int:
        before = self.state.scores[BEST].item()
        made = self.run.spend(search, most)
        if self.state.scores[BEST].item() != before:
            self.offer(self.run)
        return made


def new_team(run: Run, factory: Factory) -> list[SearchThread]:
    return [SearchThread(run, factory) for _ in range(run.threads)]
