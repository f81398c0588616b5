"""The reader of AIGER 1.9 (Biere, Heljanko and Wieringa, FMV report 11/2), binary or ASCII."""

import re
from collections.abc import Iterable
from typing import Annotated

import numpy as np

from dppsz_cli.aig import ONE, Aig, Symbols
from dppsz_cli.errors import InputError
from dppsz_cli.formats.aiger.ordering import in_order
from dppsz_cli.formats.streams.text import quote
from dppsz_cli.jit import ROWS, Array, Int32s, UInt8s, kernel
from dppsz_cli.lists import MAX_VARIABLES

_HEADER = re.compile(rb"\s*a([ai])g((?:[ \t]+\d{1,20}){5,9})[ \t]*([\r\n]|\Z)")
_SYMBOL = re.compile(rb"([ilobc])(\d{1,9})[ \t]+(\S.*)")
_LINE = re.compile(rb"\S[^\r\n]*")
_DIGIT_0, _DIGIT_9, _BLANK, _TAB, _LF, _CR = map(ord, "09 \t\n\r")
_ABSENT = -1
_WHOLE, _CUT_OFF, _MALFORMED, _OUT_OF_RANGE = range(4)


def parse_aiger(head: bytes, rest: Iterable[bytes]) -> Aig:
    """The header is judged before the rest is read."""
    if not (header := _HEADER.match(head)):
        cause = "AIGER starts with 'aig M I L O A', or with 'aag M I L O A' if it is ASCII"
        raise InputError(cause, line=1)
    is_binary, counts = header[1] == b"i", [*map(int, header[2].split()), 0, 0, 0, 0][:9]
    _judge_header(counts, is_binary, header[3])
    last, inputs, latches, outputs, gates, bad, constraints = counts[:7]
    body = _Body(head, rest, header.end(), 2 * last + 1)
    if (0 if is_binary else inputs) + sum(counts[2:]) > len(body.text) // 2:
        raise InputError("the file is cut off: it is too short for what its header declares")
    if is_binary:
        own = 2 * np.arange(inputs + 1, inputs + latches + 1, dtype=np.int32)
        latch_rows = np.column_stack([own, body.lines("a latch", latches, 1, 2)])
    else:
        input_rows = body.lines("an input", inputs, 1, 1)
        latch_rows = body.lines("a latch", latches, 2, 3)
    own, nexts, resets = latch_rows.T.copy()
    resets[resets == _ABSENT] = 0
    if len(odd := own[(resets > ONE) & (resets != own)]):
        raise InputError(f"the reset value of latch {odd[0]} is neither 0, 1 nor {odd[0]}")
    kinds = {"an output": outputs, "a bad state": bad, "a constraint": constraints}
    roots = [body.lines(kind, count, 1, 1).ravel() for kind, count in kinds.items()]
    if is_binary:
        operands = body.binary_gates(gates, 1 + inputs + latches)
    else:
        gate_rows = body.lines("a gate", gates, 3, 3)
        operands = gate_rows[:, 1:]
    symbols = body.symbols({"i": inputs, "l": latches, "o": outputs, "b": bad, "c": constraints})
    del body
    aig = Aig(inputs, nexts, resets, operands, roots[0], roots[1], roots[2], symbols)
    if is_binary:
        return aig
    return in_order(aig, np.concatenate([input_rows[:, 0], own, gate_rows[:, 0]]), last)


def _judge_header(counts: list[int], is_binary: bool, line_end: bytes) -> None:
    last, inputs, latches, outputs, gates, bad, _, justice, fairness = counts
    defined = inputs + latches + gates
    faults = {
        f"the limit is {MAX_VARIABLES:,} for each count of the header": max(counts) > MAX_VARIABLES,
        "justice properties are not supported, only outputs and bad states": justice,
        "fairness constraints are not supported, only invariant ones": fairness,
        "the circuit has no output and no bad state, so nothing to check": not outputs + bad,
        f"the header has {last} variables, and {defined} inputs, latches and gates": (
            last < defined or (is_binary and last > defined)
        ),
        "the line ends of this binary file were converted, which damages it": (
            is_binary and line_end == b"\r"
        ),
    }
    for cause, applies in faults.items():
        if applies:
            raise InputError(cause, line=1)


