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
from dppsz_cli.simplify.clauses import IRREDUNDANT
from dppsz_cli.simplify.implications import Graph, implication_graph, implied_by
from dppsz_cli.simplify.pigeon_proof import Holes, plan_reduction, reduction_steps
from dppsz_cli.simplify.store import END, Store, all_clauses, live_clauses
from dppsz_cli.simplify.workspace import Workspace

_MOST_EXCLUDED = 400  # by one literal, beyond those of its own binary clauses


class PigeonCounters:
    ticks: int
    start: int  # the next to try
    pigeons: int
    holes: int
    placed: int
    frontier: int
    stamp: int


class _Placement(NamedTuple):
    counters: PigeonCounters
    cnf: Cnf  # the clauses that could be pigeons
    occurrences: Occurrences
    excluded: Graph
    hole_of: Int32s  # by literal
    placed: Int32s  # the pigeons' literals
    pigeons: Int32s
    sizes: Int32s  # by hole, as are the next two
    hits: Int32s
    takers: Int32s  # the stamp of the last clause that put a literal in
    frontier: Int32s  # clauses with a literal that a placed one excludes
    seen_from: Int32s  # by clause: 1 + the last start that met it


class Counting:
    """It starts once. On a small formula it goes on in later rounds, until it is through."""

    def __init__(self) -> None:
        self._pigeons: Pigeons | None = None
        self._has_started = False

    def count(self, work: Workspace, is_small: bool) -> Iterator[None]:
        if self._has_started and not self._pigeons:
            return
        counters, log, was_kept = work.counters, work.log, self._has_started
        pigeons, self._pigeons, self._has_started = self._pigeons or Pigeons(work.store), None, True
        yield from pigeons.search(counters.limit - counters.ticks)
        counters.ticks, pigeons.counters.ticks = counters.ticks + pigeons.counters.ticks, 0
        if pigeons.outnumber_holes:
            if log:
                pairs, lemmas = plan_reduction(pigeons.holes)
                if not log.admits("pigeons", lemmas):
                    return
                yield from log.derive(
                    work.store, reduction_steps(pigeons.holes, pairs, log.new_name)
                )
            counters.refuted = True
        elif is_small and not pigeons.is_exhausted:
            self._pigeons, counters.finds = pigeons, 1
            if log and not was_kept:  # a later round's proof may rest on these
                log.spare(live_clauses(work.store, irredundant_only=True).cnf)


class Pigeons:
    """It keeps the clauses that it was made with, since simplifying hides such structure."""

    def __init__(self, store: Store) -> None:
        excluded, least = _exclusions(store), room(store.counters.clauses, np.int32)
        _count_exclusions(store, excluded, least)
        is_candidate, literals = least > 0, len(excluded.starts) - 1
        cnf = all_clauses(store).select(is_candidate).cnf
        self._starts = np.argsort(-least[is_candidate], kind="stable").astype(np.int32)
        by_literal = [room(literals, np.int32) for _ in range(5)]
        by_clause = [room(cnf.clauses, np.int32) for _ in range(2)]
        hole_of = np.full(literals, END, np.int32)
        self.counters = record(
            PigeonCounters, ticks=10 * (len(excluded.targets) + int(store.counts.sum()))
        )
        self._placement = _Placement(
            self.counters, cnf, list_occurrences(cnf), excluded, hole_of, *by_literal, *by_clause
        )

    @property
    def outnumber_holes(self) -> bool:
        return self.counters.pigeons > self.counters.holes

    @property
    def is_exhausted(self) -> bool:
        return self.counters.start == len(self._starts)

    @property
    def holes(self) -> Holes:
        placement, cnf = self._placement, self._placement.cnf
        pigeons = (
            literals_of(cnf, clause) for clause in placement.pigeons[: self.counters.pigeons]
        )
        return [
            dict(zip(placement.hole_of[own].tolist(), cnf.to_dimacs(own).tolist(), strict=True))
            for own in pigeons
        ]

    def search(self, ticks: int) -> Iterator[None]:
        counters, until = self.counters, self.counters.ticks + ticks
        while (
            counters.start < len(self._starts)
            and counters.ticks < until
            and not self.outnumber_holes
        ):
            _search(self._placement, self._starts, min(until, counters.ticks + CALL_TICKS))
            yield


