"""Gaussian elimination over GF(2): first on sparse rows, while that is cheap, and then on dense.

A sparse row is a set of variables. A dense row is an integer: bit 0 is the parity, and bit i + 1
says whether the i-th column takes part.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterator
from heapq import heapify, heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from dppsz_cli.formula import Cnf

MOST_DENSE_ROWS = 20_000
_MOST_FILL = 400  # entries that one sparse pivot may change
_MOST_SUM_BITS = 2**30  # of all variables' values in terms of the free ones
_TICKS_PER_SUM, _TICKS_PER_ENTRY = 120, 150


class Finding(NamedTuple):
    clauses: list[list[int]]  # the empty clause, a unit, or an equivalence
    sources: int  # if they are traced: a bit for each dense row of those that add up to it


class System:
    """Each clause stands for the parity constraint that it is part of.

    The methods that eliminate yield their ticks, and may be given up at any point.
    """

    def __init__(self, cnf: Cnf, traces_sources: bool) -> None:
        self.contradiction: Finding | None = None
        self._traces_sources = traces_sources
        literals = cnf.literals.tolist()
        clauses = [literals[start:end] for start, end in pairwise(cnf.starts.tolist())]
        self._rows = {row: {x >> 1 for x in clause} for row, clause in enumerate(clauses)}
        self._parities = [~sum(clause) & 1 for clause in clauses]
        self._pivots: list[tuple[int, int, set[int]]] = []  # a variable, its row, and the others
        self._additions: list[tuple[int, int]] = []  # of a pivot's row to another, if traced
        self._columns: list[int] = []  # the variables of the dense rows
        self._dense: dict[int, int] = {}  # by the length of the integer, which names its pivot
        self._sources: dict[int, int] = {}

    @property
    def rows_left(self) -> int:
        return len(self._rows)

    def eliminate_sparse(self, only: Container[int] | None = None) -> Iterator[int]:
        """Take the variable in the fewest rows, and its shortest row (Markowitz)."""
        rows, occurrences = self._rows, defaultdict[int, set[int]](set)
        for row, variables in rows.items():
            for variable in variables:
                occurrences[variable].add(row)
        heap = [(len(own), variable) for variable, own in occurrences.items()]
        heapify(heap)
        while heap:
            degree, variable = heappop(heap)
            is_wanted = only is None or variable in only
            if degree != len(occurrences[variable]) or not (degree and is_wanted):
                continue
            pivot = min(occurrences[variable], key=lambda row: (len(rows[row]), row))
            if degree > 2 and (degree - 1) * len(rows[pivot]) > _MOST_FILL:
                continue
            members, targets = rows.pop(pivot), occurrences[variable].copy()
            for target in targets - {pivot}:
                rows[target] ^= members
                self._parities[target] ^= self._parities[pivot]
                if self._traces_sources:
                    self._additions.append((pivot, target))
            for member in members:
                before = len(occurrences[member])
                occurrences[member] ^= targets
                if len(occurrences[member]) != before:
                    heappush(heap, (len(occurrences[member]), member))
            members.remove(variable)
            self._pivots.append((variable, pivot, members))
            yield _TICKS_PER_ENTRY * (degree + 2) * (len(members) + 4)

    def eliminate_dense(self, rank: Callable[[int], int] = lambda variable: 0) -> Iterator[int]:
        """Eliminate in the first rows that are left, and stop at a contradiction.

        A row's pivot is a variable of its highest rank.
        """
        chosen = list(self._rows.items())[:MOST_DENSE_ROWS]
        self._columns = sorted(set[int]().union(*(variables for _, variables in chosen)))
        self._columns.sort(key=rank)
        places = {variable: place for place, variable in enumerate(self._columns)}
        rows, sources, pivots = self._dense, self._sources, 0
        each = _TICKS_PER_SUM + len(places) // 64
        for number, (name, variables) in enumerate(chosen):
            row = sum(2 << places[variable] for variable in variables) | self._parities[name]
            own, sums = self._traces_sources << number, 0
            while shared := row & pivots:
                row ^= rows[shared.bit_length()]
                own ^= sources[shared.bit_length()]
                sums += 1
            if row == 1:
                self.contradiction = Finding([[]], own)
                return
            if row:
                rows[row.bit_length()], sources[row.bit_length()] = row, own
                pivots |= 1 << row.bit_length() - 1
            yield each * sums

    def echelon(self) -> Iterator[tuple[int, list[int], int]]:
        """After `eliminate_dense`: each row's pivot, its other variables, and its parity."""
        for variable, row, others in self._pivots:
            yield variable, sorted(others), self._parities[row]
        for bits in self._dense.values():
            ones = re.finditer("1", f"{bits >> 1:b}"[::-1])
            *rest, pivot = (self._columns[found.start()] for found in ones)
            yield pivot, rest, bits & 1

    def reduce_dense(self) -> Iterator[int]:
        """Afterwards each dense row has no pivot but its own."""
        rows, sources = self._dense, self._sources
        pivots = sum(1 << top - 1 for top in rows)
        each = _TICKS_PER_SUM + len(self._columns) // 64
        for top in sorted(rows):
            sums = 0
            while shared := rows[top] & pivots ^ 1 << top - 1:
                rows[top] ^= rows[shared.bit_length()]
                sources[top] ^= sources[shared.bit_length()]
                sums += 1
            yield each * sums

    def solution(self) -> dict[int, int]:
        """After `eliminate_dense`: a value for each variable, 0 for the free ones."""
        assignment = 1
        for top in sorted(self._dense):
            assignment |= ((self._dense[top] & assignment).bit_count() & 1) << top - 1
        values = {x: assignment >> place + 1 & 1 for place, x in enumerate(self._columns)}
        for variable, row, others in reversed(self._pivots):
            total = sum(values.setdefault(other, 0) for other in others)
            values[variable] = (total + self._parities[row]) & 1
        return values

    def short_consequences(self) -> Iterator[Finding]:
        """Two pivots that are the same sum of other variables are equivalent."""
        columns, twins = self._columns.copy(), dict[int, tuple[int, int]]()
        sums = {columns[top - 2]: row ^ 1 << top - 1 for top, row in self._dense.items()}
        sources = {columns[top - 2]: own for top, own in self._sources.items()}
        if not self._traces_sources:
            self._substitute_back(sums, columns)
        for variable, total in sums.items():
            rest, literal = total >> 1, 2 * variable + (total & 1)
            own = sources.get(variable, 0)
            if not rest:
                yield Finding([[literal ^ 1]], own)
                continue
            if rest.bit_count() == 1:
                twins[rest] = 2 * columns[rest.bit_length() - 1], 0
            twin, theirs = twins.setdefault(rest, (literal, own))
            if twin != literal:
                yield Finding([[literal, twin ^ 1], [literal ^ 1, twin]], own ^ theirs)

    def origins(self, sources: int) -> list[int]:
        """The clauses whose constraints add up to those dense rows."""
        names = list(self._rows)
        chosen = {names[found.start()] for found in re.finditer("1", f"{sources:b}"[::-1])}
        for pivot, target in reversed(self._additions):
            if target in chosen:
                chosen ^= {pivot}
        return sorted(chosen)

    def _substitute_back(self, sums: dict[int, int], columns: list[int]) -> None:
        """Add the sparse pivots to `sums`, and the free variables that they bring to `columns`."""
        places = {variable: place for place, variable in enumerate(columns)}
        for variable, row, others in reversed(self._pivots):
            if len(sums) * len(columns) > _MOST_SUM_BITS:
                return
            total = self._parities[row]
            for other in sorted(others):
                if other not in sums and other not in places:
                    places[other] = len(columns)
                    columns.append(other)
                total ^= sums[other] if other in sums else 2 << places[other]
            sums[variable] = total
