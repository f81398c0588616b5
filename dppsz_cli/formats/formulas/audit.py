"""Holding the clauses that were read against the header's counts."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dppsz_cli.errors import InputError
from dppsz_cli.formats.formulas.lookalikes import WEIGHTED, format_named_by
from dppsz_cli.formats.formulas.scanner import Place
from dppsz_cli.formats.streams.text import quote
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array

_MOST_WARNINGS = 20


class Header(NamedTuple):
    variables: int
    clauses: int
    line: int


class ScannedClauses(NamedTuple):
    literals: Array
    starts: Array
    breaks: Array  # where a line ended between two literals of a clause


class Audit:
    """Decides, for one file, what is a warning and what is an error."""

    def __init__(self, name: str, warn: Callable[[str], None], strict: bool, relaxed: bool) -> None:
        self.name = name
        self._warn = warn
        self._strict = strict
        self._relaxed = relaxed
        self._said: set[str] = set()
        self._doubt = ""

    def irregular(self, cause: str, line: int | None = None) -> None:
        """The file breaks the format, but its meaning is clear."""
        if self._strict:
            raise InputError(f"{cause} (refused by --strict)", line=line)
        if cause not in self._said and len(self._said) < _MOST_WARNINGS:
            self._said.add(cause)
            self._warn(str(InputError(cause, self.name, line)))

    def damaged(self, cause: str, line: int | None, remedy: str) -> None:
        """The file may not say what its author meant."""
        if not self._relaxed:
            raise InputError(f"{cause} (--relaxed reads on)", line=line)
        self.irregular(f"{cause}; {remedy}", line)

    def cut_off(self, item: str, line: int) -> None:
        """Even its last number may be only the start of another."""
        cause = f"the input ends inside a {item}, with neither a closing 0 nor a line end"
        self.damaged(cause, line, "read what is there")

    def judge_third_count(self, header: Header, count: bytes, has_projection: bool) -> None:
        """The counting competition of 2021 has the number of shown variables there."""
        cause = f"{quote(count)} follows the header's two counts"
        if has_projection:
            self.irregular(f"{cause}, and is taken for the size of the projection", header.line)
        else:
            self.damaged(cause, header.line, "skipped")

    def judge_headerless(self, clauses: ScannedClauses, speaks_of_maxsat: bool) -> None:
        """Some formats have no header, and can be told from CNF by their names or comments only."""
        if neighbour := format_named_by(self.name):
            self.damaged(
                f"by its name, and with no 'p cnf' header, {neighbour}", None, "read as CNF"
            )
        elif len(clauses.starts) > 1 and _may_be_weighted(clauses):
            if speaks_of_maxsat:
                self.damaged(f"by its comments, {WEIGHTED}", None, "read as CNF")
            else:
                self._doubt = "; if this is weighted CNF (MaxSAT), its weights are read as literals"

    def reconcile(
        self, header: Header | None, clauses: ScannedClauses, place: Place, open_line: int
    ) -> Formula:
        """`open_line` is the last one, which has no line end."""
        if header is None:
            if not place.token_line:
                raise InputError("the input is empty: it has no header and no clause")
            self.irregular(f"no 'p cnf' header{self._doubt}")
            starts = self._close_last_clause(None, clauses, place, open_line)
            return Formula(int(place.largest), clauses.literals, starts)
        starts = self._close_last_clause(header, clauses, place, open_line)
        if len(starts) - 1 > header.clauses:
            starts = self._drop_stray_zeros(header, starts, place)
        found = len(starts) - 1
        counts = _counts(header, found)
        if found < header.clauses and len(clauses.breaks):
            cause = f"no closing 0 on this line, and {counts}"
            is_closer = len(clauses.breaks) < 2 * (header.clauses - found)
            remedy = "read a clause a line" if is_closer else "read as it stands"
            self.damaged(cause, int(place.first_break_line), remedy)
            if is_closer:
                starts = np.sort(np.append(starts, clauses.breaks))
        elif found < header.clauses:
            self.damaged(f"the clauses end early: {counts}", header.line, "read as it stands")
        elif found != header.clauses:
            self.irregular(counts, header.line)
        if place.largest > header.variables:
            cause = f"the header declares {header.variables} variables, but {place.largest} occurs"
            self.irregular(cause, int(place.first_undeclared_line))
        return Formula(max(header.variables, int(place.largest)), clauses.literals, starts)

    def _close_last_clause(
        self, header: Header | None, clauses: ScannedClauses, place: Place, open_line: int
    ) -> Array:
        if clauses.starts[-1] == len(clauses.literals):
            return clauses.starts
        found, line = len(clauses.starts), int(place.token_line)
        if header and header.clauses == found and line == open_line:
            self.cut_off("clause", line)
        elif header and header.clauses == found:
            self.irregular("the last clause has no closing 0", line)
        elif not (header and header.clauses == found + len(clauses.breaks)):
            counts = f": {_counts(header, found - 1)}" if header else ""
            self.damaged(f"the input ends inside a clause{counts}", line, "read what is there")
        return np.append(clauses.starts, np.uint32(len(clauses.literals)))

    def _drop_stray_zeros(self, header: Header, starts: Array, place: Place) -> Array:
        """An empty clause beyond the declared count is more likely a 0 too many."""
        if not place.first_empty_line:
            return starts
        keep = max(header.clauses, int(np.searchsorted(starts, starts[-1]))) + 1
        if keep < len(starts):
            self.irregular("a lone 0 after the last clause is ignored", int(place.token_line))
            starts = starts[:keep]
        if len(starts) - 1 > header.clauses and len(nonempty := np.unique(starts)) < len(starts):
            cause = f"a doubled 0 or an empty clause, and {_counts(header, len(starts) - 1)}"
            self.damaged(cause, int(place.first_empty_line), "empty clauses are ignored")
            return nonempty
        return starts


def _counts(header: Header, found: int) -> str:
    return f"the header declares {header.clauses} clauses, the file has {found}"


def _may_be_weighted(clauses: ScannedClauses) -> bool:
    return bool(np.diff(clauses.starts).all() and (clauses.literals[clauses.starts[:-1]] > 0).all())
