"""Listing models: after each, a clause rules out its values on the shown variables."""

from collections import deque

import numpy as np

from dppsz_cli.cdcl.learner import Learner
from dppsz_cli.cdcl.search import add_learned
from dppsz_cli.cdcl.state import IRREDUNDANT, NO_CLAUSE, State
from dppsz_cli.cdcl.trail import assign, backtrack
from dppsz_cli.engines.engine import Sequential
from dppsz_cli.engines.learn.search import LearningSearch
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import EXHAUSTED, Answer, Slice
from dppsz_cli.jit import Array, Bools, kernel

_LONGEST_TURN = 2**25  # ticks; its models wait in memory until it ends
_TICKS_PER_MODEL = 50_000


class ModelListing(Sequential):
    def __init__(self, problem: Problem) -> None:
        shown = np.ones(problem.cnf.variables, np.bool_) if problem.shown is None else problem.shown
        self.found: deque[Array] = deque()
        super().__init__(lambda: _Lister(problem, shown, self.found))

    def plan(self, ticks: int) -> list[Slice]:
        return super().plan(min(ticks, _LONGEST_TURN))


class _Lister(LearningSearch):
    def __init__(self, problem: Problem, shown: Array, found: deque[Array]) -> None:
        super().__init__(problem, Learner(problem.cnf, None))
        self._learner.try_luck(len(problem.cnf.literals))
        self._shown, self.found = shown, found
        self._shows_all = bool(shown.all())

    def _take_model(self) -> Answer | None:
        solver = self._learner.solver
        self.found.append(solver.trail.values[::2].copy())
        solver.counters.ticks += _TICKS_PER_MODEL + len(self._shown)
        return None if _block(solver, self._shown, self._shows_all) else EXHAUSTED


@kernel
def _block(solver: State, shown: Bools, shows_all: bool) -> bool:
    """Go back just far enough for the clause to be open. False if it is empty.

    A whole model follows from its decisions, so they are all that its clause needs.
    """
    counters, trail, clause, size = solver.counters, solver.trail, solver.analysis.learned, 0
    for at in range(counters.assigned - 1, -1, -1):
        clause[size] = trail.literals[at] ^ 1
        reason = trail.reasons[clause[size] >> 1]
        is_needed = reason.clause == NO_CLAUSE if shows_all else shown[clause[size] >> 1]
        size += is_needed and reason.level > 0
    if size == 0:
        return False
    counters.learned_size = size
    highest = trail.reasons[clause[0] >> 1].level
    second = trail.reasons[clause[1] >> 1].level if size > 1 else 0
    backtrack(counters, trail, solver.order, min(second, highest - 1), True)
    added = add_learned(solver, IRREDUNDANT)
    if second < highest:
        assign(counters, trail, clause[0], added)
    return True
