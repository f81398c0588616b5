"""Reading iCNF as it comes: clauses, and `a` lines that each ask for a call under assumptions."""

import re
from collections.abc import Generator, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from dppsz_cli.errors import InputError
from dppsz_cli.formats.formulas.scanner import Output, Place, scan
from dppsz_cli.formats.streams.text import quote
from dppsz_cli.formula import MAX_VARIABLES
from dppsz_cli.jit import Array, record

_PIECE = 2**18
_LONGEST_TOKEN = 4096

# Some writers add counts, as in DIMACS. With a closing 0, those could as well be a clause.
_BARE_HEADER = re.compile(
    rb"(?i)\s*p\s+inccnf((\s+0*[1-9]\d*){1,2}|\s+0\s+0)?(\s+(c|#|//|%).*)?\s*"
)


class IncrementalInput(NamedTuple):
    """What the DIMACS reader gives where it finds the header of iCNF."""

    source: str
    line: int
    rest: Iterable[bytes]  # the text from the header on


class Item(NamedTuple):
    is_call: bool
    numbers: Array  # the assumptions; or whole clauses, each with its 0


def require_bare_header(text: bytes, line: int) -> None:
    """The header's line is skipped, so it must not hold a clause or a call."""
    if not _BARE_HEADER.fullmatch(text):
        raise InputError("the header 'p inccnf' must have its line to itself", line=line)


def read_steps(chunks: Iterable[bytes], line: int) -> Iterator[Item]:
    """Read from the header on, which is in that line. An item is yielded as soon as it is whole."""
    reader, unread = _Reader(line), b""
    for chunk in chain(chunks, [b"\n"]):
        for start in range(0, len(chunk), _PIECE):
            unread = yield from reader.read(unread + chunk[start : start + _PIECE])
    reader.finish()


class _Reader:
    def __init__(self, line: int) -> None:
        self._place = record(Place, line=line, declared=MAX_VARIABLES, in_comment=True)
        size = _PIECE + _LONGEST_TOKEN
        self._output = Output(*(np.empty(size, kind) for kind in (np.int32, np.uint32, np.uint32)))
        self._open = np.zeros(0, np.int32)  # literals that wait for their 0
        self._is_call = False

    def read(self, text: bytes) -> Generator[Item, None, bytes]:
        """Return the end of the text, if that needs more to make sense."""
        at = 0
        while True:
            before = self._place.literals
            at, literals, clauses, _ = scan(
                np.frombuffer(text, np.uint8), at, self._place, self._output
            )
            ends = self._output.ends[:clauses].astype(np.int64) - before
            yield from self._steps(np.insert(self._output.literals[:literals], ends, 0))
            token = b"".join(text[at : at + _LONGEST_TOKEN].split(maxsplit=1)[:1])
            if at + len(token) == len(text) and len(token) < _LONGEST_TOKEN:
                return token
            self._take_token(token)
            at += 1

    def finish(self) -> None:
        if self._is_call or len(self._open):
            raise InputError(
                "the input ends before the closing 0", line=int(self._place.token_line)
            )

    def _steps(self, numbers: Array) -> Iterator[Item]:
        numbers = np.append(self._open, numbers)
        ends = (numbers == 0).nonzero()[0] + 1
        start, end = 0, ends[-1] if len(ends) else 0
        self._open = numbers[end:]
        if self._is_call and end:
            self._is_call, start = False, ends[0]
            yield Item(True, numbers[: start - 1])
        if start < end:
            yield Item(False, numbers[start:end])

    def _take_token(self, token: bytes) -> None:
        line = int(self._place.line)
        if not re.fullmatch(rb"[aA](-?\d+)?", token):
            limit = f" within {MAX_VARIABLES:,}" * token.lstrip(b"+-").isdigit()
            raise InputError(f"{quote(token)} is not a literal{limit}", line=line)
        if self._is_call or len(self._open):
            raise InputError("an a line begins before the closing 0 of what precedes it", line=line)
        self._is_call, self._place.token_line = True, line
