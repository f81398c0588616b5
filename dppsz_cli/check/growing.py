"""Checking model after model against a list of clauses that grows.

Each clause has a *witness*: a literal that is true in the last model. Only the clauses whose
witness has become false are read again. The witness is the literal that has changed least often,
so a listing of all models reads each of its blocking clauses just a few times.
"""

from typing import Any, NamedTuple

import numpy as np

from dppsz_cli.errors import DppszError
from dppsz_cli.jit import (
    Array,
    Bools,
    Int32s,
    Int64s,
    bound,
    extended,
    helper,
    kernel,
    record,
    signed,
)

_END = -1


class IndexCounters:
    numbers: int  # that were looked at
    clauses: int


class _Variables(NamedTuple):
    given: Bools  # the model at hand
    values: Bools  # the last one
    changes: Int32s
    first: Int32s  # the first clause whose witness it is, plus one


class _Clauses(NamedTuple):
    starts: Int64s
    following: Int32s  # with the same witness


class Index(NamedTuple):
    counters: IndexCounters
    variables: _Variables
    clauses: _Clauses


class GrowingChecker:
    def __init__(self) -> None:
        self._index: Index | None = None
        self._numbers: Array | None = None  # to which `_check` is bound, with the index
        self._check: Any = None

    def __reduce__(self) -> Any:
        return GrowingChecker, ()  # a bound kernel holds addresses

    def require_model(self, numbers: Array, middle: int, end: int, values: Array) -> None:
        """Clauses up to `middle`, each with a 0, then units. Item i is variable i + 1's value."""
        index, self._index = self._index, None  # a failure leaves it half changed
        most = index.counters.clauses + middle - index.counters.numbers if index else middle
        fits = index and len(values) <= len(index.variables.given) and most <= len(index.clauses[0])
        if index is None or not fits or numbers is not self._numbers:
            index = _with_room(index, len(values), most)
            self._numbers, self._check = numbers, bound(_satisfies_all, index, numbers)
        index.variables.given[: len(values)] = values
        if not self._check(middle, end, len(values)):
            raise DppszError("internal error: a model falsifies a clause; please report it")
        self._index = index


def _with_room(index: Index | None, variables: int, clauses: int) -> Index:
    counters, by_variable, by_clause = index or (
        record(IndexCounters),
        [np.zeros(0, kind) for kind in (np.bool_, np.bool_, np.int32, np.int32)],
        [np.zeros(0, kind) for kind in (np.int64, np.int32)],
    )
    size = max(2 * variables, len(by_variable[0]))
    return Index(
        counters,
        _Variables(*(extended(old, size, len(old)) for old in by_variable)),
        _Clauses(*(extended(old, 2 * clauses, counters.clauses) for old in by_clause)),
    )


@kernel
def _satisfies_all(index: Index, numbers: Int32s, middle: int, end: int, variables: int) -> bool:
    counters, values = index.counters, index.variables.given[:variables]
    for variable in range(len(values)):
        index.variables.changes[variable] += index.variables.values[variable] != values[variable]
    for variable in range(len(values)):
        if index.variables.values[variable] != values[variable]:
            # A clause that moves to a later variable that has changed too is read once more.
            clause, index.variables.first[variable] = index.variables.first[variable] - 1, 0
            index.variables.values[variable] = values[variable]
            while clause != _END:
                following = index.clauses.following[clause]
                if not _find_witness(index, numbers, clause, values):
                    return False
                clause = following
    while counters.numbers < middle:
        index.clauses.starts[counters.clauses] = counters.numbers
        counters.numbers = _find_witness(index, numbers, counters.clauses, values)
        counters.clauses += 1
        if not counters.numbers:
            return False
    holds = True
    for number in numbers[middle:end]:
        holds &= values[abs(number) - 1] == (number > 0)
    return holds


@helper
def _find_witness(index: Index, numbers: Int32s, clause: int, values: Bools) -> int:
    """Return where the next clause starts, or 0 if this one is false."""
    at, witness, fewest = index.clauses.starts[clause], _END, 2**31
    while numbers[at]:
        variable = abs(signed(numbers[at])) - 1
        if index.variables.changes[variable] < fewest and values[variable] == (numbers[at] > 0):
            witness, fewest = variable, index.variables.changes[variable]
        at += 1
    if witness == _END:
        return 0
    index.clauses.following[clause] = index.variables.first[witness] - 1
    index.variables.first[witness] = clause + 1
    return int(at + 1)
