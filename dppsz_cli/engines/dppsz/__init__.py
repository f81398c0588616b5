"""`dppsz`: Theorem 1, with the first order chosen for the formula.

Most ticks go to the last round of the first order, its whole tree, which proves UNSAT. A constant
share goes to the budgeted rounds, which carry the bound.
"""

from typing import TYPE_CHECKING

from dppsz_cli.engines.cube_search import CubeSearch, TreeEngine
from dppsz_cli.engines.dppsz.ordered import OrderedStrategy
from dppsz_cli.engines.engine import (
    Engine,
    Memo,
    Problem,
    Progress,
    Search,
    Sequential,
    Slice,
    Statistics,
)
from dppsz_cli.jit.clock import loading
from dppsz_cli.lanes.strategy import Size, Strategy
from dppsz_cli.lanes.tree import fits, require_fit

if TYPE_CHECKING:
    from dppsz_cli.engines.dppsz.choice import Chooser
    from dppsz_cli.engines.dppsz.rounds import Rounds

# Most small formulas end within these ticks, in the file's own order and with one kernel.
OPENING = 2**22
_SURVEY_AT = {1: OPENING, 2: 2**24}
_HEAD_START = 2**26
ROUNDS_SHARE = 1 / 16  # they have hardly ever answered first, and any constant keeps the bound


def start(problem: Problem) -> Engine:
    if problem.goal.wanted > 1:
        require_fit(problem.cnf, "listing")
        return CubeSearch(OrderedStrategy(problem.cnf, problem.goal))
    return Dppsz(problem)


class Dppsz(TreeEngine):
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._has_rounds = fits(problem.cnf) and not problem.goal.counting
        self._surveyed = 0
        self._is_directed = False  # someone else says when to survey
        self._chooser: Chooser | None = None
        self._rounds = Sequential(self._start_rounds)
        self._started: Rounds | None = None
        self._saved_rounds: list[int] = []
        self._retired_ticks = 0
        self._tree = CubeSearch(OrderedStrategy(problem.cnf, problem.goal))
        if problem.memo is not None:
            self._adopt(self._choose().recalled_strategy(problem.memo))
            self._saved_rounds = problem.memo.get("rounds", [])
        elif not fits(problem.cnf):
            self._survey(1)
            if isinstance(self._tree.strategy, OrderedStrategy):
                require_fit(problem.cnf, "without a circuit of few inputs, the engine dppsz")

    @property
    def tree(self) -> CubeSearch:
        return self._tree

    @property
    def ticks(self) -> int:
        return self._tree.ticks + self._retired_ticks + self._rounds.ticks

    @property
    def progress(self) -> Progress:
        return self._tree.progress

    @property
    def statistics(self) -> Statistics:
        rounds, tree, strategy = self._rounds.statistics, self._tree.statistics, self._tree.strategy
        known: Statistics = {"tau": self._problem.tau}
        known["numbering"] = self._chooser.name if self._chooser else "file"
        is_simulated = not isinstance(strategy, OrderedStrategy)
        if is_simulated:
            known["inputs"] = len(strategy.names)
        if "guesses" in rounds:
            return {**known, "answered_by": "round", **rounds}
        if self._tree.guesses is not None or not self._tree.open_cubes:
            how = "gate program" if is_simulated else "whole tree"
            return {**known, "answered_by": how, "order": 0, **tree}
        return {**known, **tree, **rounds}

    def survey(self, depth: int) -> None:
        self._is_directed = True
        self._survey(depth)

    def _survey(self, depth: int) -> None:
        if depth > self._surveyed:
            self._surveyed = depth
            if better := self._choose().better_strategy(self._tree, depth):
                self._adopt(*better)

    def plan(self, ticks: int) -> list[Slice]:
        if not self._is_directed:
            self._survey(sum(self.ticks >= after for after in _SURVEY_AT.values()))
        if self.ticks < OPENING and not self._surveyed:
            return self._tree.plan(min(ticks, OPENING))
        share = ROUNDS_SHARE / self._tree.strategy.speed
        earned = int(share * (self.ticks + ticks - _HEAD_START)) * self._has_rounds
        for_rounds = min(
            max(earned - (self.ticks - self._tree.ticks), 0),
            ticks,
            self._tree.granularity.longest_turn,
        )
        rounds = self._rounds.plan(for_rounds) if for_rounds else []
        return rounds + (self._tree.plan(ticks - for_rounds) if for_rounds < ticks else [])

    def memo(self) -> Memo:
        strategy = self._tree.strategy
        memo = {"rounds": self._started.saved if self._started else self._saved_rounds}
        if not isinstance(strategy, OrderedStrategy):
            return {**memo, "inputs": strategy.names.tolist()}
        return {**memo, "order": strategy.names[strategy.sigma].tolist()}

    def _choose(self) -> "Chooser":
        with loading.under_way():
            from dppsz_cli.engines.dppsz.choice import Chooser

        self._chooser = self._chooser or Chooser(self._problem)
        return self._chooser

    def _adopt(self, strategy: Strategy, size: Size | None = None) -> None:
        """Another numbering is another Σ, so the rounds start again too."""
        self._tree.restart(strategy, size)
        self._retired_ticks += self._rounds.ticks
        self._rounds, self._started, self._saved_rounds = Sequential(self._start_rounds), None, []

    def _start_rounds(self) -> Search:
        with loading.under_way():
            from dppsz_cli.engines.dppsz.choice import numbering_of
            from dppsz_cli.engines.dppsz.rounds import Rounds

        self._started = Rounds(self._problem, numbering_of(self._tree.strategy), self._saved_rounds)
        return self._started
