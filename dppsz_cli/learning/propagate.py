"""Unit propagation with two watched literals."""

from dppsz_cli.formula import FALSE, TRUE
from dppsz_cli.jit import Array, helper
from dppsz_cli.learning.clauses import BINARY, BLOCKER_MASK, CLAUSE_SHIFT, add_watch
from dppsz_cli.learning.state import (
    HEADER,
    NO_CLAUSE,
    RESUME,
    SIZE,
    Counters,
    Database,
    Trail,
)
from dppsz_cli.learning.trail import assign

_TICKS_PER_LITERAL = 20
_TICKS_PER_WATCH = 3
_TICKS_PER_CLAUSE = 20


@helper
def propagate(counters: Counters, trail: Trail, database: Database, ignored: int) -> int:
    """Return a falsified clause or NO_CLAUSE. The long clause `ignored` implies nothing."""
    conflict = NO_CLAUSE
    while conflict == NO_CLAUSE and counters.propagated < counters.assigned:
        falsified = trail.literals[counters.propagated] ^ 1
        counters.propagated += 1
        conflict = _visit_watches(counters, trail, database, falsified, ignored)
    return conflict


@helper
def _visit_watches(
    counters: Counters, trail: Trail, database: Database, falsified: int, ignored: int
) -> int:
    values, arena, pool = trail.values, database.arena, database.pool
    watches = database.lists[falsified]
    at = kept = watches.start
    end = at + watches.size
    conflict, ticks = NO_CLAUSE, _TICKS_PER_LITERAL + _TICKS_PER_WATCH * watches.size
    while at < end:
        watch = pool[kept] = pool[at]
        at, kept = at + 1, kept + 1
        other = watch & BLOCKER_MASK
        if values[other] == TRUE:
            continue
        clause = watch >> CLAUSE_SHIFT
        if not watch & BINARY:
            ticks += _TICKS_PER_CLAUSE
            first = clause + HEADER
            other = arena[first] ^ arena[first + 1] ^ falsified
            if values[other] == TRUE:
                pool[kept - 1] = watch & ~BLOCKER_MASK | other
                continue
            place = _find_unfalsified(values, arena, clause)
            if place:
                replacement = arena[first + place]
                if values[replacement] == TRUE:
                    pool[kept - 1] = watch & ~BLOCKER_MASK | replacement
                    continue
                arena[first], arena[first + 1] = other, replacement
                arena[first + place] = falsified
                add_watch(counters, database, replacement, watch & ~BLOCKER_MASK | other)
                kept -= 1
                continue
            if clause == ignored:
                continue
        if values[other] == FALSE:
            conflict = clause
            break
        assign(counters, trail, other, clause)
    for rest in range(at, end):
        pool[kept] = pool[rest]
        kept += 1
    watches.size = kept - watches.start
    counters.ticks += ticks
    return conflict


@helper
def _find_unfalsified(values: Array, arena: Array, clause: int) -> int:
    """The place of an unwatched literal that is not false, or 0.

    Going on from the last find keeps a long clause linear along a branch (Gent, JAIR 2013).
    """
    first, resume = clause + HEADER, arena[clause + RESUME]
    for place in range(resume, arena[clause + SIZE]):
        if values[arena[first + place]] != FALSE:
            arena[clause + RESUME] = place
            return place
    for place in range(2, resume):
        if values[arena[first + place]] != FALSE:
            arena[clause + RESUME] = place
            return place
    return 0
