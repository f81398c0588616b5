"""The part of a checkpoint that holds what `learn` knows."""

import re

import numpy as np

from dppsz_cli.formats.numbers import as_text, with_zeros
from dppsz_cli.formula import MAX_VARIABLES, Formula, normalize
from dppsz_cli.jit import Array
from dppsz_cli.knowledge import ClauseBuffer, Effort, Knowledge

_LINES = rb"((?:(?:-?[1-9]\d{0,8} )++0\n)*+)"
_CLAUSES = re.compile(rb"clauses (\d{1,9})\n" + _LINES)
_WHOLE = re.compile(
    rb"learn (\d{1,15} \d{1,18}) (\d{1,9})( reformulated)?\n((?:clauses \d{1,9}\n[-\d \n]*+)*+)"
    rb"extension\n" + _LINES + rb"phases\n" + _LINES
)


def encode_knowledge(knowledge: Knowledge) -> bytes:
    mark = b" reformulated" * knowledge.is_reformulated
    parts = [b"learn %d %d %d%s\n" % (*knowledge.effort, knowledge.rounds, mark)]
    for glue, clauses in _by_glue(knowledge.clauses):
        parts += [b"clauses %d\n" % glue, as_text(with_zeros(clauses.literals, clauses.starts))]
    phases = as_text(np.append(knowledge.phases, 0)) if len(knowledge.phases) else b""
    return b"".join([*parts, b"extension\n", as_text(knowledge.extension), b"phases\n", phases])


def decode_knowledge(text: bytes) -> Knowledge:
    """Raises ValueError, with a message for the user."""
    found = _WHOLE.fullmatch(text)
    if found is None or _CLAUSES.sub(b"", found[4]):
        raise ValueError("this checkpoint is damaged: what was learned breaks the format")
    groups = (_clauses(lines, int(glue)) for glue, lines in _CLAUSES.findall(found[4]))
    clauses, phases = ClauseBuffer.joined(groups), _numbers(found[6])
    if len(normalize(_as_formula(clauses)).literals) < len(clauses.literals):
        raise ValueError("this checkpoint is damaged: a clause has a variable twice")
    effort = Effort(*map(int, found[1].split()))
    return Knowledge(
        clauses, _numbers(found[5]), phases[phases != 0], effort, int(found[2]), bool(found[3])
    )


def _by_glue(clauses: ClauseBuffer) -> list[tuple[int, ClauseBuffer]]:
    """The irredundant clauses are split off first, since they are mostly the bulk."""
    learned = clauses.select(clauses.glues > 0)
    groups = [(glue, learned.select(learned.glues == glue)) for glue in np.unique(learned.glues)]
    return [(0, clauses.select(clauses.glues == 0)), *groups]


def _clauses(lines: bytes, glue: int) -> ClauseBuffer:
    numbers = _numbers(lines)
    sizes = (np.diff(np.flatnonzero(numbers == 0), prepend=-1) - 1).astype(np.int32)
    return ClauseBuffer(numbers[numbers != 0], sizes, np.full(len(sizes), glue, np.int32))


def _numbers(lines: bytes) -> Array:
    numbers = np.fromstring(lines, np.int32, sep=" ")
    if np.abs(numbers).max(initial=0) > MAX_VARIABLES:
        raise ValueError("this checkpoint is damaged: a variable is too large")
    return numbers


def _as_formula(clauses: ClauseBuffer) -> Formula:
    return Formula(int(np.abs(clauses.literals).max(initial=0)), clauses.literals, clauses.starts)
