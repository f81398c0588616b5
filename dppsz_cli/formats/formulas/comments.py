"""Finding the comments that say what to count, and telling them from prose."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

from dppsz_cli.formats.formulas.lookalikes import to_ascii

Keyword = Literal[
    "type", "show", "ind", "optshow", "exist", "weight", "weights", "factor", "foreign"
]

# What follows the c, in lower case. Keywords of other tools are found too, so that we can object.
_KEYWORDS: dict[Keyword, bytes] = {
    "type": rb"t(?:ype)?",
    "show": rb"p\s*show",
    "ind": rb"ind",
    "optshow": rb"p\s*optshow",
    "exist": rb"p\s*exists?",
    "weight": rb"p\s*weight",
    "weights": rb"weights",
    "factor": rb"must\s+multiply\s+by",
    "foreign": rb"p\s+(?!cnf|wcnf)[a-z][-a-z]*|show|shown|proj(?:ect(?:ion|ed)?)?"
    rb"|independent(?:\s+support)?|sampling(?:\s+set)?|vp|weight|multipl(?:y\s+by|ier)"
    # With other numbers, such as in "c r 4.26", these give a generator's parameters.
    rb"|(?:r|max)(?=[\d\s,:]*\s0\b(?!\.))|w(?=\s+-?\d+\s+[-.\d])",
}
_OWN_SUBJECTS = {"factor": "factor", "weight": "weight", "weights": "weight", "type": "type"}
_SUBJECTS = {"factor": rb"multipl", "weight": rb"weight|c\s*w\s", "type": rb"c\s*t(ype)?\b"}
_SPELLINGS = {
    "projection": "c p show 1 2 0",
    "weight": "c p weight 1 0.25 0",
    "factor": "c MUST MULTIPLY BY 1024 0",
    "type": "c t pmc",
}
_LISTS_OF_VARIABLES = "show", "ind", "optshow", "exist"
_COMMENT_TEXT = re.compile(rb"[cC][^\n]*")
_BEFORE_A_COMMENT = re.compile(rb"[-+\d\s]*")
_HEADER_AND_COMMENT = re.compile(rb"cnf[\d\s]+(c.*)")
_DIRECTIVE = re.compile(
    rb"c\s*(?P<disabled>(?:(?:c\s|[#%%/])\s*)*)(?:%s)(?![a-z])\s*[:=]?(?P<rest>.*)"
    % b"|".join(b"(?P<%s>%s)" % (name.encode(), words) for name, words in _KEYWORDS.items())
)
_HEAD = 2**12  # bytes of a comment, within which its keyword must stand
_REMARK = re.compile(rb"(?:(?<![a-z])c(?:\s|$)|#|//|%|;|\s--|\(|/\*).*")
_NUMERIC = re.compile(rb"[-+]?\.?\d\S*")
_TYPE = re.compile(rb"[a-z]{0,3}mc[-a-z]{0,12}")


class Directive(NamedTuple):
    keyword: Keyword
    words: list[bytes]  # without any remark after them
    text: bytes
    line: int
    is_doubtful: bool = False  # it is applied, but might be prose
    is_disabled: bool = False  # by a second comment mark

    @property
    def subject(self) -> str:
        """What it is about, even if it is foreign: "projection", "weight", "factor" or "type"."""
        if self.keyword != "foreign":
            return _OWN_SUBJECTS.get(self.keyword, "projection")
        text = to_ascii(self.text).lower()
        return next(
            (name for name, word in _SUBJECTS.items() if re.search(word, text)), "projection"
        )

    @property
    def spelling(self) -> str:
        """How its author should have written it."""
        return _SPELLINGS[self.subject]


def find_directives(text: bytes, line: int) -> Iterator[Directive]:
    """The text is whole lines that end with LF, and `line` is the number of the first."""
    counted = 0
    for comment in _COMMENT_TEXT.finditer(text):
        before = to_ascii(text[text.rfind(b"\n", 0, comment.start()) + 1 : comment.start()])
        words = to_ascii(comment[0]).lower()
        if before.strip() in (b"p", b"P") and (after := _HEADER_AND_COMMENT.match(words)):
            before, words = b"", after[1]
        if _BEFORE_A_COMMENT.fullmatch(before) and (found := _DIRECTIVE.match(words)):
            line, counted = line + text.count(b"\n", counted, comment.start()), comment.start()
            if directive := _directive(found, comment[0].strip(), line):
                yield directive


def shortened(line: bytearray, is_prose: bool) -> tuple[bytearray, bool]:
    """What must be kept of the start of a long line, and whether it is known to be no directive."""
    last = line[-1:]  # it may be a CR
    if not is_prose and not (comment := re.search(rb"[cC]", line)):
        return line[-_HEAD:], False
    if not is_prose and comment:
        head = to_ascii(bytes(line[comment.start() : comment.start() + _HEAD])).lower()
        if after := _HEADER_AND_COMMENT.match(head):
            head = after[1]
        if len(line) < comment.start() + _HEAD or _DIRECTIVE.match(head):
            return line, False
    return bytearray(b"?" + last), True


def _directive(found: re.Match[bytes], text: bytes, line: int) -> Directive | None:
    """None for prose. One stray word among numbers is a slip; a sentence is a comment."""
    keyword = next(name for name in _KEYWORDS if found[name])
    rest = _REMARK.sub(b"", found["rest"])
    words = (rest.replace(b",", b" ") if keyword in _LISTS_OF_VARIABLES else rest).split()
    numbers = next((at for at, x in enumerate(words) if not _NUMERIC.fullmatch(x)), len(words))
    strays = sum(not _NUMERIC.fullmatch(word) for word in words)
    is_closed = numbers > 1 and words[numbers - 1] == b"0"
    is_doubtful = False
    if keyword == "type":
        is_directive = bool(words and _TYPE.fullmatch(words[0]))
        words, is_doubtful = words[:1], words[1:] not in ([], [b"0"])
        keyword = "foreign" if is_doubtful else keyword
    elif strays and is_closed:
        is_directive, words, is_doubtful = True, words[:numbers], True
    elif keyword in ("show", "weight"):
        is_directive = strays <= 1 and not (strays == len(words) == 1)
        if strays > 1 and numbers:
            is_directive, keyword = True, "foreign"
    elif keyword in ("optshow", "exist"):
        is_directive, keyword = numbers > 0, "foreign" if strays else keyword
    elif keyword == "ind":
        is_doubtful = words[-1:] != [b"0"]
        is_directive = bool(words) and strays <= (not is_doubtful)
    elif keyword == "factor":
        is_directive, keyword = True, "foreign" if strays else keyword
    else:
        is_directive = bool(words) and not strays
    is_disabled = bool(found["disabled"])
    keyword = "foreign" if is_disabled else keyword
    return Directive(keyword, words, text, line, is_doubtful, is_disabled) if is_directive else None
