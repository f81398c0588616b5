"""Offering new clauses to the other searches of a portfolio, and importing theirs.

A shared clause is in the proof once, so no search deletes it there: it is tagged SHARED.
"""

from typing import TypeVar

import numpy as np

from dppsz_cli.cdcl.clauses import attach, literals_of, log_clause, new_tag
from dppsz_cli.cdcl.collect import reserve
from dppsz_cli.cdcl.state import (
    GLUE_SHIFT,
    HEADER,
    IRREDUNDANT,
    NO_CLAUSE,
    NO_VARIABLE,
    SHARED,
    SIZE,
    TAG,
    VIVIFIED,
    State,
)
from dppsz_cli.cdcl.trail import assign, backtrack
from dppsz_cli.formula import FREE, TRUE
from dppsz_cli.jit import Array, Bools, helper, kernel
from dppsz_cli.knowledge import ClauseBuffer

_TICKS_PER_LITERAL = 25
_SATISFIED = -1
_Number = TypeVar("_Number", int, Array)


class Offered:
    """How far the trail, the pairs and the arena have been offered, and the size of an offer."""

    units: int
    pairs: int
    arena: int
    clauses: int
    literals: int


def offer(solver: State, offered: Offered, most_rank: int) -> ClauseBuffer:
    """The new units, binary and irredundant clauses, and the learned ones up to that rank."""
    counters = solver.counters
    words = counters.arena_used - offered.arena + counters.pairs_used - offered.pairs
    words += max(counters.assigned - offered.units, 0)
    found = ClauseBuffer(*np.empty((3, words), np.int32))
    _offer(solver, offered, most_rank, found)
    sizes, glues = found.sizes[: offered.clauses], found.glues[: offered.clauses]
    return ClauseBuffer(found.literals[: offered.literals].copy(), sizes.copy(), glues.copy())


@helper
def rank_of(size: _Number, glue: _Number) -> _Number:
    """The lower it is, the more use a clause is likely to be. Python may pass arrays."""
    rank: _Number = size + 2 * glue
    return rank


def import_clauses(solver: State, clauses: ClauseBuffer, is_wanted: Bools) -> State:
    """It restarts. A clause with a variable that this search lacks is left out."""
    counters, count = solver.counters, len(clauses.sizes)
    used, paired, words = counters.arena_used, counters.pairs_used, len(clauses.literals)
    solver = reserve(solver, "arena", used + HEADER * count + words, used)
    solver = reserve(solver, "pairs", paired + 2 * count, paired)
    if counters.logging:
        solver = reserve(solver, "log", counters.log_used + count + words + 1, counters.log_used)
    _import(solver, clauses, is_wanted)
    return solver


@kernel
def _offer(solver: State, offered: Offered, most_rank: int, found: ClauseBuffer) -> None:
    counters, trail, database = solver.counters, solver.trail, solver.database
    offered.clauses = offered.literals = 0
    units = trail.level_starts[1] if counters.level else counters.assigned
    for at in range(offered.units, units):
        _append(solver, offered, found, trail.literals[at : at + 1], IRREDUNDANT)
    for at in range(offered.pairs, counters.pairs_used, 2):
        _append(solver, offered, found, database.pairs[at : at + 2], IRREDUNDANT)
    clause, arena = offered.arena, database.arena
    while clause < counters.arena_used:
        glue, size = arena[clause + TAG] >> GLUE_SHIFT, arena[clause + SIZE]
        if glue == IRREDUNDANT or (glue > IRREDUNDANT and rank_of(size, glue) <= most_rank):
            _append(solver, offered, found, literals_of(arena, clause), glue)
            arena[clause + TAG] |= SHARED * (glue != IRREDUNDANT)
        clause += HEADER + size
    offered.units, offered.pairs, offered.arena = units, counters.pairs_used, clause


@helper
def _append(
    solver: State, offered: Offered, found: ClauseBuffer, literals: Array, glue: int
) -> None:
    for literal in literals:
        name = solver.database.names[literal >> 1]
        found.literals[offered.literals] = name * (1 - 2 * (literal & 1))
        offered.literals += 1
    found.sizes[offered.clauses], found.glues[offered.clauses] = len(literals), glue
    offered.clauses += 1


@kernel
def _import(solver: State, clauses: ClauseBuffer, is_wanted: Bools) -> None:
    counters, end = solver.counters, 0
    backtrack(counters, solver.trail, solver.order, 0, True)
    for number, size in enumerate(clauses.sizes):
        end += size
        if is_wanted[number] and not counters.refuted:
            left = _free_literals(solver, clauses.literals[end - size : end])
            if left != _SATISFIED:
                _add(solver, solver.analysis.learned[:left], size, clauses.glues[number])
            counters.ticks += _TICKS_PER_LITERAL * size


@helper
def _free_literals(solver: State, numbers: Array) -> int:
    """Put them into `analysis.learned`. An unknown variable counts as satisfying the clause."""
    size = 0
    for number in numbers:
        variable = _variable_named(solver, abs(number))
        literal = 2 * variable + (number < 0)
        if variable == NO_VARIABLE or solver.trail.values[literal] == TRUE:
            return _SATISFIED
        solver.analysis.learned[size] = literal
        size += solver.trail.values[literal] == FREE
    return size


@helper
def _variable_named(solver: State, name: int) -> int:
    """A binary search without branches, since the names ascend."""
    names, first, count = solver.database.names, 0, solver.counters.variables
    while count > 1:
        half = count >> 1
        first += half * (names[first + half] <= name)
        count -= half
    return first if count and names[first] == name else NO_VARIABLE


@helper
def _add(solver: State, literals: Array, shared_size: int, glue: int) -> None:
    """A clause that has lost a false literal is this search's own."""
    counters, database, size = solver.counters, solver.database, len(literals)
    if size == 0:
        counters.refuted = True
    elif size == 1:
        assign(counters, solver.trail, literals[0], NO_CLAUSE)
    elif size > 2 or not _has_binary(solver, literals[0], literals[1]):
        if size < shared_size:
            log_clause(counters, database, literals, False)
        # The search that found it has the task of vivifying it.
        tag = new_tag(max(glue, 1)) | VIVIFIED | SHARED * (size == shared_size)
        attach(counters, database, literals, tag)


@helper
def _has_binary(solver: State, literal: int, other: int) -> bool:
    watches = solver.database.lists[literal]
    solver.counters.ticks += watches.binaries
    for at in range(watches.start, watches.start + watches.binaries):
        if solver.database.pool[at] == other:
            return True
    return False
