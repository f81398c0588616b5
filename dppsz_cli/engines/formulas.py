"""The store of formulas, through which alone engines pass formulas to each other.

An engine publishes only in `absorb`, and takes only between epochs, so no timing has a say.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.table import Kind, Row
from dppsz_cli.formula import MAX_VARIABLES, Cnf
from dppsz_cli.jit import Array

if TYPE_CHECKING:
    from dppsz_cli.circuit.inputs import Circuit
    from dppsz_cli.simplify.extension import ExtensionStack

_DEFINERS = 3  # of variables in one proof: the factors of `learn`, its lemmas, and `sweep`


class Derived(NamedTuple):
    """A formula that has a model if the input has one."""

    cnf: Cnf
    extension: "ExtensionStack"  # the way back to a model of the input
    is_in_proof: bool  # and stays there, so that lemmas may rest on its clauses
    circuit: "Circuit | None" = None
    broken_orbits: int = 0

    def model(self, values: Array, names: Array) -> Array:
        """From a model of these clauses to one of the input, whose variables have these names."""
        return np.asarray(self.extension.extend(self.cnf.names, values)[names])


class Formulas:
    """Each kind but the input has one reader among the rows. What nobody will read is dropped."""

    def __init__(self, problem: Problem, rows: Iterable[Row] = ()) -> None:
        self._problem = problem
        self._readers = {
            kind: row
            for row in rows
            for kind, setup in row.reads.items()
            if problem.literals <= setup.most_literals
        }
        self._held: dict[Kind, Derived] = {}
        self._definers = 0
        self.published: set[Kind] = set()

    def literals(self, kind: Kind) -> int | None:
        """None unless such a formula is there to be read."""
        if kind == "input":
            return self._problem.literals
        return len(self._held[kind].cnf.literals) if kind in self._held else None

    def is_read(self, kind: Kind, is_in_proof: bool) -> bool:
        reader = self._readers.get(kind)
        return reader is not None and (is_in_proof or not (reader.proves and self._problem.proof))

    def publish(self, kind: Kind, formula: Derived) -> None:
        self.published.add(kind)
        if self.is_read(kind, formula.is_in_proof):
            self._held[kind] = formula

    def take(self, kind: Kind) -> Derived | None:
        return self._held.pop(kind, None)

    def withdraw(self, kind: Kind) -> None:
        """Its reader will take no more."""
        self._readers.pop(kind, None)
        self._held.pop(kind, None)

    def new_names(self, last_name: int = 0) -> range:
        """DIMACS numbers for new variables. In a proof no two askers get the same, if any."""
        problem, proof, saved = self._problem, self._problem.proof, self._problem.knowledge
        taken = max(problem.declared_variables, int(problem.cnf.names[-1]))
        taken = max(taken, saved.last_name if saved else 0)
        end = MAX_VARIABLES if problem.adds_variables else 0
        if not proof:
            return range(max(taken, last_name) + 1, end)
        self._definers += 1
        first = max(taken, proof.earlier_variables) + self._definers
        return range(first, end if self._definers <= _DEFINERS else 0, _DEFINERS)
