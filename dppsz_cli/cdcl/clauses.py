"""Storing, watching and logging clauses."""

from dppsz_cli.cdcl.state import (
    BINARY_REASON,
    GLUE_SHIFT,
    HEADER,
    IRREDUNDANT,
    JUST_USED,
    MOST_GLUE,
    NO_CLAUSE,
    RESUME,
    SHARED,
    SIZE,
    TAG,
    Counters,
    Database,
    State,
    WatchList,
)
from dppsz_cli.formats.numbers import DELETE
from dppsz_cli.jit import Array, helper, view_helper


@helper
def new_tag(glue: int) -> int:
    return min(glue, MOST_GLUE) << GLUE_SHIFT | JUST_USED


@helper
def stays_in_proof(tag: int) -> bool:
    """Whether other engines or searches may have lemmas that rest on the clause."""
    return tag >> GLUE_SHIFT == IRREDUNDANT or tag & SHARED != 0


@helper
def store_clause(counters: Counters, arena: Array, literals: Array, tag: int) -> int:
    clause = counters.arena_used
    arena[clause + SIZE], arena[clause + RESUME], arena[clause + TAG] = len(literals), 2, tag
    for place in range(len(literals)):
        arena[clause + HEADER + place] = literals[place]
    counters.arena_used += HEADER + len(literals)
    return clause


@helper
def store_pair(counters: Counters, pairs: Array, first: int, second: int) -> None:
    pairs[counters.pairs_used], pairs[counters.pairs_used + 1] = first, second
    counters.pairs_used += 2


@view_helper
def literals_of(arena: Array, clause: int) -> Array:
    return arena[clause + HEADER : clause + HEADER + arena[clause + SIZE]]


@helper
def binary_reason(other: int) -> int:
    """Encode the other literal as a number below NO_CLAUSE, or decode that number."""
    return NO_CLAUSE - 1 - other


@helper
def reason_of(solver: State, variable: int) -> int:
    """A binary clause comes without the variable's own literal, and lasts until the next call."""
    clause = solver.trail.reasons[variable].clause
    if clause >= NO_CLAUSE:
        return int(clause)
    solver.database.arena[BINARY_REASON + HEADER] = binary_reason(clause)
    return BINARY_REASON


@helper
def attach(counters: Counters, database: Database, literals: Array, tag: int) -> int:
    """Store and watch a clause of two literals or more. Return it as the first one's reason."""
    first, second = literals[0], literals[1]
    assert first >> 1 != second >> 1
    if len(literals) == 2:
        store_pair(counters, database.pairs, first, second)
        _add_binary(counters, database, first, second)
        _add_binary(counters, database, second, first)
        return binary_reason(second)
    clause = store_clause(counters, database.arena, literals, tag)
    add_watch(counters, database, first, second, clause)
    add_watch(counters, database, second, first, clause)
    return clause


@helper
def detach(counters: Counters, database: Database, clause: int) -> None:
    """Remove a long clause's two watches."""
    pool = database.pool
    for literal in literals_of(database.arena, clause)[:2]:
        watches = database.lists[literal]
        watches.size -= 2
        at = last = watches.start + watches.size
        while pool[at + 1] != clause:
            at -= 2
        pool[at], pool[at + 1] = pool[last], pool[last + 1]
        counters.ticks += 20 + (last - at) // 2


@helper
def add_watch(
    counters: Counters, database: Database, literal: int, blocker: int, clause: int
) -> None:
    """While the blocker is true, the clause need not be read."""
    watches = database.lists[literal]
    if watches.size + 2 <= watches.room or _move_out(counters, database.pool, watches):
        end = watches.start + watches.size
        database.pool[end], database.pool[end + 1] = blocker, clause
        watches.size += 2


@helper
def _add_binary(counters: Counters, database: Database, literal: int, other: int) -> None:
    watches, pool = database.lists[literal], database.pool
    if watches.size < watches.room or _move_out(counters, pool, watches):
        for at in range(watches.start + watches.size, watches.start + watches.binaries, -1):
            pool[at] = pool[at - 1]
        pool[watches.start + watches.binaries] = other
        watches.binaries, watches.size = watches.binaries + 1, watches.size + 1


@helper
def _move_out(counters: Counters, pool: Array, watches: WatchList) -> bool:
    """A full list moves to the end of the pool, with more room. False if that is full too."""
    start, room = counters.pool_used, 2 * watches.size - watches.binaries // 2 + 4
    if start + room > len(pool):
        counters.watch_lost = True
        return False
    for place in range(watches.size):
        pool[start + place] = pool[watches.start + place]
    watches.start, watches.room = start, room
    counters.pool_used += room
    return True


@helper
def log_clause(counters: Counters, database: Database, literals: Array, deleted: bool) -> None:
    if not counters.logging:
        return
    log, at = database.log, counters.log_used
    log[at] = DELETE
    at += deleted
    for literal in literals:
        log[at] = database.names[literal >> 1] * (1 - 2 * (literal & 1))
        at += 1
    log[at] = 0
    counters.log_used = at + 1
