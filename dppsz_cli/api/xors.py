"""A session's XORs. Their clauses have variables of their own, so the user's are renumbered."""

from dataclasses import replace

import numpy as np

from dppsz_cli.check.model import require_xors
from dppsz_cli.formats.formulas.xors import translate
from dppsz_cli.formats.numbers import with_zeros
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array


class Parities:
    def __init__(self) -> None:
        self.waiting: list[list[int]] = []
        self.variables = 0  # inner ones
        self._links = np.zeros(0, np.int32)  # the inner numbers of the XORs' own, ascending
        self._taken = Formula.from_clauses([])

    def cover(self, variables: int) -> None:
        self.variables = max(self.variables, variables + len(self._links))

    def inward(self, numbers: Array) -> Array:
        users_before = self._links - np.arange(1, len(self._links) + 1)
        shifts = users_before.searchsorted(np.abs(numbers))
        return np.asarray(numbers + shifts * np.sign(numbers), np.int32)

    def outward(self, literals: list[int]) -> list[int]:
        """Return the literals in the user's numbers, without the XORs' own variables."""
        own = np.array(literals, np.int32)
        own = own[~np.isin(np.abs(own), self._links)]
        return list((own - self._links.searchsorted(np.abs(own)) * np.sign(own)).tolist())

    def clauses_waiting(self) -> Array:
        """Return the waiting XORs as clauses in inner numbers, with a 0 after each."""
        rows = Formula.from_clauses(self.waiting)
        clauses = translate(replace(rows, literals=self.inward(rows.literals)), self.variables)
        new = np.arange(self.variables + 1, clauses.variables + 1, dtype=np.int32)
        self._links, self.variables = np.append(self._links, new), clauses.variables
        return with_zeros(clauses.literals, clauses.starts)

    def take_waiting(self) -> None:
        old, new = self._taken, Formula.from_clauses(self.waiting)
        starts = np.append(old.starts, old.starts[-1] + new.starts[1:])
        self._taken, self.waiting = Formula(0, np.append(old.literals, new.literals), starts), []

    def checked_model(self, values: Array) -> Array:
        """The user's part of the values of the inner variables."""
        model = np.delete(values, self._links[self._links <= len(values)] - 1)
        require_xors(self._taken, model[None])
        return np.asarray(model)
