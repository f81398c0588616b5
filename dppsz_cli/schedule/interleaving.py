"""The trees and their rivals in turns: what `auto` does both to solve and to count."""

import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace

from dppsz_cli.engines.engine import Problem
from dppsz_cli.engines.granularity import Granularity
from dppsz_cli.engines.looks import is_uniform
from dppsz_cli.errors import LimitError
from dppsz_cli.lanes import tree
from dppsz_cli.schedule import policy
from dppsz_cli.schedule.evidence import TreeEvidence
from dppsz_cli.schedule.team import Team

# The ticks after which `dppsz` looks for a circuit, so that this costs a small part of any run, …
_CIRCUIT_AT, _CIRCUIT_AT_PER_LITERAL = 2**25, 100
_SAMPLE_AT_PER_LITERAL = 20_000  # … after which `guided` samples its tree, if lengths are mixed, …
_ORDERS_AT = 2**32  # … and after which `dppsz` samples those of other orders
# A large formula gets a quick look for a circuit first: a thorough one takes as long as most runs.
_MANY_LITERALS, _THOROUGH_AT_PER_LITERAL = 2**18, 2000


class Interleaving(Team):
    RIVALS: tuple[str, ...]  # of the trees

    def __init__(self, problem: Problem, granularity: Granularity | None = None) -> None:
        self._fits = tree.fits(problem.cnf)
        super().__init__(
            problem, ["dppsz", *self.RIVALS, "guided"] if self._fits else self.RIVALS, granularity
        )
        self._is_uniform = is_uniform(problem.cnf.lengths)
        self._earned: defaultdict[str, int] = defaultdict(int)
        self._looks: set[bool] = set()
        if not self._fits:
            self.notes.append(
                f"the trees of dppsz and guided are left out: they take at most"
                f" {tree.MAX_TREE_VARIABLES} variables and {tree.MAX_TREE_LITERALS} literals"
            )

    def _survey(self) -> None:
        literals = len(self.problem.cnf.literals)
        if self._fits:
            self.tree_engine("dppsz").survey(0)  # from now on it surveys only when told to
            if self._is_uniform or self.ticks >= min(_SAMPLE_AT_PER_LITERAL * literals, _ORDERS_AT):
                self.tree_engine("guided").survey(1)
        if self.ticks >= _CIRCUIT_AT + _CIRCUIT_AT_PER_LITERAL * literals:
            is_early = (
                literals > _MANY_LITERALS and self.ticks < _THOROUGH_AT_PER_LITERAL * literals
            )
            self._look_for_circuit(is_hurried=is_early)
            if "dppsz" in self.names:
                self.tree_engine("dppsz").survey(1 + (self.ticks >= _ORDERS_AT))

    def _enlist_late_trees(self) -> None:
        self._look_for_circuit(is_hurried=False)

    def _look_for_circuit(self, is_hurried: bool) -> None:
        """A formula too large for the trees gets at most one quick look, and one thorough one."""
        if "dppsz" not in self.names and is_hurried not in self._looks:
            self._looks.add(is_hurried)
            self.problem = replace(self.problem, is_hurried=is_hurried)
            with suppress(LimitError):
                self.engine("dppsz")
                self.names = ("dppsz", *self.names)

    def _tree_evidence(self) -> dict[str, TreeEvidence]:
        return {
            name: TreeEvidence(
                self.ticks_of(name),
                search.ticks_needed / search.strategy.speed,
                search.nodes / search.size.nodes if search.size else 0,
                search.strategy.is_gate_program,
            )
            for name, search in self.trees.items()
        }

    def _divide(self, ticks: int, shares: policy.Shares) -> dict[str, int]:
        """One step of a tree can cost many turns, so an engine that overran sits some out."""
        budgets = {}
        for name, share in shares.items():
            spent = self.ticks_of(name)
            self._earned[name] = min(self._earned[name], spent) + math.ceil(share * ticks)
            budgets[name] = self._earned[name] - spent
        return {name: budget for name, budget in budgets.items() if budget > 0}
