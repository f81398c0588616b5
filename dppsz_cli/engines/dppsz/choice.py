"""Choosing the numbering, and with it the first order, by the estimated cost of its tree."""

from collections.abc import Iterator

import numpy as np

from dppsz_cli.circuit.inputs import Circuit, circuit_with, find_circuit
from dppsz_cli.circuit.program import MAX_INPUTS
from dppsz_cli.engines.cube_search import CubeSearch
from dppsz_cli.engines.dppsz import numbering
from dppsz_cli.engines.dppsz.ordered import OrderedStrategy
from dppsz_cli.engines.dppsz.over_inputs import InputsStrategy
from dppsz_cli.engines.dppsz.survey import Survey
from dppsz_cli.engines.problem import Memo, Problem
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array
from dppsz_cli.lanes.strategy import OUT_OF_REACH, Size, Strategy
from dppsz_cli.lanes.tree import fits, require_fit

MOST_INPUTS = 128  # to put first in a tree, which propagation can cut down further
_ESTIMATE_TICKS = 2**27
_SMALL_TREE_TICKS = 2**27  # ticks; no other order is worth sampling then
_CLEAR_LEAD = 2


class Chooser:
    def __init__(self, problem: Problem) -> None:
        self.name = "file"
        self._cnf, self._goal = problem.cnf, problem.goal
        self.circuit: Circuit | None = None
        self._has_looked_thoroughly = False

    def look(self, is_thorough: bool = True) -> Circuit | None:
        if not (self.circuit or self._has_looked_thoroughly):
            most_inputs = MOST_INPUTS if fits(self._cnf) else MAX_INPUTS
            self.circuit = find_circuit(
                self._cnf, most_inputs, is_thorough, self._goal.is_exhaustive
            )
            self._has_looked_thoroughly = is_thorough
        return self.circuit

    def better_strategy(self, tree: CubeSearch, survey: Survey) -> tuple[Strategy, Size] | None:
        """One that is worth giving up the tree's progress for."""
        is_sampling = (
            survey is Survey.SAMPLING and fits(self._cnf) and tree.ticks_needed > _SMALL_TREE_TICKS
        )
        is_simulated = tree.strategy.is_gate_program
        if tree.size is None and (is_simulated or is_sampling):
            tree.size = tree.strategy.estimate(_ESTIMATE_TICKS)
        if tree.size is None and self.name == "saved":
            return None  # until it is known how much is left
        self.look(survey is not Survey.QUICK)
        best, least = None, (tree.size or OUT_OF_REACH).ticks * (1 - tree.closed) / _CLEAR_LEAD
        for name, strategy in self._candidates(is_simulated, is_sampling):
            size = strategy.estimate(_ESTIMATE_TICKS)
            is_blind = size.ticks == least and name == "greedy" and self.name == "file"
            if size.ticks < least or is_blind:
                best, least, self.name = (strategy, size), size.ticks, name
            if least < _SMALL_TREE_TICKS:
                break
        return best

    def first_order(self) -> Array:
        """What a long run would end up with."""
        tree = CubeSearch(OrderedStrategy(self._cnf, self._goal))
        for survey in (Survey.THOROUGH, Survey.SAMPLING):
            if better := self.better_strategy(tree, survey):
                tree.restart(*better)
        return tree.strategy.numbering

    def recalled_strategy(self, memo: Memo) -> Strategy:
        """A memo of format 1 is empty, and its order was the file's."""
        cnf, self.name = self._cnf, "saved"
        if "inputs" in memo:
            inputs = _variables(cnf, memo["inputs"])
            if len(inputs) <= MAX_INPUTS and (
                circuit := circuit_with(cnf, inputs, self._goal.is_exhaustive)
            ):
                return InputsStrategy(cnf, self._goal, circuit, keeps_order=True)
        else:
            require_fit(cnf, "without a circuit of few inputs, the engine dppsz")
            sigma = _variables(cnf, memo.get("order") or cnf.names.tolist())
            if len(sigma) == cnf.variables:
                return OrderedStrategy(cnf, self._goal, sigma)
        raise ValueError("its order does not fit the formula")

    def _candidates(self, is_simulated: bool, is_sampling: bool) -> Iterator[tuple[str, Strategy]]:
        cnf, goal, circuit = self._cnf, self._goal, self.circuit
        if circuit and len(circuit.inputs) <= MAX_INPUTS and not is_simulated:
            yield "inputs", InputsStrategy(cnf, goal, circuit)
        if is_sampling:
            yield "greedy", OrderedStrategy(cnf, goal, numbering.greedy(cnf))
            if circuit:
                yield "inputs", OrderedStrategy(cnf, goal, numbering.inputs_first(circuit))
            if is_simulated:
                yield "file", OrderedStrategy(cnf, goal)


def _variables(cnf: Cnf, names: list[int]) -> Array:
    if len(set(names)) < len(names) or not set(names) <= set(cnf.names.tolist()):
        raise ValueError("its order does not fit the formula")
    return cnf.from_dimacs(np.array(names, np.int64)) >> 1
