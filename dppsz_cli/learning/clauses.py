"""Storing, watching and logging clauses."""

from dppsz_cli.formats.numbers import DELETE
from dppsz_cli.jit import Array, helper, view_helper
from dppsz_cli.learning.state import (
    CREDIT,
    FRESH,
    GLUE,
    HEADER,
    RESUME,
    SIZE,
    VIVIFIED,
    Counters,
    Database,
)

# A watch is one word: the clause, a flag for binary clauses, and a blocker. While the blocker is
# true the clause need not be read, and a binary clause's blocker is its other literal.
BINARY = 1 << 27
BLOCKER_MASK = BINARY - 1
CLAUSE_SHIFT = 28


@helper
def store_clause(counters: Counters, arena: Array, literals: Array, glue: int) -> int:
    clause = counters.arena_used
    arena[clause + SIZE], arena[clause + GLUE] = len(literals), glue
    arena[clause + CREDIT], arena[clause + RESUME] = FRESH, 2
    arena[clause + VIVIFIED] = 0
    for place in range(len(literals)):
        arena[clause + HEADER + place] = literals[place]
    counters.arena_used += HEADER + len(literals)
    return clause


@view_helper
def literals_of(arena: Array, clause: int) -> Array:
    return arena[clause + HEADER : clause + HEADER + arena[clause + SIZE]]


@helper
def watch_clause(counters: Counters, database: Database, clause: int) -> None:
    arena = database.arena
    first, second = arena[clause + HEADER], arena[clause + HEADER + 1]
    tag = clause << CLAUSE_SHIFT | BINARY * (arena[clause + SIZE] == 2)
    add_watch(counters, database, first, tag | second)
    add_watch(counters, database, second, tag | first)


@helper
def add_watch(counters: Counters, database: Database, literal: int, watch: int) -> None:
    """A full list moves to the end of the pool, with twice the room."""
    watches, pool = database.lists[literal], database.pool
    if watches.size == watches.room:
        start, room = counters.pool_used, 2 * watches.room + 2
        if start + room > len(pool):
            counters.watch_lost = True
            return
        for place in range(watches.size):
            pool[start + place] = pool[watches.start + place]
        watches.start, watches.room = start, room
        counters.pool_used += room
    pool[watches.start + watches.size] = watch
    watches.size += 1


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
