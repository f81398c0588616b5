"""Merging nodes, with their lemmas, and making the result something that `learn` can start from."""

from collections.abc import Iterator

import numpy as np

from dppsz_cli.circuit.inputs import Circuit
from dppsz_cli.circuit.sweeping.netlist import new_design
from dppsz_cli.circuit.sweeping.reduction import extension_of
from dppsz_cli.circuit.sweeping.windows import Pairs
from dppsz_cli.engines.formulas import Derived
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.sweep.lemmas import equivalence_steps
from dppsz_cli.formats.numbers import with_zeros
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array
from dppsz_cli.knowledge import digests_of
from dppsz_cli.simplify.extension import ExtensionStack
from dppsz_cli.simplify.log import MOST_LEMMAS

_TICKS_PER_NUMBER = 4  # in a proof
_TOO_LONG = f"gates that seem equal are not merged: their proof has over {MOST_LEMMAS:,} lemmas"
_NO_NAMES = "gates that seem equal are not merged: their proof needs new variables"


class Merges:
    def __init__(
        self, problem: Problem, simplified: Derived, circuit: Circuit, names: range
    ) -> None:
        self._proof, self._saved = problem.proof, problem.knowledge
        self._names = names
        self.design = new_design(circuit, self._names[0] if self._names else 0, bool(self._proof))
        units = circuit.cnf.to_dimacs(circuit.units)
        self._earlier = simplified.extension, with_zeros(units, np.arange(len(units) + 1))
        self._unpublished: list[Pairs] = []
        self.count = self.ticks = 0
        if self._proof and self._names:
            self._proof.note_variables(self._names[0])
            self._proof.add(self._names[:1])
            self._names = self._names[1:]

    def admits(self, leaves: int, pairs: int = 1) -> bool:
        """Whether the proof can take a merge on so many leaves. If not, the user is told."""
        if not self._proof or (2**leaves <= MOST_LEMMAS and pairs < len(self._names)):
            return True
        note = _TOO_LONG if pairs < len(self._names) else _NO_NAMES
        if note not in self._proof.notes:
            self._proof.notes.append(note)
        return False

    def ticks_to_prove(self, leaves: int) -> int:
        """Each lemma is written twice: it is also deleted."""
        return 2 * _TICKS_PER_NUMBER * (leaves + 2) << leaves if self._proof else 0

    def merge(self, leaves: Array, pairs: Pairs) -> Iterator[None]:
        """They have agreed on all assignments of the leaves."""
        if proof := self._proof:
            names, self._names = self._names, self._names[len(pairs.nodes) + 1 :]
            proof.note_variables(names[len(pairs.nodes)])
            numbers = list(zip(*(side.tolist() for side in self._numbers(pairs)), strict=True))
            for steps in equivalence_steps(self._cnf.names[leaves], numbers, names):
                proof.log(steps)
                self.ticks += _TICKS_PER_NUMBER * len(steps)
                yield
        self.design.netlist.twins[pairs.nodes] = pairs.twins
        self.count += len(pairs.nodes)

    def note_hard(self, pairs: Pairs) -> None:
        """`learn` would not have found these."""
        self._unpublished.append(pairs)

    @property
    def has_news(self) -> bool:
        return bool(self._unpublished)

    def publish(self, reduced: Cnf) -> Derived | None:
        """None if a checkpoint has brought back a search that started from these merges.

        That shows in its extension stack, which gets a clause for each. They are implied.
        """
        pairs = Pairs(*map(np.concatenate, zip(*self._unpublished, strict=True)))
        gates, twins = self._numbers(Pairs(*(side[pairs.twins > 1] for side in pairs)))
        marks = np.column_stack([-twins, gates, np.zeros_like(gates)]).ravel()
        self._unpublished = []
        if self._saved and np.isin(_digests(marks), _digests(self._saved.extension)).all():
            return None
        if self._proof:  # even those that it has: `learn` will delete them
            self._proof.log(with_zeros(reduced.to_dimacs(reduced.literals), reduced.starts))
        earlier, units = self._earlier
        stack = np.concatenate([earlier.numbers(), units, extension_of(self.design), marks])
        last_name = max(earlier.last_name, int(self._cnf.names.max()))
        return Derived(reduced, ExtensionStack(stack.astype(np.int32), last_name=last_name), True)

    @property
    def _cnf(self) -> Cnf:
        return self.design.definitions

    def _numbers(self, pairs: Pairs) -> tuple[Array, Array]:
        return self._cnf.names[pairs.nodes], self._cnf.to_dimacs(pairs.twins)


def _digests(stack: Array) -> Array:
    return digests_of(stack, np.append(0, (stack == 0).nonzero()[0] + 1))
