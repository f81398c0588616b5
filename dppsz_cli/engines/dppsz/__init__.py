"""`dppsz`: Theorem 1 on the bit-sliced tree.

Half the ticks go to the last round of the first order, its whole tree, which proves UNSAT. The
other half go to the budgeted rounds, which carry the bound.
"""

from dppsz_cli.engines.cube_search import CubeSearch
from dppsz_cli.engines.dppsz.ordered import OrderedWalker
from dppsz_cli.engines.engine import (
    Engine,
    Problem,
    Progress,
    Search,
    Sequential,
    Slice,
    Statistics,
)
from dppsz_cli.jit.clock import loading
from dppsz_cli.lanes.tree import require_fit

_HEAD_START = 2**24  # ticks; most small formulas end within it, and never load the rounds' kernels


def start(problem: Problem) -> Engine:
    require_fit(problem.cnf, "the engine dppsz")
    tree = CubeSearch(OrderedWalker, problem.cnf, problem.goal)
    return tree if problem.goal.is_exhaustive else Dppsz(problem, tree)


class Dppsz(Engine):
    def __init__(self, problem: Problem, tree: CubeSearch) -> None:
        self._problem = problem
        self._tree = tree
        self._rounds = Sequential(self._start_rounds)

    @property
    def tree(self) -> CubeSearch:
        return self._tree

    @property
    def progress(self) -> Progress:
        return self._tree.progress

    @property
    def ticks(self) -> int:
        return self.tree.ticks + self._rounds.ticks

    @property
    def statistics(self) -> Statistics:
        rounds, tree = self._rounds.statistics, self.tree.statistics
        if "guesses" in rounds:
            return {"tau": self._problem.tau, "answered_by": "round", **rounds}
        if self.tree.guesses is not None or not any(map(len, self.tree.groups)):
            return {"tau": self._problem.tau, "answered_by": "whole tree", "order": 0, **tree}
        return {"tau": self._problem.tau, **tree, **rounds}

    def plan(self, ticks: int) -> list[Slice]:
        due = max((self.ticks + ticks + 1) // 2, _HEAD_START)
        for_tree = min(max(due - self.tree.ticks, 0), ticks)
        rounds = self._rounds.plan(ticks - for_tree) if for_tree < ticks else []
        return rounds + (self.tree.plan(for_tree) if for_tree else [])

    def _start_rounds(self) -> Search:
        with loading.under_way():
            from dppsz_cli.engines.dppsz.rounds import Rounds

        return Rounds(self._problem)
