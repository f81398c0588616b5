"""The DIMACS reader.

Where the meaning is clear it reads the file, with a warning if the format is broken. Where the
file may be damaged it refuses, naming the line and the cause.
"""

import re
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any

import numpy as np

from dppsz_cli.errors import InputError
from dppsz_cli.formats.formulas import lookalikes
from dppsz_cli.formats.formulas.audit import Audit, Header, ScannedClauses
from dppsz_cli.formats.formulas.icnf import IncrementalInput, require_bare_header
from dppsz_cli.formats.formulas.scanner import Output, Place, scan
from dppsz_cli.formats.formulas.xors import with_xors
from dppsz_cli.formats.streams.archives import CHUNK
from dppsz_cli.formats.streams.sources import Halted, Source, never, source_name
from dppsz_cli.formats.streams.text import AIGER_HEADER, INCREMENTAL_HEADER, peek, quote, read_text
from dppsz_cli.formula import MAX_LITERALS, MAX_VARIABLES, Formula
from dppsz_cli.jit import record

Tap = Callable[[Iterable[bytes]], Iterable[bytes]]

_TOKEN = re.compile(rb"\S*")
_REST_OF_LINE = re.compile(rb"[^\r\n]*")
_HEADER = re.compile(rb"p\s+cnf\s+\+?(\d+)\s+\+?(\d+)(?=\s|$)", re.IGNORECASE)
_XOR_LINE = re.compile(rb"[xX][-+\d\s]*(\s[cC].*)?")
_INTEGER = re.compile(rb"[-+]?\d*[1-9]\d*")
_LONGEST_TOKEN = 4096
_MOST_TITLE_LINES = 10_000
_PIECE = CHUNK // 4  # the scanner's output then stays in the cache
_END_OF_FILE = b"\x1a"


def read_formula(source: Source, warn: Callable[[str], None], **details: Any) -> Formula:
    return plain_formula(read_input(source, warn, **details))


def plain_formula(found: Formula | IncrementalInput) -> Formula:
    if isinstance(found, IncrementalInput):
        cause = "this is incremental CNF (iCNF), which only the command 'dppsz solve' answers"
        raise InputError(cause, found.source, found.line)
    return found


def read_input(
    source: Source,
    warn: Callable[[str], None],
    *,
    strict: bool = False,
    relaxed: bool = False,
    halted: Halted = never,
    tap: Tap = iter,
) -> Formula | IncrementalInput:
    """DIMACS passes through `tap`, for those who read the comments. AIGER is translated."""
    name = source_name(source)
    try:
        head, rest = peek(read_text(source, halted), 1)
        if AIGER_HEADER.match(head):
            from dppsz_cli.formats.aiger.reader import parse_aiger
            from dppsz_cli.formats.aiger.unrolling import translate

            return translate(parse_aiger(head, rest))
        return parse(tap(chain([head], rest)), Audit(name, warn, strict, relaxed))
    except InputError as error:
        raise InputError(error.cause, name, error.line) from None


def parse(chunks: Iterable[bytes], audit: Audit) -> Formula | IncrementalInput:
    reader = _Reader(audit)
    unread = b""
    own = (chunk[at : at + _PIECE] for chunk in chunks for at in range(0, len(chunk), _PIECE))
    for piece in (pieces := chain(own, [b"\n"])):
        last_line = reader.line
        unread = reader.read(unread + piece)
        if reader.is_at_icnf:
            return IncrementalInput(audit.name, reader.line, chain([unread], pieces))
    return reader.finish(last_line)


