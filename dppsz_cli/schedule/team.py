"""The engines of a run, and the epochs in which they work.

An epoch is a list of slices that depends only on the formula, the options and earlier epochs. The
answer is that of the first slice in the list that has one, whichever finished first.
"""

import math
from collections.abc import Iterable
from importlib import import_module
from typing import TYPE_CHECKING

from dppsz_cli.engines.engine import Engine
from dppsz_cli.engines.formulas import Formulas
from dppsz_cli.engines.outlook import IDLE
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import Progress, Slice, Statistics
from dppsz_cli.engines.table import ENGINE_TABLE
from dppsz_cli.jit.clock import loading
from dppsz_cli.schedule.allocator import Allocator, Claim, may_start

if TYPE_CHECKING:
    from dppsz_cli.engines.cube_search import CubeSearch

_LEAST_TURN = 8  # the first turns of a portfolio's searches are this many times shorter


class Team:
    """An engine is started on its first turn: most small runs need only one."""

    def __init__(
        self, problem: Problem, names: Iterable[str], formulas: Formulas | None = None
    ) -> None:
        self.problem, self.rows = problem, {name: ENGINE_TABLE[name] for name in names}
        self.formulas = formulas or Formulas(problem, self.rows.values())
        self.winner: str | None = None
        self.is_idle = False  # no engine has anything to do
        self.current_shares: dict[str, float] = {}  # of the latest epoch, for display only
        self.preparing: str | None = None  # the engine that the epoch is waiting for; likewise
        self._engines: dict[str, Engine] = {}
        self._waiting = list(self.rows)  # for their first turn
        self._allocator = Allocator()

    def engine(self, name: str) -> Engine:
        if name not in self._engines:
            with loading.under_way():
                package = import_module(self.rows[name].package)
            self.enlist(name, package.start(self.problem, self.formulas))
        return self._engines[name]

    def enlist(self, name: str, engine: Engine) -> None:
        """One that is at work already takes that name's turns."""
        self._engines = {**self._engines, name: engine}  # another thread may be reading it

    @property
    def names(self) -> list[str]:
        """Those that the user is told of: all that have worked, and all that are sure to."""
        is_tree_left_out = not self.problem.fits_trees and self.problem.is_auto
        return [
            name
            for name, row in self.rows.items()
            if self.ticks_of(name) or not (row.is_helper or (row.has_tree and is_tree_left_out))
        ]

    @property
    def trees(self) -> dict[str, "CubeSearch"]:
        return {name: engine.tree for name, engine in self._engines.items() if engine.tree}

    @property
    def ticks(self) -> int:
        return sum(engine.ticks for engine in self._engines.values())

    @property
    def is_at_limit(self) -> bool:
        return any(engine.progress.is_at_limit for engine in self._engines.values())

    def ticks_of(self, name: str) -> int:
        return self._engines[name].ticks if name in self._engines else 0

    def progress_of(self, name: str) -> Progress:
        return self._engines[name].progress if name in self._engines else Progress()

    @property
    def statistics(self) -> Statistics:
        """The winner's; until there is one among several, everyone's, under their names."""
        if self.winner:
            return self._engines[self.winner].statistics
        return {
            f"{name}_{key}" if self.problem.is_auto else key: value
            for name, engine in self._engines.items()
            if engine.ticks or not self.problem.is_auto
            for key, value in engine.statistics.items()
        }

    def epoch(self, allowed: float) -> list[tuple[str, Slice]]:
        """The next slices, with their engines' names; together about `allowed` ticks at most."""
        problem, granularity = self.problem, self.problem.granularity
        turns = problem.has_portfolio * problem.portfolio * granularity.search_turn // _LEAST_TURN
        ticks = int(min(max(granularity.epoch_after(self.ticks), turns), allowed))
        budgets = self._opening(ticks) or self._allocator.budgets(self._claims(), self.ticks, ticks)
        total = max(sum(budgets.values()), 1)
        self.current_shares = {name: budget / total for name, budget in budgets.items()}
        return [
            (name, part)
            for name, budget in budgets.items()
            for part in self.engine(name).plan_within(budget, total)
        ]

    def _opening(self, ticks: int) -> dict[str, int]:
        """The likeliest engines each have a turn alone, since the others may then not be needed."""
        for name in self._waiting:
            if self.problem.is_auto and (opening := self.rows[name].opens(self.problem)):
                self._waiting.remove(name)
                return {name: min(ticks, opening)}
        return {}

    def _claims(self) -> dict[str, Claim]:
        """If nobody else is at work, the first engine starts whatever its set-up."""
        run_ticks, claims = self.ticks, dict[str, Claim]()
        self._waiting = [n for n in self._waiting if not may_start(self._setup(n), run_ticks)]
        for name in self.rows:
            if name not in self._waiting:
                claims |= self._claim(name, run_ticks)
        for name in list(self._waiting):
            if not claims and self._setup(name) < math.inf:
                self._waiting.remove(name)
                claims = self._claim(name, run_ticks)
        self.is_idle = not claims
        return claims

    def _claim(self, name: str, run_ticks: int) -> dict[str, Claim]:
        self.preparing = name
        engine, row, problem = self.engine(name), self.rows[name], self.problem
        outlook, self.preparing = engine.review(run_ticks), None
        if outlook is IDLE:
            return {}
        turn = engine.longest_turn if row.is_spread else problem.granularity.longest_turn
        floor = row.floor if problem.is_auto and not problem.goal.counting else 0
        return {name: Claim(outlook, engine.ticks, floor, turn)}

    def _setup(self, name: str) -> float:
        """On the cheapest formula that the store has for it."""
        costs = (
            setup.ticks(literals)
            for kind, setup in self.rows[name].reads.items()
            if (literals := self.formulas.literals(kind)) is not None
            and self.problem.literals <= setup.most_literals
        )
        return min(costs, default=math.inf)
