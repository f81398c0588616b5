"""The comments that say what to count: `c t`, `c p show`, `c ind` and `c p weight`."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction

from dppsz_cli.errors import InputError
from dppsz_cli.formats.lookalikes import quote

KINDS = ("mc", "wmc", "pmc", "pwmc")
_DIRECTIVE = re.compile(rb"(?m)^[ \t]*c[ \t]+(t|ind|p[ \t]+show|p[ \t]+weight)(?!\S)(.*)")
_NUMERIC = re.compile(rb"[-+]?\.?\d\S*")
_INTEGER = re.compile(rb"[-+]?\d{1,18}")
_WEIGHT = re.compile(
    rb"[-+]?(\d{1,2000}/0*[1-9]\d{0,1999}|(?=\.?\d)\d{0,2000}\.?\d{0,2000}([eE][-+]?\d{1,4})?)"
)


class Directives:
    def __init__(self) -> None:
        self.shown: set[int] | None = None
        self._weights: dict[int, tuple[Fraction, int]] = {}
        self._kind: tuple[str, int] | None = None
        self._lines: list[tuple[bytes, list[bytes], int]] = []

    def read(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """Pass the text on, and note the lines that are directives."""
        line, unfinished = 1, bytearray()
        for chunk in chunks:
            end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r", 0, -1)) + 1
            if end:
                line = self._note(bytes(unfinished) + chunk[:end], line)
                unfinished.clear()
            unfinished += chunk[end:]
            yield chunk
        self._note(bytes(unfinished), line)

    @property
    def has_projection(self) -> bool:
        return any(keyword in (b"ind", b"show") for keyword, _, _ in self._lines)

    def interpret(self, variables: int) -> tuple[str, dict[int, tuple[Fraction, Fraction]]]:
        """Set `shown`. Return the kind, and each weighted variable's weights if true and false."""
        for keyword, words, line in self._lines:
            if keyword == b"t":
                self._take_kind(words[0].decode(), line)
            elif not words or words[-1] != b"0":
                raise InputError("this directive does not end with 0", line=line)
            elif keyword == b"weight":
                self._take_weight(words[:-1], variables, line)
            else:
                self._take_shown(words[:-1], variables, line)
        weights = {abs(x): (self._weight(abs(x)), self._weight(-abs(x))) for x in self._weights}
        return self._checked_kind(variables), weights

    def _note(self, text: bytes, line: int) -> int:
        text, at = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n"), 0
        for found in _DIRECTIVE.finditer(text) if b"c" in text else ():
            line, at = line + text.count(b"\n", at, found.start()), found.start()
            keyword, words = found[1].split()[-1], found[2].split()
            if not _is_prose(keyword, words):
                self._lines.append((keyword, words, line))
        return line + text.count(b"\n", at)

    def _take_kind(self, kind: str, line: int) -> None:
        if kind not in KINDS:
            raise InputError(f"the type {kind} is none of {', '.join(KINDS)}", line=line)
        if self._kind and self._kind[0] != kind:
            raise InputError(
                f"the type is {kind} here, and {self._kind[0]} in line {self._kind[1]}", line=line
            )
        self._kind = kind, line

    def _take_shown(self, words: list[bytes], variables: int, line: int) -> None:
        self.shown = self.shown or set()
        for word in words:
            if (variable := _literal(word, variables, line)) < 0:
                raise InputError(f"a projection takes variables, not {variable}", line=line)
            self.shown.add(variable)

    def _take_weight(self, words: list[bytes], variables: int, line: int) -> None:
        if len(words) != 2:
            raise InputError("a weight's line is: c p weight LITERAL WEIGHT 0", line=line)
        if not _WEIGHT.fullmatch(words[1]):
            raise InputError(f"{quote(words[1])} is not a weight", line=line)
        literal, weight = _literal(words[0], variables, line), Fraction(words[1].decode())
        earlier, where = self._weights.setdefault(literal, (weight, line))
        if earlier != weight:
            raise InputError(f"the literal {literal} has another weight in line {where}", line=line)

    def _weight(self, literal: int) -> Fraction:
        """A weight that is given for one sign alone is a probability."""
        if literal in self._weights:
            return self._weights[literal][0]
        other, line = self._weights[-literal]
        if not 0 <= other <= 1:
            raise InputError(
                f"this weight is no probability, so {literal} needs one too", line=line
            )
        return 1 - other

    def _checked_kind(self, variables: int) -> str:
        if self._kind is None:
            return "p" * (self.shown is not None) + "w" * bool(self._weights) + "mc"
        kind, line = self._kind
        if "p" not in kind and self.shown is not None and len(self.shown) < variables:
            raise InputError(f"the type is {kind}, but the file has a projection", line=line)
        if "w" not in kind and self._weights:
            raise InputError(f"the type is {kind}, but the file has weights", line=line)
        return kind


def _is_prose(keyword: bytes, words: list[bytes]) -> bool:
    """One stray word among numbers is a slip; a sentence is a comment."""
    if keyword == b"t":
        return not (len(words) == 1 and re.fullmatch(rb"[a-z]{0,3}mc[-a-z]{0,12}", words[0]))
    strays = sum(not _NUMERIC.fullmatch(word) for word in words)
    if words[-1:] == [b"0"]:
        return strays > 1
    if keyword == b"ind":
        return strays > 0 or not words
    return strays > 1 or strays == len(words) == 1


def _literal(word: bytes, variables: int, line: int) -> int:
    if not _INTEGER.fullmatch(word) or not int(word):
        raise InputError(f"{quote(word)} is not a literal", line=line)
    if abs(int(word)) > variables:
        raise InputError(
            f"there is no variable {abs(int(word))}: the formula has {variables}", line=line
        )
    return int(word)
