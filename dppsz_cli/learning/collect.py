"""Compacting the arena, and laying out the watches afresh. All at level 0."""

import numpy as np

from dppsz_cli.formats.drat import ProofWriter
from dppsz_cli.formula import FALSE, TRUE
from dppsz_cli.jit import Array, helper, kernel
from dppsz_cli.learning.clauses import literals_of, log_clause, store_clause, watch_clause
from dppsz_cli.learning.state import (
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
from dppsz_cli.learning.trail import assign

_TICKS_PER_WORD = 3
_SPARE_WORDS = 2**16
_POOL_PER_CLAUSE = (
    8  # what `_rewatch` lays out, and as much again for lists that outgrow their place
)


def collect(solver: Solver, proof: ProofWriter | None) -> Solver:
    """Afterwards the arena, the watches and the log have room to grow."""
    counters, variables = solver.counters, len(solver.trail.literals)
    if proof:
        solver = reserve(solver, "log", 2 * (counters.arena_used + variables) + _SPARE_WORDS, 0)
    clauses = _compact(solver)
    write_log(solver, proof)
    used = counters.arena_used
    solver = reserve(solver, "arena", used + used // 2 + HEADER + variables + _SPARE_WORDS, used)
    solver = reserve(solver, "pool", _POOL_PER_CLAUSE * clauses + 4 * _SPARE_WORDS, 0)
    _rewatch(solver)
    return solver


def reserve(solver: Solver, name: str, size: int, kept: int) -> Solver:
    old: Array = getattr(solver.database, name)
    if len(old) >= size:
        return solver
    new = np.empty(2 * size, old.dtype)
    new[:kept] = old[:kept]
    return solver._replace(database=solver.database._replace(**{name: new}))


def write_log(solver: Solver, proof: ProofWriter | None) -> None:
    if proof and solver.counters.log_used:
        proof.log(solver.database.log[: solver.counters.log_used])
        solver.counters.log_used = 0


@kernel
def _compact(solver: Solver) -> int:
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


@kernel
def _rewatch(solver: Solver) -> None:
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