class _Reader:
    """Runs the scanner, and deals with the tokens at which it stops."""

    def __init__(self, audit: Audit) -> None:
        self.is_at_icnf = False  # then `read` has returned the text from that header on
        self._audit = audit
        self._place = record(Place, line=1, declared=MAX_VARIABLES)
        room = _PIECE + _LONGEST_TOKEN
        self._output = Output(*(np.empty(room, kind) for kind in (np.int32, np.uint32, np.uint32)))
        self._read = bytearray(), bytearray(4), bytearray()  # like `Output`; ends start with a 0
        self._header: Header | None = None
        self._title: tuple[int, bytes] | None = None  # the first line of text above any header
        self._third_count = b""
        self._hints = lookalikes.Hints()
        self._xors: list[int] = []  # where among the literals each starts
        self._title_lines = 0
        self._trailer_line = 0
        self._text_after_trailer = False

    def read(self, text: bytes) -> bytes:
        """Take in a piece of text, and return its end if that needs more to make sense."""
        if self._trailer_line:
            return self._skip_trailer(text)
        rest = self._read_clauses(text)
        if self._header is None or self._third_count:
            self._hints.look_at(text)
        return rest

    def _read_clauses(self, text: bytes) -> bytes:
        at = self._scan(text, 0)
        while at < len(text):
            line = _match(_REST_OF_LINE, text, at)
            if lookalikes.to_ascii(line) != line:
                self._audit.irregular("a typographic dash or blank, read as plain", self.line)
                text, at = lookalikes.to_ascii(text[at:]), 0
            elif at + len(line) == len(text) and len(line) < _LONGEST_TOKEN:
                return line
            elif self._is_at_start() and INCREMENTAL_HEADER.match(line):
                require_bare_header(line, self.line)
                self.is_at_icnf = True
                return text[at:]
            else:
                at += self._odd_token(_match(_TOKEN, line, 0), line)
                if self._trailer_line:
                    return self._skip_trailer(text[at:])
            at = self._scan(text, at)
        return b""

    def finish(self, last_line: int) -> Formula:
        place = self._place
        if self._header is None and self._title:
            error = _not_dimacs(*self._title)
            if not place.literals:
                raise error
            self._audit.damaged(error.cause, error.line, "skipped")
        if self._text_after_trailer:
            self._audit.irregular("the text after the % line is ignored", self._trailer_line)
        kinds = (np.int32, np.uint32, np.uint32)
        clauses = ScannedClauses(*map(np.frombuffer, self._read, kinds))
        if self._header is None:
            self._audit.judge_headerless(clauses, self._hints.of_maxsat)
        elif self._third_count:
            self._audit.judge_third_count(
                self._header, self._third_count, self._hints.of_projection
            )
        open_line = 0 if self._trailer_line else last_line
        formula = self._audit.reconcile(self._header, clauses, place, open_line)
        return with_xors(formula, self._xors) if self._xors else formula

    @property
    def line(self) -> int:
        return int(self._place.line)

    def _is_at_start(self) -> bool:
        return self._header is None and not self._place.token_line

    def _scan(self, text: bytes, at: int) -> int:
        at, *sizes = scan(np.frombuffer(text, np.uint8), at, self._place, self._output)
        if max(self._place.literals, self._place.clauses) > MAX_LITERALS:
            raise InputError(f"the limit is 2^31 ({MAX_LITERALS:,}) literals", line=self.line)
        for read, output, size in zip(self._read, self._output, sizes, strict=True):
            read.extend(output[:size].data)
        return at

    def _odd_token(self, token: bytes, line: bytes) -> int:
        """Deal with a token, given the rest of its line; return how many bytes to skip."""
        place = self._place
        starts_line = place.token_line != place.line
        has_begun = self._header is not None or place.literals > 0
        if _INTEGER.fullmatch(token):
            cause = f"variable {quote(token)} is above the limit of {MAX_VARIABLES:,}"
            raise InputError(cause, line=self.line)
        if starts_line and (header := _HEADER.match(line)):
            self._take_header(header)
            return header.end()
        if starts_line and _XOR_LINE.fullmatch(line) and (has_begun or line.split()[-1] == b"0"):
            if place.literals > place.clause_start:
                raise InputError("an XOR line inside a clause", line=self.line)
            if line[1:].split()[:1] != [b"0"]:  # an empty XOR is the empty clause
                self._xors.append(place.literals)
            place.token_line = place.line
            return 1
        if starts_line and (neighbour := lookalikes.neighbouring_format(line, has_begun)):
            raise InputError(neighbour, line=self.line)
        if has_begun and (token == _END_OF_FILE or (starts_line and line.strip() == b"%")):
            self._trailer_line = self.line
            return len(token)
        if has_begun and token.startswith((b"#", b"//", b"%")):
            self._audit.irregular("read as a comment, though it does not start with c", self.line)
        elif self._header is None and (starts_line or self._may_be_title()):
            self._skip_title(line)
        else:
            cause = f"{quote(token)} is not a literal"
            self._audit.damaged(cause, self.line, "the rest of the line is skipped")
        place.in_comment = True
        return 0

    def _may_be_title(self) -> bool:
        """A title may start with a number; `finish` objects if no header follows."""
        return self._place.clauses == 0

    def _skip_title(self, line: bytes) -> None:
        self._title = self._title or (self.line, line[:80])
        self._title_lines += 1
        if b"\0" in line:
            raise _not_dimacs(self.line, line)
        if self._title_lines > _MOST_TITLE_LINES:
            raise _not_dimacs(*self._title)
        if self._may_be_title():
            self._place.literals = self._place.largest = self._place.first_break_line = 0
            self._read[0].clear()
            self._read[2].clear()

    def _take_header(self, header: re.Match[bytes]) -> None:
        if self._header or self._place.literals or self._place.clauses:
            cause = "a second header" if self._header else "a header after the first clause"
            self._audit.damaged(cause, self.line, "ignored")
            return
        # No limit has more digits than this, and `int` refuses thousands of them.
        variables, clauses = (int(number.lstrip(b"0")[:20] or 0) for number in header.groups())
        if variables > MAX_VARIABLES:
            cause = f"{variables} variables are above the limit of {MAX_VARIABLES:,}"
            raise InputError(cause, line=self.line)
        if clauses > MAX_LITERALS:
            cause = f"{clauses} clauses are above the limit of 2^31 ({MAX_LITERALS:,}) literals"
            raise InputError(cause, line=self.line)
        if self._title:
            self._audit.irregular("the text above the header is skipped", self._title[0])
        after = header.string[header.end() :].split()
        if after and after[0].isdigit() and b"0" not in after:
            self._third_count, self._place.in_comment = after[0], True
        self._header = Header(variables, clauses, self.line)
        self._place.declared = variables
        self._place.token_line = self.line

    def _skip_trailer(self, text: bytes) -> bytes:
        self._text_after_trailer |= bool(text.strip(b"0 \t\r\n" + _END_OF_FILE))
        return b""


def _not_dimacs(line: int, text: bytes) -> InputError:
    return InputError(f"not DIMACS: {lookalikes.describe(text)}", line=line)


def _match(pattern: re.Pattern[bytes], text: bytes, at: int) -> bytes:
    found = pattern.match(text, at)
    return found[0] if found else b""
