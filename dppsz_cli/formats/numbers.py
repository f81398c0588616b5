"""Clauses as DIMACS text or binary DRAT, from a flat array in which a 0 ends each."""

import numpy as np

from dppsz_cli.jit import Array, Int32s, UInt8s, helper, kernel

DELETE = -(2**31)
"""Stands before a clause that a proof deletes."""

_LONGEST_TEXT = len("-2147483647 ")
_LONGEST_BINARY = 6
_ADD_MARK, _DELETE_MARK, _MINUS, _ZERO, _SPACE, _NEWLINE = map(ord, "ad-0 \n")


def as_text(numbers: Array) -> bytes:
    text = np.empty(_LONGEST_TEXT * len(numbers), np.uint8)
    return text[: _encode_text(numbers.astype(np.int32, copy=False), text)].tobytes()


def as_binary(numbers: Array) -> bytes:
    text = np.empty(_LONGEST_BINARY * len(numbers), np.uint8)
    return text[: _encode_binary(numbers.astype(np.int32, copy=False), text)].tobytes()


def with_zeros(literals: Array, starts: Array) -> Array:
    return np.insert(literals, starts[1:].astype(np.int64), 0)


def as_deletions(literals: Array, starts: Array) -> Array:
    return np.insert(with_zeros(literals, starts), starts[:-1] + np.arange(len(starts) - 1), DELETE)


@kernel
def _encode_text(numbers: Int32s, text: UInt8s) -> int:
    at = 0
    for number in numbers:
        if number == DELETE:
            text[at] = _DELETE_MARK
            at += 1
        else:
            at = put_decimal(text, at, number)
        text[at] = _SPACE if number else _NEWLINE
        at += 1
    return at


@kernel
def _encode_binary(numbers: Int32s, text: UInt8s) -> int:
    at, starts_clause = 0, True
    for number in numbers:
        if starts_clause:
            text[at] = _DELETE_MARK if number == DELETE else _ADD_MARK
            at += 1
        starts_clause = number == 0
        if number != DELETE:
            at = put_varint(text, at, number)
    return at


@helper
def put_decimal(text: Array, at: int, number: int) -> int:
    """Return where it ends."""
    text[at] = _MINUS
    at += number < 0
    size, digits, bound = np.uint32(abs(number)), 1, 10
    while size >= bound:
        digits, bound = digits + 1, 10 * bound
    for place in range(at + digits - 1, at - 1, -1):
        text[place] = _ZERO + size % np.uint32(10)
        size = np.uint32(size // np.uint32(10))
    return at + digits


@helper
def put_varint(text: Array, at: int, number: int) -> int:
    code = 2 * abs(number) + (number < 0)
    while code > 127:
        text[at] = code & 127 | 128
        code, at = code >> 7, at + 1
    text[at] = code
    return at + 1
