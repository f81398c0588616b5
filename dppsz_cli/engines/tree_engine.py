"""A tree as an engine, which judges itself by the predicted size of the tree."""

import math

from dppsz_cli.engines.cube_search import CubeSearch, TreeSlice
from dppsz_cli.engines.engine import Engine
from dppsz_cli.engines.outlook import LEAST_HOPE, ON_TRIAL, STALLED, Outlook, ending, promising
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import Answer, Slice
from dppsz_cli.lanes.strategy import Outcome, Strategy

_CHECKING = 100  # ticks for each literal of a proof, beyond what checking those of `learn` takes
# A tree that is not in the lead pays for each byte of its proof, and so writes next to nothing.
_PRICE, _LEADING_SHARE = 1024, 1 / 8
_PROVING_PROGRAM = 16  # its credit: `learn` seldom ends such a circuit, and writes lemmas too
_TRIAL = 2**25  # ticks, for a tree without an end in sight
_MOST_OVERRUN = 3  # times the estimate, which is no longer believed after that
_LONG_PROGRAM, _WITHIN_AN_HOUR, _WITHIN_A_YEAR = 2**36, 2**42, 2**55  # ticks


class TreeEngine(CubeSearch, Engine):
    def __init__(self, strategy: Strategy, problem: Problem) -> None:
        super().__init__(strategy, problem.granularity)
        self.problem, self._run_ticks = problem, 0

    @property
    def tree(self) -> CubeSearch:
        return self

    @property
    def is_lean(self) -> bool:
        """A deep tree fills all the stack that it is given, so it must first show a prospect."""
        problem, has_prospect = self.problem, self.size and self.size.ticks < _WITHIN_AN_HOUR
        is_regular = problem.is_uniform or problem.goal.counting
        return problem.is_auto and not (has_prospect or is_regular or problem.is_spread)

    def plan_within(self, ticks: int, epoch: int) -> list[Slice]:
        self.set_price(ticks, epoch)
        return self.plan(ticks)

    def set_price(self, ticks: int, epoch: int) -> None:
        """A first turn can be long without a lead, since it makes up for the run so far."""
        outlook = self._outlook()
        is_due = LEAST_HOPE * outlook.needs <= outlook.credit * (self._run_ticks + epoch)
        leads = outlook.state == "ending" and is_due and ticks >= _LEADING_SHARE * epoch
        self.price = _PRICE if self.problem.proof and self.problem.is_auto and not leads else 0

    def absorb(self, part: TreeSlice, outcome: Outcome) -> Answer | None:
        if self.problem.is_auto and self._outlook() is STALLED:
            self.strategy.rest()
        return super().absorb(part, outcome)

    def review(self, run_ticks: int) -> Outlook:
        self._run_ticks = run_ticks
        return self._outlook()

    def _outlook(self) -> Outlook:
        """On a structured formula a sample may be far off, and `learn` may end at any moment."""
        problem = self.problem
        speed, is_regular = self.strategy.speed, problem.is_uniform or problem.goal.counting
        needs, is_program = self.ticks_needed / speed, self.strategy.is_gate_program
        if self.size is None or needs == math.inf:
            return ON_TRIAL if self.ticks < _TRIAL else STALLED
        overrun = self.nodes / max(self.size.nodes, 1)
        if overrun > _MOST_OVERRUN and not problem.proof:
            return promising(1 if is_regular else 1 / 9)
        is_sure, credit = is_regular or is_program, 10.0 if is_regular else 2.0
        if is_program and not problem.goal.counting:
            credit = _PROVING_PROGRAM if problem.proof else min(max(needs / _LONG_PROGRAM, 2), 10)
        if problem.is_spread and is_sure and needs < _WITHIN_A_YEAR:
            credit = math.inf  # a tree can use a cluster of any size, as the others cannot
        left = needs - self.ticks_since_restart / speed
        if problem.proof:  # once the others have had their part of this, they have had enough
            # Past its estimate it expects as much again: what it has written would else be lost.
            checking = _CHECKING * self.size.lemma_literals * max(overrun, 1)
            is_sure, needs, left = is_sure or checking > needs, needs + checking, left + checking
        return ending(needs, left, credit, is_sure)
