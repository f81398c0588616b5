"""Text that looks like DIMACS and is not: typographic characters, and neighbouring formats."""

import re

from dppsz_cli.formats.streams.text import quote

_DASHES = "\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d"
_BLANKS = "\u00a0\u2002\u2003\u2007\u2009\u202f\u3000"
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"
_PLAIN = {
    character.encode(): plain
    for characters, plain in ((_DASHES, b"-"), (_BLANKS, b" "), (_INVISIBLE, b""))
    for character in characters
}
_TYPOGRAPHIC = re.compile(b"|".join(_PLAIN))
_OVERLAP = 40  # bytes, since a telling word may lie across two pieces

WEIGHTED = "this is weighted CNF (MaxSAT; docs/guide.md has a recipe for that, with PySAT's RC2)"
_HEADERS = {
    rb"p\s+wcnf\b": WEIGHTED,
    rb"p\s+inccnf\b": "this is incremental CNF (iCNF)",
    rb"p\s+(knf\b|cnf\+)": "this is CNF with cardinality constraints",
    rb"p\s+gcnf\b": "this is group CNF",
    rb"p\s+dnf\b": "this is DNF",
    rb"p\s+(edge|col|tw|sp)\b": "this is a DIMACS graph",
    rb"p\s+sate?x?\b": "this is the DIMACS format for nested formulas",
    rb"h(\s+-?\d+)*\s+0\s*$": WEIGHTED,
    rb"[ae](\s+\d+)*\s+0\s*$": "this is QDIMACS (a quantified formula)",
    rb"\*\s*#variable=": "this is a pseudo-Boolean (OPB) problem",
    rb"\((set-logic|set-info|declare-)": "this is SMT-LIB",
}
PROOF = "this is a proof, and no formula"
_SUFFIXES = {
    "wcnf": WEIGHTED,
    "dnf": "this is DNF",
    "dr[au][tp]|lrat|rup|d?sr": PROOF,
}
_MAXSAT = re.compile(rb"(?i)max-?sat|wcnf|nsoft")
_PROJECTION = re.compile(rb"(?i)c\s*(p\s*show|ind|t\s+pw?mc)\b")


class Hints:
    """What the comments give away, for files whose header does not settle their format."""

    def __init__(self) -> None:
        self.of_maxsat = self.of_projection = False
        self._tail = b""

    def look_at(self, piece: bytes) -> None:
        text = self._tail + piece
        self._tail = text[-_OVERLAP:]
        if b"c" in text or b"C" in text:
            self.of_maxsat |= bool(_MAXSAT.search(text))
            self.of_projection |= bool(_PROJECTION.search(text))


def format_named_by(name: str) -> str | None:
    for suffix, verdict in _SUFFIXES.items():
        if re.search(rf"(?i)\.({suffix})(\.(gz|bz2|xz|lzma|zst|txt))*$", name):
            return verdict
    return None


def to_ascii(text: bytes) -> bytes:
    """Undo what word processors and PDF viewers do to minus signs and blanks."""
    return _TYPOGRAPHIC.sub(lambda found: _PLAIN[found[0]], text)


def neighbouring_format(line: bytes, has_begun: bool) -> str | None:
    """Why a line is refused, if it belongs to another format or is a broken header."""
    for pattern, verdict in _HEADERS.items():
        if re.match(pattern, line, re.IGNORECASE):
            return f"{verdict}; dppsz reads plain DIMACS CNF and AIGER only"
    if re.match(rb"a[ai]g(\s+\d+){5}", line, re.IGNORECASE):
        return "an AIGER header must be the first line, in lower case, and have only numbers"
    if re.match(rb"p\s" if has_begun else rb"p\s*cnf", line, re.IGNORECASE):
        return f"the header {quote(line)} should read 'p cnf VARIABLES CLAUSES'"
    return None


def describe(line: bytes) -> str:
    return "it holds binary data" if b"\x00" in line else f"found {quote(line)}"
