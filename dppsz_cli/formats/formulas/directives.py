"""What the comments of a file say to count: its type, projection, weights and factor."""

import re
from collections.abc import Container, Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from gmpy2 import mpz

from dppsz_cli.errors import InputError
from dppsz_cli.formats.formulas.audit import Audit
from dppsz_cli.formats.formulas.comments import Directive, find_directives, shortened
from dppsz_cli.formats.streams.text import quote
from dppsz_cli.formula import MAX_VARIABLES

COUNT_TYPES = ("mc", "wmc", "pmc", "pwmc")
SUBJECTS = frozenset(("projection", "weight", "factor", "type"))
_SHORT_INTEGER = re.compile(rb"[-+]?\d{1,18}")
_WEIGHT = re.compile(
    rb"[-+]?(\d{1,2000}/0*[1-9]\d{0,1999}|(?=\.?\d)\d{0,2000}\.?\d{0,2000}(e[-+]?\d{1,4})?)"
)
_POWER_OF_TWO = re.compile(rb"2(?:\*\*|\^)(\d{1,7})")
_LONG_LINE = 2**16  # bytes


class Meaning(NamedTuple):
    kind: str
    shown: set[int] | None
    weights: dict[int, tuple[Fraction, Fraction]]  # of each weighted variable: if true, if false
    factor: Fraction  # for what a preprocessor has taken out


