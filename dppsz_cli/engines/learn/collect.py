"""Filling the arena, compacting it, and laying out the watches afresh. All at level 0."""

from dppsz_cli.engines.learn.clauses import literals_of, log_clause, store_clause, watch_clause
from dppsz_cli.engines.learn.state import (
    CREDIT,
    DISCARDED,
    GLUE,
    HEADER,
    NO_CLAUSE,
    ORIGINAL,
    SIZE,
    VIVIFIED,
    Solver,
)
from dppsz_cli.engines.learn.trail import assign
from dppsz_cli.formula import FALSE, TRUE, Cnf
from dppsz_cli.jit import Array, helper, kernel

_TICKS_PER_WORD = 4


@kernel
def load(solver: Solver, cnf: Cnf) -> None:
    for clause in range(len(cnf.starts) - 1):
        literals = cnf.literals[cnf.starts[clause] : cnf.starts[clause + 1]]
        store_clause(solver.counters, solver.database.arena, literals, ORIGINAL)


@kernel
def compact(solver: Solver) -> int:
    """Drop discarded and satisfied clauses and false literals; return how many clauses stay.

    The log must have room for twice the arena and the trail.
    """
    counters, trail, database = solver.counters, solver.trail, solver.database
    arena, end = database.arena, counters.arena_used
    # A checker must know a unit before the clause that implied it is deleted.
    for at in range(counters.logged_units, counters.assigned):
        log_clause(counters, database, trail.literals[at : at + 1], False)
    counters.logged_units = counters.propagated = counters.assigned
    clause = kept = counters.arena_used = 0
    while clause < end:
        literals = literals_of(arena, clause)
        glue, credit = arena[clause + GLUE], arena[clause + CREDIT]
        vivified = arena[clause + VIVIFIED]
        clause += HEADER + len(literals)
        size = -1 if credit == DISCARDED else _copy_free_literals(solver, literals)
        shorter = solver.analysis.learned[: max(size, 0)]
        if size != len(literals):
            if size > 0:
                log_clause(counters, database, shorter, False)
            if size and glue != ORIGINAL:  # other engines' lemmas rest on the input's clauses
                log_clause(counters, database, literals, True)
        if size == 0:
            counters.refuted = True
        elif size == 1:
            assign(counters, trail, shorter[0], NO_CLAUSE)
        elif size > 1:
            moved = store_clause(counters, arena, shorter, glue)
            arena[moved + CREDIT], arena[moved + VIVIFIED] = credit, vivified
            kept += 1
    counters.ticks += _TICKS_PER_WORD * end
    return kept


@helper
def _copy_free_literals(solver: Solver, literals: Array) -> int:
    """Copy them to `analysis.learned` and count them; −1 if the clause is satisfied."""
    size = 0
    for literal in literals:
        if solver.trail.values[literal] == TRUE:
            return -1
        solver.analysis.learned[size] = literal
        size += solver.trail.values[literal] != FALSE
    return size


def pool_size(clauses: int) -> int:
    """What `rewatch` lays out, and as much again for lists that outgrow their place."""
    return 8 * clauses


@kernel
def rewatch(solver: Solver) -> None:
    counters, arena, lists = solver.counters, solver.database.arena, solver.database.lists
    for literal in range(len(lists)):
        lists[literal].size = lists[literal].room = 0
    clause = 0
    while clause < counters.arena_used:
        lists[arena[clause + HEADER]].room += 2
        lists[arena[clause + HEADER + 1]].room += 2
        clause += HEADER + arena[clause + SIZE]
    counters.pool_used = 0
    for literal in range(len(lists)):
        lists[literal].start = counters.pool_used
        counters.pool_used += lists[literal].room
    # Binary clauses come first in each list: they are the cheapest reasons.
    for is_binary in (True, False):
        clause = 0
        while clause < counters.arena_used:
            if (arena[clause + SIZE] == 2) == is_binary:
                watch_clause(counters, solver.database, clause)
            clause += HEADER + arena[clause + SIZE]
    counters.watch_lost = False
    counters.ticks += _TICKS_PER_WORD * (counters.arena_used + len(lists))
