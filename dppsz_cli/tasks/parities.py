"""A session's XORs. Their clauses have variables of their own, so the user's are renumbered."""

import numpy as np

from dppsz_cli.check.model import require_xors
from dppsz_cli.formats.numbers import with_zeros
from dppsz_cli.formats.xors import translate
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array


class Parities:
    def __init__(self) -> None:
        self.waiting: list[list[int]] = []
        self.variables = 0  # inner ones
        self._inner = np.zeros(1, np.int32)  # by the user's variable; ascending
        self._taken = Formula.from_clauses([])

    def cover(self, variables: int) -> None:
        if (new := variables + 1 - len(self._inner)) > 0:
            names = np.arange(self.variables + 1, self.variables + 1 + new, dtype=np.int32)
            self._inner, self.variables = np.append(self._inner, names), self.variables + new

    def inward(self, numbers: Array) -> Array:
        return np.asarray(self._inner[np.abs(numbers)] * np.sign(numbers), np.int32)

    def outward(self, literals: list[int]) -> list[int]:
        """Without those of the XORs' own variables."""
        own = np.array(literals, np.int32)
        own = own[np.isin(np.abs(own), self._inner)]
        return list((self._inner.searchsorted(np.abs(own)) * np.sign(own)).tolist())

    def clauses_waiting(self) -> Array:
        """In inner numbers, each with a 0."""
        rows = (self.inward(np.array(row, np.int32)).tolist() for row in self.waiting)
        clauses = translate(rows, self.variables)
        self.variables = clauses.variables
        return with_zeros(clauses.literals, clauses.starts)

    def take_waiting(self) -> None:
        old, new = self._taken, Formula.from_clauses(self.waiting)
        starts = np.append(old.starts, old.starts[-1] + new.starts[1:])
        self._taken, self.waiting = Formula(0, np.append(old.literals, new.literals), starts), []

    def checked_model(self, values: Array) -> Array:
        """The user's part of the values of the inner variables."""
        model = values[self._inner[1:][self._inner[1:] <= len(values)] - 1]
        require_xors(self._taken, model[None])
        return np.asarray(model)
