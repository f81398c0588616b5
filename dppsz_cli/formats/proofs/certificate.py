"""The certificate of a circuit: a title with the version, lines of `i` and `o`, and `end`.

An `i` line lists inputs, and an `o` line clauses by their place in the formula, from 1. Both end
in 0.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from dppsz_cli.errors import InputError
from dppsz_cli.formats.proofs.drat import MalformedProofError

CERTIFICATE_TITLE, _VERSION = b"dppsz certificate ", b"1"
_LINE = re.compile(rb"([io])((?: +[1-9]\d{0,9})*+) +0")
_NUMBERS_A_LINE = 12


class Line(NamedTuple):
    has_inputs: bool
    numbers: list[int]


def is_certificate(head: bytes) -> bool:
    return head.startswith(CERTIFICATE_TITLE)


def encode_certificate(lines: Iterable[Line]) -> Iterator[bytes]:
    yield CERTIFICATE_TITLE + _VERSION + b"\n"
    for has_inputs, numbers in lines:
        rows = (
            numbers[at : at + _NUMBERS_A_LINE] for at in range(0, len(numbers), _NUMBERS_A_LINE)
        )
        mark = "i" if has_inputs else "o"
        yield "".join(f"{mark} {' '.join(map(str, row))} 0\n" for row in rows).encode()
    yield b"end\n"


def read_certificate(text: bytes) -> Iterator[Line]:
    title, *rows = filter(None, map(bytes.strip, text.splitlines()))
    if title.removeprefix(CERTIFICATE_TITLE) != _VERSION:
        raise InputError(f"this release reads certificates of version {_VERSION.decode()} only")
    if rows[-1:] != [b"end"]:
        raise MalformedProofError("is cut off")
    for number, row in enumerate(rows[:-1], 2):
        if not (found := _LINE.fullmatch(row)):
            raise MalformedProofError(f"has no list of inputs or clauses in line {number}")
        yield Line(found[1] == b"i", list(map(int, found[2].split())))
