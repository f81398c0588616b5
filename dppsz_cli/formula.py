"""A formula as flat arrays: `Formula` as it was written, `Cnf` as the engines see it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from numbers import Integral
from typing import NamedTuple

import numpy as np

from dppsz_cli.aig import Aig
from dppsz_cli.errors import InputError
from dppsz_cli.jit import Array, Bools, Int8s, Int32s, UInt32s, kernel, room, view_helper
from dppsz_cli.lists import MAX_VARIABLES as MAX_VARIABLES
from dppsz_cli.lists import is_list

MAX_LITERALS = 2**31
_MANY_VARIABLES = 2**20

# What an assignment holds for each literal.
FALSE, FREE, TRUE = -1, 0, 1


@dataclass(frozen=True)
class Formula:
    """Clause i is `literals[starts[i]:starts[i + 1]]`, in DIMACS numbers."""

    variables: int
    literals: Array
    starts: Array
    xors: "Xors | None" = None  # if it is the translation of a formula that has some
    circuit: Aig | None = None  # if it is the translation of one

    @classmethod
    def from_clauses(cls, clauses: Iterable[Iterable[int]], variables: int = 0) -> "Formula":
        literals: list[int] = []
        starts = [0]
        try:
            for clause in clauses:
                if type(clause) is not list and not is_list(clause):
                    raise TypeError
                literals.extend(map(checked_literal, clause))
                starts.append(len(literals))
        except TypeError:
            raise InputError(f"clause {len(starts)} is not a list of integers") from None
        except ValueError as error:
            raise InputError(f"clause {len(starts)}: {error}") from None
        if variables > MAX_VARIABLES:
            raise InputError(f"the limit is {MAX_VARIABLES:,} variables")
        variables = max(variables, max(map(abs, literals), default=0))
        return cls(variables, np.array(literals, np.int32), np.array(starts, np.uint32))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __iter__(self) -> Iterator[list[int]]:
        return (self.literals[start:end].tolist() for start, end in pairwise(self.starts))

    @property
    def declared(self) -> int:
        """The variables that the user knows of."""
        if self.circuit:
            return self.circuit.inputs
        return self.xors.rows.variables if self.xors else self.variables

    def clause(self, index: int) -> list[int]:
        return list(self.literals[self.starts[index] : self.starts[index + 1]].tolist())

    def assuming(self, literals: tuple[int, ...]) -> "Formula":
        """This formula with a unit clause for each literal."""
        if not literals:
            return self
        for literal in literals:
            if abs(literal) > self.declared:
                cause = f"cannot assume {literal}: the formula has {self.declared} variables"
                raise InputError(cause)
        starts = np.arange(len(literals) + 1, dtype=np.uint32)
        return self.joined(Formula(0, np.array(literals, np.int32), starts))

    def joined(self, other: "Formula") -> "Formula":
        return replace(
            self,
            variables=max(self.variables, other.variables),
            literals=np.append(self.literals, other.literals),
            starts=np.append(self.starts, self.starts[-1] + other.starts[1:]),
        )

    def select(self, mask: Array) -> "Formula":
        lengths = np.diff(self.starts)
        starts = np.append(0, lengths[mask].cumsum()).astype(np.uint32)
        return Formula(self.variables, self.literals[mask.repeat(lengths)], starts)


class Xors(NamedTuple):
    rows: Formula  # an odd number of each one's literals is to be true
    translation: range  # the clauses that stand for them


def checked_literal(literal: int) -> int:
    if type(literal) is not int and (type(literal) is bool or not isinstance(literal, Integral)):
        raise ValueError(f"{literal!r} is not an integer")
    if literal == 0:
        raise ValueError("0 is not a literal")
    if abs(literal) > MAX_VARIABLES:
        raise ValueError(f"the limit is {MAX_VARIABLES:,} variables")
    return int(literal)


class Cnf(NamedTuple):
    """The paper's F: no repeated literal, no tautology, and only variables that occur.

    Variables count from 0. Variable v has the literals 2v and 2v + 1, its negation.
    """

    variables: int
    literals: UInt32s
    starts: UInt32s
    names: Int32s  # each variable's DIMACS number, ascending
    origins: UInt32s  # each clause's place in the formula as written

    @property
    def clauses(self) -> int:
        return len(self.starts) - 1

    @property
    def lengths(self) -> Array:
        return np.asarray(self.starts[1:] - self.starts[:-1])

    @property
    def k(self) -> int:
        return int(self.lengths.max(initial=0))

    def as_formula(self) -> Formula:
        """Return it in DIMACS numbers, with no variable declared above the last that occurs."""
        return Formula(int(self.names.max(initial=0)), self.to_dimacs(self.literals), self.starts)

    def to_dimacs(self, literals: Array) -> Array:
        signs = 1 - 2 * (literals & 1).astype(np.int32)
        return np.asarray(self.names[literals >> 1] * signs)

    def from_dimacs(self, literals: Array) -> Array:
        """The inverse of `to_dimacs`, for literals whose variables occur."""
        return np.asarray(2 * np.searchsorted(self.names, np.abs(literals)) + (literals < 0))


class Occurrences(NamedTuple):
    """The clauses that hold literal l are `clauses[starts[l]:starts[l + 1]]`."""

    starts: UInt32s
    clauses: UInt32s


@view_helper
def literals_of(cnf: Cnf, clause: int) -> UInt32s:
    return cnf.literals[cnf.starts[clause] : cnf.starts[clause + 1]]


@view_helper
def clauses_of(occurrences: Occurrences, literal: int) -> UInt32s:
    return occurrences.clauses[occurrences.starts[literal] : occurrences.starts[literal + 1]]


def normalize(formula: Formula) -> Cnf:
    if formula.variables > _MANY_VARIABLES + len(formula.literals):
        return _normalize_sparse(formula)
    occurs = np.zeros(formula.variables + 1, np.bool_)
    literals = np.empty(len(formula.literals), np.uint32)
    starts = room(len(formula) + 1, np.uint32)
    origins = np.empty(len(formula), np.uint32)
    draft = Cnf(0, literals, starts, np.zeros(formula.variables + 1, np.int32), origins)
    signs = np.zeros(formula.variables + 1, np.int8)
    clauses = _clean_clauses(formula.literals, formula.starts, signs, occurs, draft)
    names = occurs.nonzero()[0].astype(np.int32)
    literals = literals[: starts[clauses]]
    draft.names[names] = np.arange(len(names))
    renumber(literals, draft.names)
    if clauses == len(formula) and len(literals) == len(formula.literals):
        starts = formula.starts  # the same, so one copy will do
    return Cnf(len(names), literals, starts[: clauses + 1], names, origins[:clauses])


def _normalize_sparse(formula: Formula) -> Cnf:
    """This needs no array over the declared variables, most of which do not occur."""
    names, places = np.unique(np.abs(formula.literals), return_inverse=True)
    literals = ((places + 1) * np.sign(formula.literals)).astype(np.int32)
    cnf = normalize(Formula(len(names), literals, formula.starts))
    return cnf._replace(names=names[cnf.names - 1])


@kernel
def _clean_clauses(literals: Int32s, starts: UInt32s, signs: Int8s, occurs: Bools, cnf: Cnf) -> int:
    """Copy the clauses without repeats and tautologies; return how many are left."""
    kept = end = 0
    for clause in range(len(starts) - 1):
        start = end
        is_tautology = False
        for at in range(starts[clause], starts[clause + 1]):
            variable = abs(literals[at])
            sign = 1 if literals[at] > 0 else -1
            is_tautology |= signs[variable] == -sign
            if signs[variable] == 0:
                signs[variable] = sign
                cnf.literals[end] = 2 * variable + (sign < 0)
                end += 1
        for at in range(start, end):
            signs[cnf.literals[at] >> 1] = 0
            occurs[cnf.literals[at] >> 1] |= not is_tautology
        if is_tautology:
            end = start
        else:
            cnf.origins[kept] = clause
            kept += 1
            cnf.starts[kept] = end
    return kept


@kernel
def renumber(literals: UInt32s, numbers: Int32s) -> None:
    for at in range(len(literals)):
        literals[at] = 2 * numbers[literals[at] >> 1] + (literals[at] & 1)


def list_occurrences(cnf: Cnf) -> Occurrences:
    occurrences = Occurrences(
        room(2 * cnf.variables + 1, np.uint32), room(len(cnf.literals), np.uint32)
    )
    _sort_by_literal(cnf, occurrences)
    return occurrences


@kernel
def _sort_by_literal(cnf: Cnf, occurrences: Occurrences) -> None:
    """A counting sort: each start is first set to its list's end, then counted down."""
    starts = occurrences.starts
    for at in range(len(cnf.literals)):
        starts[cnf.literals[at]] += 1
    for literal in range(1, len(starts)):
        starts[literal] += starts[literal - 1]
    for clause in range(len(cnf.starts) - 2, -1, -1):
        for at in range(cnf.starts[clause], cnf.starts[clause + 1]):
            starts[cnf.literals[at]] -= 1
            occurrences.clauses[starts[cnf.literals[at]]] = clause