class _Body:
    def __init__(self, head: bytes, rest: Iterable[bytes], at: int, largest: int) -> None:
        self.text, self._at, self._largest = bytearray(head), at, largest
        for chunk in rest:
            self.text += chunk
        self._bytes = np.frombuffer(self.text, np.uint8)

    def lines(self, kind: str, count: int, least: int, most: int) -> Array:
        """A row for each line, which has from `least` to `most` literals."""
        rows = np.full((count, most), _ABSENT, np.int32)
        status, self._at = _read_lines(self._bytes, self._at, least, self._largest, rows)
        wanted = f"{least} or {most} literals" if least < most else f"{most} literal"
        if status != _WHOLE:
            cause = {
                _CUT_OFF: f"the file is cut off at {kind}, or lacks its last line end",
                _MALFORMED: f"{kind} should stand here, as {wanted}{'s' * (least > 2)}",
                _OUT_OF_RANGE: f"{kind} has a literal above {self._largest}, the header's last",
            }[status]
            raise InputError(cause, line=self._line(self._at))
        return rows

    def binary_gates(self, count: int, first: int) -> Array:
        gates = np.empty((count, 2), np.int32)
        status, self._at, gate = _read_deltas(self._bytes, self._at, first, gates)
        if status == _CUT_OFF:
            raise InputError(f"the file is cut off after {gate} of its {count} gates")
        if status == _OUT_OF_RANGE:
            raise InputError(f"gate {2 * (first + gate)} reads itself, or a literal out of range")
        return gates

    def symbols(self, counts: dict[str, int]) -> Symbols:
        symbols: Symbols = {letter: {} for letter in counts}
        for line in _LINE.finditer(self.text, self._at):
            if re.match(rb"c(\s|$)", line[0]):  # all the rest is a comment
                break
            found = _SYMBOL.fullmatch(line[0].strip())
            letter, position = (found[1].decode(), int(found[2])) if found else ("", 0)
            if not found or position >= counts[letter] or position in symbols[letter]:
                cause = "is neither a new symbol of a declared signal nor the start of a comment"
                raise InputError(f"{quote(line[0])} {cause}", line=self._line(line.start()))
            symbols[letter][position] = found[3].decode(errors="backslashreplace")
        return symbols

    def _line(self, at: int) -> int:
        return 1 + max(self.text.count(b"\n", 0, at), self.text.count(b"\r", 0, at))


@kernel
def _read_lines(
    text: UInt8s, at: int, least: int, largest: int, rows: Annotated[Int32s, ROWS]
) -> tuple[int, int]:
    """It stops right after a line end, since the next byte may be binary."""
    row = column = 0
    number = _ABSENT
    while row < len(rows):
        is_end = at >= len(text)
        byte = _LF if is_end else text[at]
        if _DIGIT_0 <= byte <= _DIGIT_9:
            number = 10 * max(number, 0) + byte - _DIGIT_0
            if number > largest:
                return _OUT_OF_RANGE, at
        elif byte != _BLANK and byte != _TAB and byte != _LF and byte != _CR:
            return _MALFORMED, at
        elif is_end and (column + (number >= 0) < rows.shape[1] or 0 < 10 * number <= largest):
            return _CUT_OFF, at  # another literal or digit may be lost
        else:
            if number != _ABSENT:
                if column == rows.shape[1]:
                    return _MALFORMED, at
                rows[row, column], column, number = number, column + 1, _ABSENT
            if column and (byte == _LF or byte == _CR):
                if column < least:
                    return _MALFORMED, at
                row, column = row + 1, 0
        at += 1
    return _WHOLE, min(at, len(text))


@kernel
def _read_deltas(
    text: UInt8s, at: int, first: int, gates: Annotated[Int32s, ROWS]
) -> tuple[int, int, int]:
    """Each operand is a difference from the literal before it, in groups of seven bits."""
    for gate in range(len(gates)):
        literal = 2 * (first + gate)
        for operand in range(2):
            shift, byte = 0, 128
            while byte >= 128:
                if at == len(text):
                    return _CUT_OFF, at, gate
                byte, at = text[at], at + 1
                literal -= (byte & 127) << shift
                shift += 7
                if literal < 0 or shift > 35:
                    return _OUT_OF_RANGE, at, gate
            gates[gate, operand] = literal
        if gates[gate, 0] == 2 * (first + gate):
            return _OUT_OF_RANGE, at, gate
    return _WHOLE, at, 0
