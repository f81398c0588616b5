"""A caller's literals as packed integers. A fault is found before anything has changed."""

from array import array
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np

from dppsz_cli.errors import InputError
from dppsz_cli.formula import MAX_VARIABLES, Formula
from dppsz_cli.jit import Array
from dppsz_cli.lists import is_list

_FEW_LITERALS = 40  # literals, for which Python is quicker than numpy


class LiteralError(InputError, TypeError, ValueError, RuntimeError):
    """python-sat raises one of the last three for a bad clause, and its users catch those."""


def packed(literals: Any, what: str) -> tuple["array[int]", int]:
    """Return the literals as an array, and their largest variable."""
    if type(literals) is not list:
        if type(literals) is not tuple and not _holds_literals(literals):
            raise LiteralError(f"{what} is not a list of integers")
        literals = list(literals)
    try:
        numbers = array("i", literals)
    except (TypeError, OverflowError):
        raise _fault([literals], what) from None
    if len(numbers) > _FEW_LITERALS:
        view = np.frombuffer(numbers, np.int32)
        has_zero, largest = not view.all(), max(int(view.max()), -int(view.min()))
    else:
        has_zero, largest = 0 in literals, max(map(abs, numbers)) if literals else 0
    if has_zero or largest > MAX_VARIABLES:
        raise _fault([literals], what)
    return numbers, largest


def packed_clauses(clauses: Iterable[Any]) -> bytes:
    """Return the clauses as 32-bit integers, with a 0 after each."""
    rows = clauses if type(clauses) is list else list(clauses)
    if not set(map(type, rows)) <= {list, tuple}:
        rows = [list(row) if _holds_literals(row) else row for row in rows]
        if not all(type(row) is list for row in rows):
            raise _fault(rows)
    if len(rows) <= _FEW_LITERALS and (few := _packed_if_sound(rows)):
        return few.tobytes()
    try:
        literals = np.frombuffer(array("i", chain.from_iterable(rows)), np.int32)
    except (TypeError, OverflowError):
        raise _fault(rows) from None
    largest = max(int(literals.max(initial=0)), -int(literals.min(initial=0)))
    if not literals.all() or largest > MAX_VARIABLES:
        raise _fault(rows)
    ends = np.fromiter(map(len, rows), np.int64, len(rows)).cumsum()
    return np.insert(literals, ends, 0).tobytes()


def of_model(values: Array, shown: Any = ()) -> Array:
    """The true literals of the shown variables, or else of all. Item i is variable i + 1."""
    literals = np.arange(-1, -1 - len(values), -1, dtype=np.int32)
    np.negative(literals, out=literals, where=values)
    return literals.take(np.asarray(shown) - 1) if len(shown) else literals


def _packed_if_sound(rows: list[Any]) -> "array[int] | None":
    numbers = array("i")
    try:
        for row in rows:
            numbers.extend(row)
            numbers.append(0)
    except (TypeError, OverflowError):
        return None
    is_sound = numbers.count(0) == len(rows) and max(map(abs, numbers), default=0) <= MAX_VARIABLES
    return numbers if is_sound else None


def _holds_literals(value: object) -> bool:
    """python-sat takes a mapping for its keys. One such as {1: False} says the opposite."""
    if isinstance(value, Mapping):
        return not any(isinstance(item, bool | np.bool_) and not item for item in value.values())
    return is_list(value)


def _fault(rows: list[Any], what: str | None = None) -> LiteralError:
    """The slow reader knows the words for it."""
    try:
        Formula.from_clauses(rows)
    except InputError as error:
        return LiteralError(error.cause.replace("clause 1", what) if what else error.cause)
    return LiteralError(f"{what or 'a clause'} is not a list of integers")
