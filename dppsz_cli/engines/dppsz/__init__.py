"""`dppsz`: Theorem 1, with the first order chosen for the formula.

Most ticks go to the last round of the first order, its whole tree, which proves UNSAT. A constant
share goes to the budgeted rounds, which carry the bound.
"""

from functools import partial
from typing import TYPE_CHECKING, cast

from dppsz_cli.engines.cube_search import CubeSearch
from dppsz_cli.engines.dppsz.ordered import OrderedStrategy
from dppsz_cli.engines.dppsz.survey import Survey
from dppsz_cli.engines.engine import Engine, Search, Sequential
from dppsz_cli.engines.formulas import Formulas
from dppsz_cli.engines.outlook import IDLE, Outlook
from dppsz_cli.engines.problem import Memo, Problem
from dppsz_cli.engines.slices import Progress, Slice, Statistics
from dppsz_cli.engines.tree_engine import TreeEngine
from dppsz_cli.jit.clock import loading
from dppsz_cli.lanes.strategy import Size, Strategy
from dppsz_cli.lanes.tree import require_fit

if TYPE_CHECKING:
    from dppsz_cli.engines.dppsz.choice import Chooser
    from dppsz_cli.engines.dppsz.rounds import Rounds

OPENING = 2**22  # ticks; most small formulas end within them, in the file's own order
# The ticks of the run after which it looks for a circuit, and after which it samples other orders.
# In company it waits longer, so that these cost a small part of any run.
_LOOK_AT, _LOOK_AT_PER_LITERAL, _SAMPLE_AT = 2**25, 100, 2**32
_ALONE_AT = OPENING, 2**24
# A large formula gets a quick look first: a thorough one takes as long as most runs.
_MANY_LITERALS, _THOROUGH_AT_PER_LITERAL = 2**18, 2000
_HEAD_START = 2**26
ROUNDS_SHARE = 1 / 16  # they have hardly ever answered first, and any constant keeps the bound


def start(problem: Problem, formulas: Formulas) -> Engine:
    if problem.goal.wanted > 1:
        require_fit(problem.cnf, "listing")
        return TreeEngine(OrderedStrategy(problem.cnf, problem.goal), problem)
    return Dppsz(problem)


class Dppsz(Engine):
    """On a formula that is too large for the trees, it is idle unless it finds a circuit."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._has_rounds = problem.fits_trees and not problem.goal.counting
        self._surveyed: Survey | None = None
        self._chooser: Chooser | None = None
        self._retired_ticks = 0
        self._tree = TreeEngine(OrderedStrategy(problem.cnf, problem.goal), problem)
        self._prepare_rounds([])
        if problem.saved and (memo := problem.saved.memo) is not None:
            self._adopt(self._choose().recalled_strategy(memo))
            self._prepare_rounds(memo.get("rounds", []))
        elif not problem.fits_trees and (problem.saved or not problem.is_auto):
            self._survey(Survey.THOROUGH)
        if not (self.tree or problem.is_auto):
            require_fit(problem.cnf, "without a circuit of few inputs, the engine dppsz")

    @property
    def tree(self) -> CubeSearch | None:
        is_usable = self._problem.fits_trees or self._tree.strategy.is_gate_program
        return self._tree if is_usable else None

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
        is_simulated = strategy.is_gate_program
        if is_simulated:
            known["inputs"] = len(strategy.names)
        if "guesses" in rounds:
            return {**known, "answered_by": "round", **rounds}
        if self._tree.guesses is not None or not self._tree.open_cubes:
            how = "gate program" if is_simulated else "whole tree"
            return {**known, "answered_by": how, "order": 0, **tree}
        return {**known, **tree, **rounds}

    def review(self, run_ticks: int) -> Outlook:
        if (survey := self._due(run_ticks)) is not None:
            self._survey(survey)
        return self._tree.review(run_ticks) if self.tree else IDLE

    def _due(self, run_ticks: int) -> Survey | None:
        literals = self._problem.literals
        look_at, sample_at = _LOOK_AT + _LOOK_AT_PER_LITERAL * literals, _SAMPLE_AT
        thorough_at = _THOROUGH_AT_PER_LITERAL * literals if literals > _MANY_LITERALS else 0
        if not self._problem.is_auto:
            (look_at, sample_at), thorough_at = _ALONE_AT, 0
        if run_ticks < look_at:
            return None
        if run_ticks < thorough_at:
            return Survey.QUICK
        return Survey.THOROUGH if run_ticks < sample_at else Survey.SAMPLING

    def _survey(self, survey: Survey) -> None:
        if self._surveyed is None or survey > self._surveyed:
            self._surveyed = survey
            if better := self._choose().better_strategy(self._tree, survey):
                self._adopt(*better)

    def plan_within(self, ticks: int, epoch: int) -> list[Slice]:
        self._tree.set_price(ticks, epoch)
        return self.plan(ticks)

    def plan(self, ticks: int) -> list[Slice]:
        if self.ticks < OPENING and self._surveyed is None:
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
        started = cast("Rounds | None", self._rounds.search)
        memo = {"rounds": started.saved if started else self._saved_rounds}
        if strategy.is_gate_program:
            return {**memo, "inputs": strategy.names.tolist()}
        return {**memo, "order": strategy.names[strategy.numbering].tolist()}

    def _choose(self) -> "Chooser":
        with loading.under_way():
            from dppsz_cli.engines.dppsz.choice import Chooser

        self._chooser = self._chooser or Chooser(self._problem)
        return self._chooser

    def _adopt(self, strategy: Strategy, size: Size | None = None) -> None:
        """Another numbering is another Σ, so the rounds start again too."""
        self._tree.restart(strategy, size)
        self._retired_ticks += self._rounds.ticks
        self._prepare_rounds([])

    def _prepare_rounds(self, saved: list[int]) -> None:
        """They hold no reference to this engine: in a cycle, its memory would outlast the run."""
        self._rounds = Sequential(partial(_start_rounds, self._problem, self._tree.strategy, saved))
        self._saved_rounds = saved


def _start_rounds(problem: Problem, strategy: Strategy, saved: list[int]) -> Search:
    with loading.under_way():
        from dppsz_cli.engines.dppsz.rounds import Rounds

    return Rounds(problem, strategy.numbering, saved)
