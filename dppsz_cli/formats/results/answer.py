"""The `s` and `v` lines of a solver's output."""

import json
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dppsz_cli.errors import InputError
from dppsz_cli.formats.streams.sources import Source, source_name
from dppsz_cli.formats.streams.text import quote, read_text
from dppsz_cli.formula import MAX_VARIABLES
from dppsz_cli.jit import Array

_LINE_WIDTH = 78
_LINES_AT_ONCE, _LITERALS_AT_ONCE = 2**12, 2**16
# MiniSat's result files have a bare word, then bare literals.
_BARE_STATUS = {b"SAT": "SATISFIABLE", b"UNSAT": "UNSATISFIABLE", b"INDET": "UNKNOWN"}
_COMMENT = re.compile(rb"(?<=[\r\n])c[^\r\n]*")
_ANSWER = rb'^\s*(s\s+((UN)?SATISFIABLE|UNKNOWN)\b|(SAT|UNSAT|INDET)\s*$)|\A\s*\{[^\0]*"status"'


class Claim(NamedTuple):
    status: str
    models: list[Array]
    is_cut_off: bool = False


def literals_of(values: Array, names: Array | None = None) -> list[int]:
    """The values are those of the variables from 1 up, unless `names` says otherwise."""
    variables = np.arange(1, len(values) + 1) if names is None else names
    return list(np.where(values, variables, -variables).tolist())


def model_lines(values: Array, names: Array | None = None) -> Iterator[str]:
    """The `v` lines, some thousands at a time."""
    if names is None:
        names = np.arange(1, len(values) + 1, dtype=np.int32)
    per_line = (_LINE_WIDTH - len("v 0")) // len(f" -{names.max(initial=0)}")
    at_once = per_line * _LINES_AT_ONCE
    for start in range(0, max(len(values), 1), at_once):
        some = slice(start, start + at_once)
        words = list(map(str, literals_of(values[some], names[some])))
        lines = [["v", *words[at : at + per_line]] for at in range(0, len(words), per_line)]
        lines = lines or [["v"]]
        if start + at_once >= len(values):
            lines[-1].append("0")
        yield "".join(" ".join(line) + "\n" for line in lines)


def model_as_json(values: Array) -> Iterator[bytes]:
    """In pieces, since a list of all literals would take fifty bytes for each."""
    yield b"["
    for start in range(0, len(values), _LITERALS_AT_ONCE):
        some = values[start : start + _LITERALS_AT_ONCE]
        literals = literals_of(some, start + 1 + np.arange(len(some)))
        yield b", " * (start > 0) + json.dumps(literals)[1:-1].encode()
    yield b"]"


def batch_lines(batch: Array, names: Array | None) -> str:
    return "".join(lines for values in batch for lines in model_lines(values, names))


def read_claim(source: Source) -> Claim | None:
    try:
        return parse_claim(read_output(source))
    except InputError as error:
        raise InputError(error.cause, source_name(source), error.line) from None


def read_output(source: Source) -> bytes:
    """A solver's output with empty comments, since those may be of any size."""
    kept, start = list[bytes](), b"\n"  # of the line that the next chunk goes on with
    for chunk in read_text(source):
        text = _COMMENT.sub(b"c", start + chunk)
        kept.append(text[len(start) :])
        start = text[-2:]
    return b"".join(kept)


def is_answer(output: bytes) -> bool:
    """Whether this is a solver's output at all, be it well formed or not."""
    return re.search(_ANSWER, output, re.MULTILINE) is not None


def parse_claim(output: bytes) -> Claim | None:
    """What a solver's output claims, or None if it has no `s` line. Other lines are passed over."""
    if output.lstrip().startswith(b"{"):
        return _parse_json(output)
    status, is_bare = None, False
    numbers: list[int] = []
    for line_number, line in enumerate(output.splitlines(), 1):
        first, *rest = line.split() or [b""]
        if first == b"s" and rest:
            word = rest[0].decode(errors="replace")
            if status not in (None, word):
                raise InputError(f"a second s line says {quote(rest[0])}", line=line_number)
            status = word
        elif first in _BARE_STATUS and not rest and status is None:
            status, is_bare = _BARE_STATUS[first], True
        elif first == b"v" or is_bare:
            numbers += (_number(word, line_number) for word in line.lstrip(b"v \t").split())
    if status is None:
        return None
    literals = np.array(numbers, np.int32)
    *models, unfinished = np.split(literals, np.flatnonzero(literals == 0) + 1)
    return Claim(status, [model[:-1] for model in models], len(unfinished) > 0)


def _number(word: bytes, line: int | None = None) -> int:
    digits = word.removeprefix(b"-")
    if not digits.isdigit() or len(digits) > 9 or int(digits) > MAX_VARIABLES:
        raise InputError(f"{quote(word)} is not a literal", line=line)
    return int(word)


def _parse_json(output: bytes) -> Claim:
    try:
        fields = json.loads(output)
        models = fields.get("models") or ([] if fields["model"] is None else [fields["model"]])
        if not all(isinstance(model, list) for model in models):
            raise TypeError
        words = [[json.dumps(x).encode() for x in model] for model in models]
        arrays = [np.array([*map(_number, model)], np.int32) for model in words]
        if not all(array.all() for array in arrays):
            raise InputError("'0' is not a literal")
        return Claim(str(fields["status"]), arrays)
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError("this is not the JSON that dppsz solve prints") from None