class Directives:
    """Only those on these subjects count."""

    def __init__(self, subjects: Container[str] = SUBJECTS) -> None:
        self._subjects = subjects
        self._found: list[Directive] = []
        self._open_line = 0  # the last one, which has no line end

    def read(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """Pass the text on, and note the lines that are directives."""
        line, unfinished, is_prose = 1, bytearray(), False
        for chunk in chunks:
            end = max(chunk.rfind(b"\n"), chunk.rfind(b"\r", 0, -1)) + 1
            if end:
                line = self._note(bytes(unfinished) + chunk[:end], line)
                unfinished, is_prose = bytearray(), False
            unfinished += chunk[end:]
            if len(unfinished) > _LONG_LINE:
                unfinished, is_prose = shortened(unfinished, is_prose)
            yield chunk
        self._open_line = self._note(bytes(unfinished), line)

    def interpret(self, variables: int | None, audit: Audit) -> Meaning:
        """`variables` is None if the formula declares none."""
        reading = _Reading(variables, audit)
        weights = (each.words for each in self._found if each.keyword == "weight")
        reading.closes_weights = not any(len(own) == 2 and own[1] != b"0" for own in weights)
        for directive in self._found:
            try:
                if directive.line == self._open_line and not _is_closed(directive):
                    audit.cut_off(directive.subject, directive.line)
                reading.take(directive)
            except InputError as error:
                raise InputError(error.cause, line=directive.line) from None
        return reading.meaning()

    def _note(self, text: bytes, line: int) -> int:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        self._found += (own for own in find_directives(text, line) if own.subject in self._subjects)
        return line + text.count(b"\n")


class _Reading:
    def __init__(self, variables: int | None, audit: Audit) -> None:
        self.closes_weights = True  # then `c p weight 1 0` lacks its weight, and not its 0
        self._variables, self._audit = variables, audit
        self._shown: set[int] | None = None
        self._defined: set[int] | None = None  # Arjun's `optshow`: the shown ones define these
        self._hidden: list[tuple[set[int], Directive]] = []  # Arjun's `exist`
        self._weights: dict[int, tuple[Fraction, int]] = {}
        self._kind: tuple[str, int] | None = None
        self._factor: tuple[Fraction, int] | None = None

    def take(self, directive: Directive) -> None:
        keyword, words, text, line, is_doubtful, _ = directive
        is_partial = keyword == "weights" and not self._are_all_weights(words)
        if keyword == "foreign" or is_partial:
            self._pass_over(directive)
            return
        if is_doubtful:
            self._audit.irregular(f"{quote(text)} is taken to say what to count", line)
        if keyword == "type":
            self._take_kind(words[0].decode(), line)
        elif keyword == "weight":
            self._take_weight(words, line)
        elif keyword == "weights":
            for place, word in enumerate(words[: len(words) // 2 * 2]):
                self._set_weight((place // 2 + 1) * (-1) ** place, word, line)
        elif keyword == "factor":
            self._take_factor(words, line)
        elif keyword == "optshow":
            self._defined = (self._defined or set()) | _variables_among(words)
        elif keyword == "exist":
            self._hidden.append((_variables_among(words), directive))
        else:
            self._take_shown(words)

    def meaning(self) -> Meaning:
        weights = {abs(x): (self._weight(abs(x)), self._weight(-abs(x))) for x in self._weights}
        factor = self._factor[0] if self._factor else Fraction(1)
        kind = self._checked_kind(bool(weights) or factor.denominator > 1 or factor < 0)
        shown = set[int]() if "p" in kind and self._shown is None else self._shown
        if self._shown is not None and self._defined:
            # Showing a defined variable changes no count, and lets its weight apply.
            shown = self._shown | (self._defined & weights.keys())
        for hidden, directive in self._hidden:
            if hidden and (shown is None or hidden & (self._shown or set())):
                self._pass_over(directive)
        return Meaning(kind, shown, weights, factor)

    def _pass_over(self, directive: Directive) -> None:
        text, line = quote(directive.text), directive.line
        if directive.is_disabled:
            self._audit.irregular(f"{text} is commented out, and is not applied", line)
        else:
            cause = f"{text} may say what to count; if so, write it like '{directive.spelling}'"
            self._audit.damaged(cause, line, "not applied")

    def _take_kind(self, kind: str, line: int) -> None:
        kind = "pwmc" if kind == "wpmc" else kind  # Ganak takes both
        if kind not in COUNT_TYPES:
            raise InputError(f"the type {kind} is none of {', '.join(COUNT_TYPES)}")
        if self._kind and self._kind[0] != kind:
            raise InputError(
                f"the type is {kind} here, and {self._kind[0]} in line {self._kind[1]}"
            )
        self._kind = kind, line

    def _take_shown(self, words: list[bytes]) -> None:
        if not words:
            raise InputError("this projection has no variables, and does not end with 0")
        self._shown = self._shown or set()
        for word in words[:-1] if words[-1] == b"0" else words:
            if (variable := self._literal(word)) < 0:
                raise InputError(f"a projection takes variables, not {variable}")
            self._shown.add(variable)

    def _take_weight(self, words: list[bytes], line: int) -> None:
        is_open = len(words) == 2 and not self.closes_weights
        if not is_open and words[2:] != [b"0"]:
            raise InputError("a weight's line is: c p weight LITERAL WEIGHT 0")
        self._set_weight(self._literal(words[0]), words[1], line)

    def _are_all_weights(self, words: list[bytes]) -> bool:
        """PySDD and miniC2D list those of 1, −1, 2, −2 and so on."""
        pairs, closing = len(words) // 2, words[len(words) // 2 * 2 :]
        return closing in ([], [b"0"]) and self._variables in (pairs, None)

    def _set_weight(self, literal: int, word: bytes, line: int) -> None:
        earlier, where = self._weights.setdefault(literal, (weight := _number(word), line))
        if earlier != weight:
            raise InputError(f"the literal {literal} has another weight in line {where}")

    def _take_factor(self, words: list[bytes], line: int) -> None:
        if not words or words[1:] not in ([], [b"0"]):
            raise InputError("a factor's line is: c MUST MULTIPLY BY FACTOR 0")
        power = _POWER_OF_TWO.fullmatch(words[0])
        factor = Fraction(1 << int(power[1])) if power else _number(words[0])
        if self._factor and self._factor[0] != factor:
            raise InputError(f"there is another factor in line {self._factor[1]}")
        self._factor = factor, line

    def _weight(self, literal: int) -> Fraction:
        """A weight that is given for one sign alone is a probability."""
        if literal in self._weights:
            return self._weights[literal][0]
        other, line = self._weights[-literal]
        if not 0 <= other <= 1:
            cause = f"this weight is no probability, so {literal} needs one too"
            raise InputError(cause, line=line)
        return 1 - other

    def _checked_kind(self, has_weights: bool) -> str:
        if self._kind is None:
            return ("" if self._shown is None else "p") + ("wmc" if has_weights else "mc")
        kind, line = self._kind
        # Arjun keeps its input's type, and shows the variables that define the others.
        is_projected = self._shown is not None and len(self._shown) != self._variables
        if "p" not in kind and is_projected and self._defined is None:
            raise InputError(f"the type is {kind}, but the file has a projection", line=line)
        if "w" not in kind and has_weights:
            raise InputError(f"the type is {kind}, but the file has weights", line=line)
        if "p" in kind and self._shown is None:
            self._audit.irregular(f"the type is {kind}, but the file shows no variable", line)
        return kind

    def _literal(self, word: bytes) -> int:
        if not _SHORT_INTEGER.fullmatch(word) or not int(word) or abs(int(word)) > MAX_VARIABLES:
            raise InputError(f"{quote(word)} is not a literal")
        if self._variables is not None and abs(int(word)) > self._variables:
            cause = f"there is no variable {abs(int(word))}: the formula has {self._variables}"
            raise InputError(cause)
        return int(word)


def _is_closed(directive: Directive) -> bool:
    """In `c p weight 1 0`, the 0 may be the start of 0.5."""
    keyword, words = directive.keyword, directive.words
    if keyword in ("type", "foreign"):
        return True
    is_weight = len(words) % 2 == 0 if directive.subject == "weight" else False
    is_factor = keyword == "factor" and len(words) == 1
    return words[-1:] == [b"0"] and not (is_weight or is_factor)


def _variables_among(words: list[bytes]) -> set[int]:
    """Other words are skipped: these lines only add to the projection, and are never an error."""
    return {abs(int(word)) for word in words if _SHORT_INTEGER.fullmatch(word)} - {0}


def _number(word: bytes) -> Fraction:
    if word.isdigit():
        return Fraction(int(mpz(word.decode(), 10)))  # `int` takes only some thousand digits
    if not _WEIGHT.fullmatch(word):
        raise InputError(f"{quote(word)} is not a weight")
    return Fraction(word.decode())