def _exclusions(store: Store) -> Graph:
    """Exclusions follow chains of implications as far as there is room: encodings have helpers."""
    direct = implication_graph(store)
    excluded = Graph(np.zeros_like(direct.starts), room(2 * len(direct.targets) + 2**19, np.uint32))
    _close(direct, excluded, np.full(len(direct.starts) - 1, END, np.int32))
    return Graph(excluded.starts, excluded.targets[: excluded.starts[-1]])


@kernel
def _count_exclusions(store: Store, excluded: Graph, least: Int32s) -> None:
    """For each irredundant clause, the fewest literals that one of its own excludes."""
    for clause in range(len(least)):
        if store.tags[clause] == IRREDUNDANT and not store.is_gone[clause]:
            fewest = len(excluded.targets)
            for literal in literals_of(store.cnf, clause):
                fewest = min(fewest, len(implied_by(excluded, literal)))
            least[clause] = fewest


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
def _search(placement: _Placement, starts: Int32s, until: int) -> None:
    counters = placement.counters
    while (
        counters.ticks < until
        and counters.start < len(starts)
        and counters.pigeons <= counters.holes
    ):
        clause = _cheapest_pigeon(placement) if counters.pigeons else starts[counters.start]
        if clause != END:
            _place(placement, clause)
            continue
        for literal in placement.placed[: counters.placed]:
            placement.hole_of[literal] = END
        counters.pigeons = counters.holes = counters.placed = counters.frontier = 0
        counters.start += 1


@helper
def _cheapest_pigeon(placement: _Placement) -> int:
    """END if each would need new holes for all its literals. Those leave the frontier for now."""
    counters, best, fewest, place = placement.counters, END, len(placement.hole_of), 0
    while place < counters.frontier and fewest:
        clause = placement.frontier[place]
        literals, unplaced, is_taken = literals_of(placement.cnf, clause), 0, False
        counters.stamp += 1
        for literal in literals:
            is_taken |= placement.hole_of[literal] != END
            if unplaced < fewest and not is_taken:
                unplaced += _find_hole(placement, literal) == END
        counters.ticks += 2 * len(literals)
        if is_taken or unplaced == len(literals):
            counters.frontier -= 1
            placement.frontier[place] = placement.frontier[counters.frontier]
            placement.seen_from[clause] *= is_taken
            continue
        if unplaced < fewest:
            best, fewest = clause, unplaced
        place += 1
    return best


@helper
def _find_hole(placement: _Placement, literal: int) -> int:
    """One whose literals it all excludes, and that its clause has not used; it is used from now."""
    found = END
    for other in implied_by(placement.excluded, literal):
        hole = placement.hole_of[other]
        if hole != END:
            placement.hits[hole] += 1
            size, is_used = (
                placement.sizes[hole],
                placement.takers[hole] == placement.counters.stamp,
            )
            is_larger = found == END or size > placement.sizes[found]
            if placement.hits[hole] == size and is_larger and not is_used:
                found = hole
    for other in implied_by(placement.excluded, literal):
        placement.hits[max(placement.hole_of[other], 0)] = 0
    placement.counters.ticks += 10 + 3 * len(implied_by(placement.excluded, literal))
    if found != END:
        placement.takers[found] = placement.counters.stamp
    return found


@helper
def _place(placement: _Placement, clause: int) -> None:
    counters, starts = placement.counters, placement.occurrences.starts
    placement.pigeons[counters.pigeons] = clause
    counters.pigeons, counters.stamp = counters.pigeons + 1, counters.stamp + 1
    for literal in literals_of(placement.cnf, clause):
        hole = _find_hole(placement, literal)
        if hole == END:
            hole, counters.holes = counters.holes, counters.holes + 1
            placement.sizes[hole], placement.takers[hole] = 0, counters.stamp
        placement.hole_of[literal], placement.placed[counters.placed] = hole, literal
        placement.sizes[hole] += 1
        counters.placed += 1
        for other in implied_by(placement.excluded, literal):
            for near in placement.occurrences.clauses[starts[other] : starts[other + 1]]:
                if placement.seen_from[near] != counters.start + 1:
                    placement.seen_from[near] = counters.start + 1
                    placement.frontier[counters.frontier] = near
                    counters.frontier += 1
                counters.ticks += 4
