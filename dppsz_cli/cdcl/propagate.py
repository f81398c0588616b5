"""Unit propagation with two watched literals."""

from dppsz_cli.cdcl.clauses import add_watch, binary_reason
from dppsz_cli.cdcl.state import (
    BATCH_WORDS,
    BINARY_CONFLICT,
    HEADER,
    NO_CLAUSE,
    RESUME,
    SIZE,
    Counters,
    Database,
    Trail,
)
from dppsz_cli.cdcl.trail import assign
from dppsz_cli.formula import FALSE, FREE, TRUE
from dppsz_cli.jit import Array, helper, signed
from dppsz_cli.jit.primitives import prefetch

_TICKS_PER_LITERAL = 20
_TICKS_PER_WORD = 1
_TICKS_PER_CLAUSE = 20


@helper
def propagate(counters: Counters, trail: Trail, database: Database, ignored: int) -> int:
    """Return a falsified clause or NO_CLAUSE. The long clause `ignored` implies nothing."""
    conflict, done = NO_CLAUSE, counters.propagated
    while conflict == NO_CLAUSE and done < counters.assigned:
        falsified = trail.literals[done] ^ 1
        done += 1
        if done < counters.assigned:
            prefetch(database.pool, database.lists[trail.literals[done] ^ 1].start)
        conflict = _visit_binaries(counters, trail, database, falsified)
        if conflict == NO_CLAUSE:
            conflict = _visit_watches(counters, trail, database, falsified, ignored)
    counters.propagations += done - counters.propagated
    counters.propagated = done
    return conflict


@helper
def _visit_binaries(counters: Counters, trail: Trail, database: Database, falsified: int) -> int:
    watches = database.lists[falsified]
    for at in range(watches.start, watches.start + watches.binaries):
        other = database.pool[at]
        if trail.values[other] == FREE:
            _imply(counters, trail, database, other, binary_reason(falsified))
        elif trail.values[other] == FALSE:
            database.arena[BINARY_CONFLICT + HEADER] = other
            database.arena[BINARY_CONFLICT + HEADER + 1] = falsified
            return BINARY_CONFLICT
    return NO_CLAUSE


@helper
def _visit_watches(
    counters: Counters, trail: Trail, database: Database, falsified: int, ignored: int
) -> int:
    """The watches are taken a batch at a time, in two passes.

    The first sorts out the true blockers without a branch, and prefetches the other watches'
    clauses. So their cache misses overlap, which counts once the clauses outgrow the cache.
    """
    values, arena, pool, batch = trail.values, database.arena, database.pool, database.batch
    watches = database.lists[falsified]
    at = kept = signed(watches.start) + watches.binaries
    end = signed(watches.start) + watches.size
    conflict, ticks = NO_CLAUSE, _TICKS_PER_LITERAL + _TICKS_PER_WORD * watches.size
    while at < end and conflict == NO_CLAUSE:
        count, stop = 0, min(at + BATCH_WORDS, end)
        while at < stop:
            blocker, clause = pool[at], pool[at + 1]
            pool[kept], pool[kept + 1] = blocker, clause
            batch[count], batch[count + 1] = blocker, clause
            is_open = values[blocker] != TRUE
            prefetch(arena, clause * is_open)
            at, kept, count = at + 2, kept + 2 - 2 * is_open, count + 2 * is_open
        for place in range(0, count, 2):
            blocker, clause = batch[place], batch[place + 1]
            pool[kept], pool[kept + 1] = blocker, clause
            kept += 2
            if conflict != NO_CLAUSE:
                continue
            ticks += _TICKS_PER_CLAUSE
            first = clause + HEADER
            assert arena[first] == falsified or arena[first + 1] == falsified
            other = arena[first] ^ arena[first + 1] ^ falsified
            if values[other] == TRUE:
                pool[kept - 2] = other
                continue
            found = _find_unfalsified(values, arena, clause)
            if found:
                replacement = arena[first + found]
                arena[first], arena[first + 1], arena[first + found] = other, replacement, falsified
                add_watch(counters, database, replacement, other, clause)
                kept -= 2
            elif clause != ignored:
                if values[other] == FALSE:
                    conflict = clause
                else:
                    _imply(counters, trail, database, other, clause)
    for rest in range(at, end):
        pool[kept] = pool[rest]
        kept += 1
    watches.size = kept - watches.start
    counters.ticks += ticks
    return conflict


@helper
def _imply(counters: Counters, trail: Trail, database: Database, literal: int, reason: int) -> None:
    prefetch(database.lists, literal ^ 1)
    assign(counters, trail, literal, reason)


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
