"""Dense numbers for a checker's variables, so that its memory follows those that occur."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dppsz_cli.formats.numbers import DELETE
from dppsz_cli.formats.proofs.lrat import FORGET
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array, Int32s, Int64s, helper, kernel, record, room


class Extent:
    variables: int
    at: int  # in the numbers at hand


class _Tables(NamedTuple):
    extent: Extent
    inner: Int32s  # by DIMACS variable; 0 until it has occurred
    names: Int32s  # the inverse


class Numbering:
    """The formula's variables keep their order, and a proof's own follow as they appear."""

    def __init__(self, formula: Formula) -> None:
        occurs = room(formula.variables + 1, np.bool_)
        occurs[np.abs(formula.literals)] = True
        occurs[0] = True
        names, inner = occurs.nonzero()[0].astype(np.int32), room(len(occurs), np.int32)
        inner[names] = np.arange(len(names))
        self._tables = _Tables(record(Extent, variables=len(names) - 1), inner, names)

    @property
    def variables(self) -> int:
        return self._tables.extent.variables

    @property
    def names(self) -> Array:
        return self._tables.names

    def formula(self, formula: Formula) -> Formula:
        literals = self.steps(formula.literals)
        return replace(formula, variables=self.variables, literals=literals)

    def steps(self, numbers: Array) -> Array:
        """A copy of literals, or of steps of DRAT, in the dense numbers."""
        renamed, self._tables.extent.at = numbers.copy(), 0
        while lacking := _rename_steps(self._tables, renamed):
            self._grow(lacking)
        return renamed

    def lrat_steps(self, numbers: Array) -> Array:
        """The same for whole steps of LRAT, in place."""
        self._tables.extent.at = 0
        while lacking := _rename_lemmas(self._tables, numbers):
            self._grow(lacking)
        return numbers

    def outward(self, literals: list[int]) -> list[int]:
        return [int(self.names[abs(x)]) * (1 if x > 0 else -1) for x in literals]

    def _grow(self, variable: int) -> None:
        extent, inner, names = self._tables
        known = names[: extent.variables + 1]
        if variable >= len(inner):
            inner = room(variable + variable // 8 + 2**10, np.int32)
            inner[known] = np.arange(len(known))
        else:
            names = np.append(names, np.zeros(len(names) + 2**10, np.int32))
        self._tables = _Tables(extent, inner, names)


@kernel
def _rename_steps(tables: _Tables, numbers: Int32s) -> int:
    """Rename from `extent.at` on. Return a variable that has no room, or 0 at the end."""
    for at in range(tables.extent.at, len(numbers)):
        if numbers[at] != DELETE and numbers[at] != 0:
            if not _admit(tables, abs(numbers[at])):
                tables.extent.at = at
                return int(abs(numbers[at]))
            numbers[at] = _renamed(tables, numbers[at])
    return 0


@kernel
def _rename_lemmas(tables: _Tables, numbers: Int64s) -> int:
    """Like `_rename_steps`. A lemma is renamed all at once, so `extent.at` is always at a step."""
    at = tables.extent.at
    while at < len(numbers):
        tables.extent.at = at
        if numbers[at] != FORGET:
            end = at + 1
            while numbers[end]:
                if not _admit(tables, abs(numbers[end])):
                    return int(abs(numbers[end]))
                end += 1
            for place in range(at + 1, end):
                numbers[place] = _renamed(tables, numbers[place])
            at = end + 1
        while numbers[at]:
            at += 1
        at += 1
    return 0


@helper
def _admit(tables: _Tables, variable: int) -> bool:
    """Give it a number unless it has one. Return False if there is no room."""
    if variable >= len(tables.inner):
        return False
    if tables.inner[variable] == 0:
        if tables.extent.variables + 1 == len(tables.names):
            return False
        tables.extent.variables += 1
        tables.inner[variable] = tables.extent.variables
        tables.names[tables.extent.variables] = variable
    return True


@helper
def _renamed(tables: _Tables, literal: int) -> int:
    return int(tables.inner[literal] if literal > 0 else -tables.inner[-literal])
