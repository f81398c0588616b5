"""Reading a DRAT proof, text or binary, as flat arrays of whole steps (see `numbers`)."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from dppsz_cli.formats.numbers import DELETE
from dppsz_cli.formula import MAX_VARIABLES
from dppsz_cli.jit import Array, Int32s, UInt8s, kernel

_ADD, _DELETE, _COMMENT, _MINUS, _ZERO, _SPACE, _NEWLINE = map(ord, "adc-0 \n")

_OTHER_ADD, _OTHER_DELETE = 1, 2  # as dsr-trim writes them


class MalformedProofError(Exception):
    """What follows the steps read so far is no step."""


def is_binary(head: bytes) -> bool:
    """Every binary step ends in a zero byte, and text has none."""
    return head.startswith((b"a", b"\1", b"\2")) or (head.startswith(b"d") and b"\0" in head)


def read_steps(head: bytes, rest: Iterator[bytes]) -> Iterator[Array]:
    binary = is_binary(head)
    decode = _decode_binary if binary else _decode_text
    unread = b""
    for chunk in chain([head], rest, [b"" if binary else b"\n"]):
        text = unread + chunk
        numbers = np.empty(len(text), np.int32)
        read, count, is_sound = decode(np.frombuffer(text, np.uint8), numbers)
        yield numbers[:count]
        if not is_sound:
            raise MalformedProofError(f"is not {'binary' if binary else 'text'} DRAT")
        unread = text[read:]
    if unread:
        raise MalformedProofError("is cut off")


@kernel
def _decode_binary(text: UInt8s, numbers: Int32s) -> tuple[int, int, bool]:
    """Return the bytes and numbers in whole steps, and whether the rest could start another."""
    read = whole = count = code = shift = 0
    for at, byte in enumerate(text):
        if at == read:
            is_deletion = byte == _DELETE or byte == _OTHER_DELETE
            if not (is_deletion or byte == _ADD or byte == _OTHER_ADD):
                return read, whole, False
            numbers[count] = DELETE
            count += is_deletion
            continue
        code |= (byte & 127) << shift
        shift += 7
        if (code == 1 and byte < 128) or code >> 1 > MAX_VARIABLES or shift > 35:
            return read, whole, False
        if byte < 128:
            numbers[count] = -(code >> 1) if code & 1 else code >> 1
            count += 1
            if code == 0:
                read, whole = at + 1, count
            code = shift = 0
    return read, whole, True


@kernel
def _decode_text(text: UInt8s, numbers: Int32s) -> tuple[int, int, bool]:
    """Like `_decode_binary`."""
    read = whole = count = value = digits = 0
    sign, in_comment = 1, False
    for at, byte in enumerate(text):
        is_between = digits == 0 and sign == 1
        if in_comment:
            in_comment = byte != _NEWLINE
        elif _ZERO <= byte <= _ZERO + 9 and 10 * value + byte - _ZERO <= MAX_VARIABLES:
            value, digits = 10 * value + byte - _ZERO, digits + 1
        elif byte == _MINUS and is_between:
            sign = -1
        elif byte == _COMMENT and is_between:
            in_comment = True
        elif byte == _DELETE and is_between and count == whole:
            numbers[count] = DELETE
            count += 1
        elif byte > _SPACE or (sign == -1 and value == 0):
            return read, whole, False
        elif digits:
            numbers[count] = sign * value
            count += 1
            whole = count if value == 0 else whole
            sign, value, digits = 1, 0, 0
        if count == whole and digits == 0 and sign == 1 and not in_comment:
            read = at + 1
    return read, whole, True
