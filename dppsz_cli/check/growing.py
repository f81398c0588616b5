"""Checking model after model against a list of clauses that grows.

A clause that rules out a model has all variables, and there may be thousands of those. Each such
*dense* clause is also kept as bits, and is then checked 64 variables at a time.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.errors import DppszError
from dppsz_cli.jit import Array, Bools, Int32s, Int64s, helper, kernel, record, room

# A dense clause's row: where its numbers start and end, then for each word a pair of masks.
_START, _END, _WORDS, _MASKS = range(4)
_LEAST_LITERALS, _LITERALS_PER_ITEM = 64, 4  # so that a row takes at most half of its clause's room


class IndexCounters:
    numbers: int  # that were looked at
    items: int  # of the rows


class Index(NamedTuple):
    counters: IndexCounters
    rows: Int64s


class GrowingChecker:
    def __init__(self) -> None:
        self._index = Index(record(IndexCounters), np.zeros(0, np.int64))

    def require_model(self, numbers: Array, middle: int, end: int, values: Array) -> None:
        """Clauses up to `middle`, each with a 0, then units. Item i is variable i + 1's value."""
        counters, rows = self._index
        needed = counters.items + (middle - counters.numbers) // _LITERALS_PER_ITEM
        if needed > len(rows):
            self._index = Index(counters, room(2 * needed, np.int64))
            self._index.rows[: counters.items] = rows[: counters.items]
        bits = np.zeros(len(values) // 64 + 1, np.int64)
        if not _satisfies_all(self._index, numbers, middle, end, values, bits):
            raise DppszError("internal error: a model falsifies a clause; please report it")


@kernel
def _satisfies_all(
    index: Index, numbers: Int32s, middle: int, end: int, values: Bools, bits: Int64s
) -> bool:
    _add_rows(index, numbers, middle)
    for variable in range(len(values)):
        bits[variable >> 6] |= np.int64(values[variable]) << (variable & 63)
    holds, row, start, rows = True, 0, 0, index.rows
    while row < index.counters.items:
        holds &= _satisfies_clauses(numbers[start : rows[row + _START]], values)
        true = 0
        for word in range(rows[row + _WORDS]):
            at = row + _MASKS + 2 * word
            true |= rows[at] & bits[word] | rows[at + 1] & ~bits[word]
        holds &= true != 0
        start, row = rows[row + _END], row + _MASKS + 2 * rows[row + _WORDS]
    for number in numbers[middle:end]:
        holds &= values[abs(number) - 1] == (number > 0)
    return holds and _satisfies_clauses(numbers[start:middle], values)


@helper
def _satisfies_clauses(numbers: Int32s, values: Bools) -> bool:
    holds, is_satisfied = True, False
    for number in numbers:
        holds &= is_satisfied | (number != 0)
        is_satisfied = number != 0 and is_satisfied | (values[abs(number) - 1] == (number > 0))
    return holds


@helper
def _add_rows(index: Index, numbers: Int32s, end: int) -> None:
    counters, largest = index.counters, 0
    for at in range(counters.numbers, end):
        largest = max(largest, abs(numbers[at]))
        if numbers[at] == 0:
            size, words = at - counters.numbers, (largest + 63) // 64
            if size >= max(_LEAST_LITERALS, _LITERALS_PER_ITEM * (_MASKS + 2 * words)):
                row = index.rows[counters.items :]
                row[_START], row[_END], row[_WORDS] = counters.numbers, at + 1, words
                for number in numbers[counters.numbers : at]:
                    variable = abs(np.int64(number)) - 1
                    row[_MASKS + 2 * (variable >> 6) + (number < 0)] |= 1 << (variable & 63)
                counters.items += _MASKS + 2 * words
            counters.numbers, largest = at + 1, 0
