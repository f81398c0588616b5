"""Counting over at-most-one constraints. `pigeon_proof` has its proof.

Call clauses that share no literal *pigeons*, and sets of literals that exclude each other *holes*.
Each pigeon needs a true literal, and each hole has at most one. So if fewer holes than pigeons hold
all the pigeons' literals, there is no model. From each start, the search takes next the clause that
needs the fewest new holes. That finds cliques in colouring, and a mutilated chessboard's colours.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import Cnf, Occurrences, list_occurrences, literals_of
from dppsz_cli.jit import CALL_TICKS, Int32s, helper, kernel, record, room
from dppsz_cli.simplify.implications import Graph, implication_graph, implied_by
from dppsz_cli.simplify.pigeon_proof import Seats
from dppsz_cli.simplify.store import END, Store, live_clauses

_MOST_EXCLUDED = 400  # by one literal, beyond those of its own binary clauses


class Census:
    ticks: int
    start: int  # the next to try
    pigeons: int
    holes: int
    housed: int
    frontier: int
    stamp: int


class _Loft(NamedTuple):
    census: Census
    cnf: Cnf  # the clauses that could be pigeons
    occurrences: Occurrences
    excluded: Graph
    homes: Int32s  # by literal
    housed: Int32s  # the pigeons' literals
    pigeons: Int32s
    sizes: Int32s  # by hole, as are the next two
    hits: Int32s
    takers: Int32s  # the stamp of the last clause that put a literal in
    frontier: Int32s  # clauses with a literal that a housed one excludes
    seen_from: Int32s  # by clause: 1 + the last start that met it


class Pigeons:
    """It keeps the clauses that it was made with, since simplifying hides such structure."""

    def __init__(self, store: Store) -> None:
        excluded, needed = _exclusions(store), live_clauses(store, needed_only=True)
        degrees, lengths = np.diff(excluded.starts).astype(np.int32), needed.cnf.lengths
        least = np.minimum.reduceat(degrees[needed.cnf.literals], needed.cnf.starts[:-1])
        is_candidate = (least > 0) & (lengths > 1)
        cnf = needed.select(is_candidate).cnf
        self._starts = np.argsort(-least[is_candidate], kind="stable").astype(np.int32)
        by_literal = [room(len(degrees), np.int32) for _ in range(5)]
        by_clause = [room(cnf.clauses, np.int32) for _ in range(2)]
        homes = np.full(len(degrees), END, np.int32)
        self.census = record(Census, ticks=10 * (len(excluded.targets) + len(needed.cnf.literals)))
        self._loft = _Loft(
            self.census, cnf, list_occurrences(cnf), excluded, homes, *by_literal, *by_clause
        )

    @property
    def outnumber_holes(self) -> bool:
        return self.census.pigeons > self.census.holes

    @property
    def is_exhausted(self) -> bool:
        return self.census.start == len(self._starts)

    @property
    def seats(self) -> Seats:
        loft, cnf = self._loft, self._loft.cnf
        pigeons = (literals_of(cnf, clause) for clause in loft.pigeons[: self.census.pigeons])
        return [
            dict(zip(loft.homes[own].tolist(), cnf.to_dimacs(own).tolist(), strict=True))
            for own in pigeons
        ]

    def search(self, ticks: int) -> Iterator[None]:
        census, until = self.census, self.census.ticks + ticks
        while (
            census.start < len(self._starts) and census.ticks < until and not self.outnumber_holes
        ):
            _search(self._loft, self._starts, min(until, census.ticks + CALL_TICKS))
            yield


def _exclusions(store: Store) -> Graph:
    """Through chains of implications too, as far as there is room: encodings have helpers."""
    direct = implication_graph(store)
    excluded = Graph(np.zeros_like(direct.starts), room(2 * len(direct.targets) + 2**19, np.uint32))
    _close(direct, excluded, np.full(len(direct.starts) - 1, END, np.int32))
    return Graph(excluded.starts, excluded.targets[: excluded.starts[-1]])


@kernel
def _close(direct: Graph, excluded: Graph, seen_from: Int32s) -> None:
    end = 0
    for literal in range(len(seen_from)):
        done, source, seen_from[literal], seen_from[literal ^ 1] = end, literal, literal, literal
        spare = len(excluded.targets) - end - len(direct.targets) + direct.starts[literal]
        limit = end + len(implied_by(direct, literal)) + min(spare, _MOST_EXCLUDED)
        effort = 4 * (limit - end)
        while effort > 0:
            for target in implied_by(direct, source)[:effort]:
                if seen_from[target] != literal and end < limit:
                    seen_from[target], excluded.targets[end] = literal, target ^ 1
                    end += 1
            if done == end or end == limit:
                break
            effort -= len(implied_by(direct, source))
            source, done = excluded.targets[done] ^ 1, done + 1
        excluded.starts[literal + 1] = end


@kernel
def _search(loft: _Loft, starts: Int32s, until: int) -> None:
    census = loft.census
    while census.ticks < until and census.start < len(starts) and census.pigeons <= census.holes:
        clause = _cheapest_pigeon(loft) if census.pigeons else starts[census.start]
        if clause != END:
            _house(loft, clause)
            continue
        for literal in loft.housed[: census.housed]:
            loft.homes[literal] = END
        census.pigeons = census.holes = census.housed = census.frontier = 0
        census.start += 1


@helper
def _cheapest_pigeon(loft: _Loft) -> int:
    """END if each would need new holes for all its literals. Those leave the frontier for now."""
    census, best, fewest, place = loft.census, END, len(loft.homes), 0
    while place < census.frontier and fewest:
        clause = loft.frontier[place]
        literals, homeless, is_taken = literals_of(loft.cnf, clause), 0, False
        census.stamp += 1
        for literal in literals:
            is_taken |= loft.homes[literal] != END
            if homeless < fewest and not is_taken:
                homeless += _find_hole(loft, literal) == END
        census.ticks += 2 * len(literals)
        if is_taken or homeless == len(literals):
            census.frontier -= 1
            loft.frontier[place] = loft.frontier[census.frontier]
            loft.seen_from[clause] *= is_taken
            continue
        if homeless < fewest:
            best, fewest = clause, homeless
        place += 1
    return best


@helper
def _find_hole(loft: _Loft, literal: int) -> int:
    """One whose literals it all excludes, and that its clause has not used; it is used from now."""
    found = END
    for other in implied_by(loft.excluded, literal):
        hole = loft.homes[other]
        if hole != END:
            loft.hits[hole] += 1
            if loft.hits[hole] == loft.sizes[hole] and loft.takers[hole] != loft.census.stamp:
                found = hole if found == END or loft.sizes[hole] > loft.sizes[found] else found
    for other in implied_by(loft.excluded, literal):
        loft.hits[max(loft.homes[other], 0)] = 0
    loft.census.ticks += 10 + 3 * len(implied_by(loft.excluded, literal))
    if found != END:
        loft.takers[found] = loft.census.stamp
    return found


@helper
def _house(loft: _Loft, clause: int) -> None:
    census, starts = loft.census, loft.occurrences.starts
    loft.pigeons[census.pigeons] = clause
    census.pigeons, census.stamp = census.pigeons + 1, census.stamp + 1
    for literal in literals_of(loft.cnf, clause):
        hole = _find_hole(loft, literal)
        if hole == END:
            hole, census.holes = census.holes, census.holes + 1
            loft.sizes[hole], loft.takers[hole] = 0, census.stamp
        loft.homes[literal], loft.housed[census.housed] = hole, literal
        loft.sizes[hole] += 1
        census.housed += 1
        for other in implied_by(loft.excluded, literal):
            for near in loft.occurrences.clauses[starts[other] : starts[other + 1]]:
                if loft.seen_from[near] != census.start + 1:
                    loft.seen_from[near], loft.frontier[census.frontier] = census.start + 1, near
                    census.frontier += 1
                census.ticks += 4
