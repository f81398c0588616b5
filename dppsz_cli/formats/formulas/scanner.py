"""The fast path through DIMACS text: blanks, comments and integers. It stops at anything else."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import MAX_VARIABLES
from dppsz_cli.jit import Array, Int32s, UInt8s, UInt32s, helper, kernel

_NEWLINE, _RETURN, _TAB, _SPACE = map(ord, "\n\r\t ")
_MINUS, _PLUS, _ZERO, _LOWER_C, _UPPER_C = map(ord, "-+0cC")


class Place:
    """Where the scanner stands; it carries over from one piece of text to the next."""

    line: int
    in_comment: bool
    after_return: bool
    token_line: int  # of the last integer
    literals: int
    clauses: int
    clause_start: int
    largest: int
    first_empty_line: int
    first_break_line: int
    declared: int
    first_undeclared_line: int


class Output(NamedTuple):
    literals: Int32s
    ends: UInt32s  # for each clause, the number of literals up to its end
    breaks: UInt32s  # likewise for each line that ends between two literals of a clause


@kernel
def scan(text: UInt8s, at: int, place: Place, output: Output) -> tuple[int, int, int, int]:
    """Read from `at` up to the end or an odd token; return where, and the three output sizes.

    A token that touches the end of the text counts as odd, since more of it may follow.
    """
    literals = clauses = breaks = 0
    while at < len(text):
        byte = text[at]
        if byte == _NEWLINE or byte == _RETURN:
            follows_return = text[at - 1] == _RETURN if at else place.after_return
            place.line += byte == _RETURN or not follows_return
            place.in_comment = False
        elif not place.in_comment and not _is_blank(byte):
            if byte == _LOWER_C or byte == _UPPER_C:
                # Inside a clause and after a literal, only a lone c is a comment.
                is_lone = at + 1 < len(text) and _is_blank(text[at + 1])
                is_inside = place.literals + literals > place.clause_start
                if place.token_line == place.line and is_inside and not is_lone:
                    break
                place.in_comment = True
                continue
            end, number = _integer(text, at)
            if end == at:
                break
            at = end - (text[end] != _SPACE)
            total = place.literals + literals
            if number == 0:
                if total == place.clause_start and not place.first_empty_line:
                    place.first_empty_line = place.line
                place.clause_start = output.ends[clauses] = total
                clauses += 1
            else:
                if place.token_line != place.line and total > place.clause_start:
                    place.first_break_line = place.first_break_line or place.token_line
                    output.breaks[breaks] = total
                    breaks += 1
                if abs(number) > place.largest:
                    place.largest = abs(number)
                    if place.largest > place.declared and not place.first_undeclared_line:
                        place.first_undeclared_line = place.line
                output.literals[literals] = number
                literals += 1
            place.token_line = place.line
        at += 1
    place.literals += literals
    place.clauses += clauses
    if at:
        place.after_return = text[at - 1] == _RETURN
    return at, literals, clauses, breaks


@helper
def _is_blank(byte: int) -> bool:
    return byte == _SPACE or _TAB <= byte <= _RETURN


@helper
def _integer(text: Array, start: int) -> tuple[int, int]:
    """The end and value of the literal or 0 at `start`. The end is `start` if there is none."""
    first = text[start]
    at = digits_start = start + ((first == _MINUS) | (first == _PLUS))
    value = 0
    while at < len(text) and value <= MAX_VARIABLES:
        digit = np.uint8(text[at] - _ZERO)
        if digit > 9:
            break
        value = 10 * value + int(digit)
        at += 1
    is_whole = digits_start < at < len(text) and (
        _is_blank(text[at]) or (value == 0 and (text[at] == _LOWER_C or text[at] == _UPPER_C))
    )
    if not is_whole or value > MAX_VARIABLES or (value == 0 and first == _MINUS):
        return start, 0
    return at, -value if first == _MINUS else value
