"""Listing projected models: after each, a clause rules out its values on the shown variables."""

from collections import deque

from dppsz_cli.engines.engine import EXHAUSTED, Answer, Problem, Sequential, Slice
from dppsz_cli.engines.learn.turns import LearningSearch
from dppsz_cli.jit import Array, Bools, kernel
from dppsz_cli.learning.learner import Learner
from dppsz_cli.learning.search import add_learned
from dppsz_cli.learning.state import ORIGINAL, Solver
from dppsz_cli.learning.trail import assign, backtrack

_LONGEST_TURN = 2**25  # ticks; its models wait in memory until it ends
_TICKS_PER_MODEL = 50_000


class ProjectedModels(Sequential):
    def __init__(self, problem: Problem, shown: Array) -> None:
        self._found: deque[Array] = deque()
        super().__init__(lambda: _Lister(problem, shown, self._found))

    @property
    def found(self) -> deque[Array]:
        return self._found

    def plan(self, ticks: int) -> list[Slice]:
        return super().plan(min(ticks, _LONGEST_TURN))


class _Lister(LearningSearch):
    def __init__(self, problem: Problem, shown: Array, found: deque[Array]) -> None:
        super().__init__(problem, Learner(problem.cnf, None))
        self._shown, self._found = shown, found

    def _take_model(self) -> Answer | None:
        solver = self._learner.solver
        self._found.append(solver.trail.values[::2].copy())
        solver.counters.ticks += _TICKS_PER_MODEL + len(self._shown)
        return None if _block(solver, self._shown) else EXHAUSTED


@kernel
def _block(solver: Solver, shown: Bools) -> bool:
    """Go back just far enough for the clause to be open. False if it is empty."""
    counters, trail, clause, size = solver.counters, solver.trail, solver.analysis.learned, 0
    for at in range(counters.assigned - 1, -1, -1):
        clause[size] = trail.literals[at] ^ 1
        size += shown[clause[size] >> 1] and trail.reasons[clause[size] >> 1].level > 0
    if size == 0:
        return False
    counters.learned_size = size
    highest = trail.reasons[clause[0] >> 1].level
    second = trail.reasons[clause[1] >> 1].level if size > 1 else 0
    backtrack(counters, trail, solver.order, min(second, highest - 1), True)
    reason = add_learned(solver, ORIGINAL)
    if second < highest:
        assign(counters, trail, clause[0], reason)
    return True
