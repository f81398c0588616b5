"""An LRAT proof (Cruz-Filipe et al., CADE 2017), text or binary, to and from flat arrays.

A lemma is its number, its literals, 0, its hints, 0. A deletion is FORGET, clause numbers, 0.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from dppsz_cli.formats.numbers import put_decimal, put_varint
from dppsz_cli.formats.proofs.drat import MalformedProofError, is_binary
from dppsz_cli.formula import MAX_VARIABLES, Formula
from dppsz_cli.jit import Array, Int64s, UInt8s, helper, kernel, record

FORGET = -1
_LARGEST = 2**59
_LONGEST_NUMBER = len("-2147483647 ")  # that we write
_ADD, _DELETE, _COMMENT, _MINUS, _ZERO, _SPACE, _NEWLINE = map(ord, "adc-0 \n")
_IN_NUMBER, _IN_LITERALS, _IN_HINTS = range(3)
_FIRST_TEXT_STEP = rb"(?m)^[ \t]*(?=[-\dd])(?:(\d{1,18})[ \t]+(d\s|(?:-?\d+[ \t]+)*?0[ \t]+-?\d))?"
_BINARY_DRAT = rb"(?:[ad][^\0]*\0)*+(?:[ad][^\0]*)?"
_BINARY_LRAT = rb"(?:d[^\0]*\0|a[^\0]+\0[^\0]*\0)*+(?:[ad][^\0]*(?:\0[^\0]*)?)?"


class Reading:
    part: int  # of the step at hand
    count: int
    whole: int  # numbers in whole steps, …
    read: int  # … and the bytes that they took


def is_lrat(head: bytes, formula: Formula) -> bool:
    """Lemmas are numbered after the formula's clauses, and have two zeros where DRAT has one."""
    if not is_binary(head):
        step = re.search(_FIRST_TEXT_STEP, head)
        return bool(step and step[1] and (step[2][:1] == b"d" or int(step[1]) > len(formula)))
    lemma = re.match(rb"(?:d[^\0]*\0)*+a([\x80-\xff]{0,8}[\x01-\x7f])", head)
    if not lemma or not re.fullmatch(_BINARY_LRAT, head):
        return False
    code = sum((byte & 127) << 7 * place for place, byte in enumerate(lemma[1]))
    if re.fullmatch(_BINARY_DRAT, head):  # then each first hint reads as DRAT's "a" or "d"
        return code == 2 * (len(formula) + 1) > 2 * (formula.variables + 1)
    return code > 2 * len(formula)


def read_lrat(head: bytes, rest: Iterator[bytes]) -> Iterator[Array]:
    binary, unread = is_binary(head), b""
    decode = _decode_binary if binary else _decode_text
    for chunk in chain([head], rest, [b"" if binary else b"\n"]):
        text, reading = unread + chunk, record(Reading)
        numbers = np.empty(len(text) + 1, np.int64)
        is_sound = decode(np.frombuffer(text, np.uint8), numbers, reading)
        yield numbers[: reading.whole]
        if not is_sound:
            raise MalformedProofError(f"is not {'binary' if binary else 'text'} LRAT")
        unread = text[reading.read :]
    if unread:
        raise MalformedProofError("is cut off")


def encode_lrat(batches: Iterable[Array], clauses: int, binary: bool) -> Iterator[bytes]:
    """The formula has so many clauses. In text, a deletion repeats the number before it."""
    last = clauses
    for numbers in batches:
        text = np.empty(2 * _LONGEST_NUMBER * len(numbers), np.uint8)
        size, last = _encode(numbers, last, binary, text)
        yield text[:size].tobytes()


@kernel
def _encode(numbers: Int64s, last: int, binary: bool, text: UInt8s) -> tuple[int, int]:
    at = zeros_left = 0
    for number in numbers:
        is_deletion = number == FORGET and not zeros_left
        if not zeros_left:
            zeros_left, last = 2 - is_deletion, last if is_deletion else number
            if binary:
                text[at] = _DELETE if is_deletion else _ADD
                at += 1
        zeros_left -= number == 0
        if binary:
            at = at if is_deletion else put_varint(text, at, number)
            continue
        at = put_decimal(text, at, last if is_deletion else number) + 1
        text[at - 1] = _SPACE if zeros_left else _NEWLINE
        if is_deletion:
            text[at], text[at + 1] = _DELETE, _SPACE
            at += 2
    return at, last


@kernel
def _decode_binary(text: UInt8s, numbers: Int64s, reading: Reading) -> bool:
    """Return whether what is left could be the start of a step."""
    code = shift = 0
    for at, byte in enumerate(text):
        if at == reading.read:
            if byte == _DELETE:
                _begin_deletion(numbers, reading)
            elif byte != _ADD:
                return False
            continue
        code |= (byte & 127) << shift
        shift += 7
        if byte < 128:
            if code == 1 or not _take(numbers, reading, -(code >> 1) if code & 1 else code >> 1):
                return False
            if reading.count == reading.whole:
                reading.read = at + 1
            code = shift = 0
        elif shift > 49:
            return False
    return True


@kernel
def _decode_text(text: UInt8s, numbers: Int64s, reading: Reading) -> bool:
    value = digits = 0
    sign, in_comment = 1, False
    for at, byte in enumerate(text):
        is_between = digits == 0 and sign == 1
        if in_comment:
            in_comment = byte != _NEWLINE
        elif _ZERO <= byte <= _ZERO + 9 and value < _LARGEST:
            value, digits = 10 * value + byte - _ZERO, digits + 1
        elif byte == _MINUS and is_between:
            sign = -1
        elif byte == _COMMENT and is_between:
            in_comment = True
        elif byte == _DELETE and is_between and reading.count == reading.whole + 1:
            _begin_deletion(numbers, reading)
        elif byte > _SPACE or (sign == -1 and value == 0):
            return False
        elif digits:
            if not _take(numbers, reading, sign * value):
                return False
            sign, value, digits = 1, 0, 0
        if reading.count == reading.whole and digits == 0 and sign == 1 and not in_comment:
            reading.read = at + 1
    return True


@helper
def _begin_deletion(numbers: Array, reading: Reading) -> None:
    numbers[reading.whole] = FORGET
    reading.count, reading.part = reading.whole + 1, _IN_HINTS


@helper
def _take(numbers: Array, reading: Reading, number: int) -> bool:
    """Return whether it may stand here. Only a deletion may have the number 0."""
    part = reading.part
    if part == _IN_NUMBER and number < 0:
        return False
    if part == _IN_LITERALS and (abs(number) > MAX_VARIABLES or numbers[reading.whole] == 0):
        return False
    numbers[reading.count] = number
    reading.count += 1
    if part == _IN_HINTS and number == 0:
        reading.part, reading.whole = _IN_NUMBER, reading.count
    elif part == _IN_NUMBER or number == 0:
        reading.part += 1
    return True
