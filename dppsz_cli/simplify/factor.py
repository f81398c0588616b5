"""Bounded variable addition (Manthey, Heule and Biere, HVC 2012).

If every clause (l ∨ R) is there, for l among some *factors* and R among some *rests*, a new x
replaces them all by (x ∨ l) and (¬x ∨ R). The first are RAT on x, and then the second on ¬x.
"""

from collections.abc import Iterator
from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.formula import literals_of
from dppsz_cli.jit import CALL_TICKS, ROWS, Int32s, helper, kernel
from dppsz_cli.simplify.clauses import NEEDED
from dppsz_cli.simplify.store import (
    END,
    Store,
    commit,
    discard,
    draft,
    gather,
    has_room,
    set_marks,
)

_LONGEST = 4
_MOST_FACTORS = 64
_MOST_RESTS = 512
_MOST_MATCHES = 2**16


class _Grid(NamedTuple):
    factors: Int32s
    clauses: Annotated[Int32s, ROWS]  # by rest and factor
    matches: Annotated[Int32s, ROWS]  # a rest, a further factor, and the clause of both
    votes: Int32s  # by literal
    voters: Int32s
    found: Int32s


def factor(store: Store, least_gain: int, ticks: int) -> Iterator[None]:
    """Each new variable must save at least so many clauses."""
    tally, literals = store.tally, len(store.counts)
    grid = _Grid(
        np.empty(_MOST_FACTORS, np.int32),
        np.empty((_MOST_RESTS, _MOST_FACTORS), np.int32),
        np.empty((_MOST_MATCHES, 3), np.int32),
        np.zeros(literals, np.int32),
        np.zeros(literals, np.int32),
        np.empty(len(store.tags), np.int32),
    )
    until, before = tally.ticks + ticks, END
    while before != tally.variables and tally.ticks < until:
        by_count = np.argsort(-store.counts, kind="stable").astype(np.int32)
        candidates, before, tally.cursor = by_count[store.counts[by_count] > 2], tally.variables, 0
        while tally.cursor < len(candidates) and tally.ticks < until:
            _factor(store, grid, candidates, least_gain, min(until, tally.ticks + CALL_TICKS))
            yield


@kernel
def _factor(store: Store, grid: _Grid, candidates: Int32s, least_gain: int, until: int) -> None:
    tally = store.tally
    while tally.cursor < len(candidates) and tally.ticks < until:
        literal = grid.factors[0] = candidates[tally.cursor]
        tally.cursor += 1
        factors, rests = 1, 0
        for clause in grid.found[: gather(store, literal, grid.found, 0)]:
            if rests < _MOST_RESTS and len(literals_of(store.cnf, clause)) <= _LONGEST:
                grid.clauses[rests, 0] = clause
                rests += 1
        while factors < _MOST_FACTORS:
            kept = _add_factor(store, grid, factors, rests)
            if not kept:
                break
            factors, rests = factors + 1, kept
        has_variable = tally.variables < store.cnf.variables and tally.settled == tally.assigned
        if _gain(factors, rests) >= least_gain and has_variable:
            _replace(store, grid, factors, rests)


@helper
def _gain(factors: int, rests: int) -> int:
    return factors * rests - factors - rests


@helper
def _add_factor(store: Store, grid: _Grid, factors: int, rests: int) -> int:
    """Take the literal that keeps the most rests; return their number, or 0 if it does not pay."""
    for factor in grid.factors[:factors]:
        grid.voters[factor] = grid.voters[factor ^ 1] = _MOST_RESTS
    matches, best = 0, grid.factors[0] + 0
    for rest in range(rests):
        matches = _match(store, grid, rest, matches)
    for match in range(matches):
        best = (
            grid.matches[match, 1]
            if grid.votes[grid.matches[match, 1]] > grid.votes[best]
            else best
        )
    pays, kept = _gain(factors + 1, grid.votes[best]) > _gain(factors, rests), 0
    for match in range(matches):
        rest, literal = grid.matches[match, 0], grid.matches[match, 1]
        grid.votes[literal] = grid.voters[literal] = 0
        if pays and literal == best:
            for place in range(factors):
                grid.clauses[kept, place] = grid.clauses[rest, place]
            grid.clauses[kept, factors], grid.factors[factors] = grid.matches[match, 2], best
            kept += 1
    for factor in grid.factors[:factors]:
        grid.voters[factor] = grid.voters[factor ^ 1] = 0
    return kept


@helper
def _match(store: Store, grid: _Grid, rest: int, matches: int) -> int:
    """List the clauses that differ from this rest's first in the factor alone, one a literal."""
    clause, rarest = grid.clauses[rest, 0], END
    for literal in literals_of(store.cnf, clause):
        if literal != grid.factors[0] and (
            rarest == END or store.counts[literal] < store.counts[rarest]
        ):
            rarest = literal + 0
    set_marks(store, clause, True)
    store.marks[grid.factors[0]] = False
    for other in grid.found[: gather(store, rarest, grid.found, 0)]:
        if len(literals_of(store.cnf, other)) == len(literals_of(store.cnf, clause)):
            unmarked = factor = 0
            for literal in literals_of(store.cnf, other):
                if not store.marks[literal]:
                    unmarked, factor = unmarked + 1, literal + 0
            if unmarked == 1 and grid.voters[factor] <= rest and matches < _MOST_MATCHES:
                grid.voters[factor] = rest + 1
                grid.votes[factor] += 1
                grid.matches[matches, 0], grid.matches[matches, 1] = rest, factor
                grid.matches[matches, 2] = other
                matches += 1
            store.tally.ticks += 8
    set_marks(store, clause, False)
    return matches


@helper
def _replace(store: Store, grid: _Grid, factors: int, rests: int) -> None:
    if not has_room(store, factors + rests, (factors + rests) * _LONGEST):
        return
    new = 2 * store.tally.variables
    store.tally.variables += 1
    for factor in grid.factors[:factors]:
        draft(store, new)
        draft(store, factor)
        commit(store, NEEDED)
    for rest in range(rests):
        draft(store, new + 1)
        for literal in literals_of(store.cnf, grid.clauses[rest, 0]):
            if literal != grid.factors[0]:
                draft(store, literal)
        commit(store, NEEDED)
        for place in range(factors):
            if not store.is_gone[grid.clauses[rest, place]]:
                discard(store, grid.clauses[rest, place])
