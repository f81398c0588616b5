"""Compacting the clauses, and laying out the watches afresh. All at level 0."""

from dppsz_cli.cdcl.clauses import (
    add_watch,
    literals_of,
    log_clause,
    stays_in_proof,
    store_clause,
    store_pair,
)
from dppsz_cli.cdcl.state import (
    DISCARDED,
    FIRST_CLAUSE,
    HEADER,
    IRREDUNDANT,
    LEFT_IN_PROOF,
    NO_CLAUSE,
    SHARED,
    SIZE,
    TAG,
    State,
)
from dppsz_cli.cdcl.trail import assign
from dppsz_cli.formats.proofs.writer import StepBuffer
from dppsz_cli.formula import FALSE, FREE, TRUE
from dppsz_cli.jit import Array, extended, helper, kernel, release

_TICKS_PER_WORD = 3
_SPARE_WORDS = 2**16
# What `_rewatch` lays out, and some more for lists that outgrow their place.
_POOL_PER_CLAUSE, _POOL_PER_PAIR = 20, 5
_MOST_WORDS = 2**31 - 1


def collect(solver: State, proof: StepBuffer | None) -> State:
    """Afterwards the arena, the pairs, the watches and the log have room to grow."""
    counters, variables = solver.counters, len(solver.trail.literals)
    used, paired = counters.arena_used, counters.pairs_used
    if proof:
        write_log(solver, proof)
        solver = reserve(solver, "log", 2 * (used + variables) + _SPARE_WORDS, 0)
    solver = reserve(solver, "pairs", paired + used // 2 + _SPARE_WORDS, paired)
    clauses = _compact(solver)
    write_log(solver, proof)
    used, pairs = counters.arena_used, counters.pairs_used // 2
    if len(solver.database.arena) < (words := arena_words(solver, used)):
        drop_watches(solver)
        solver = reserve(solver, "arena", words, used)
    words = _POOL_PER_CLAUSE * clauses + _POOL_PER_PAIR * pairs + 8 * _SPARE_WORDS
    solver = reserve(solver, "pool", words, 0)
    _rewatch(solver)
    return solver


def arena_words(solver: State, used: int) -> int:
    return used + used // 2 + HEADER + len(solver.trail.literals) + _SPARE_WORDS


def drop_watches(solver: State) -> None:
    """Their memory is free until the next collection, which must come before any propagation."""
    solver.counters.watch_lost = True
    release(solver.database.pool)


def reserve(solver: State, name: str, size: int, kept: int) -> State:
    old: Array = getattr(solver.database, name)
    if len(old) >= size:
        return solver
    if size > _MOST_WORDS:
        raise MemoryError
    new = extended(old, min(size + size // 4, _MOST_WORDS), kept)
    return solver._replace(database=solver.database._replace(**{name: new}))


def write_log(solver: State, proof: StepBuffer | None) -> None:
    if proof and solver.counters.log_used:
        proof.log(solver.database.log[: solver.counters.log_used])
        solver.counters.log_used = 0


@kernel
def _compact(solver: State) -> int:
    """Drop discarded and satisfied clauses and false literals; return how many long ones stay.

    The log must have room for twice the arena and the trail.
    """
    counters, trail, database = solver.counters, solver.trail, solver.database
    arena, end = database.arena, counters.arena_used
    is_tidy = counters.is_tidy and counters.logged_units == counters.assigned
    assert (is_tidy or counters.level == 0) and counters.log_used == 0
    # A checker must know a unit before the clause that implied it is deleted.
    for at in range(counters.logged_units, counters.assigned):
        log_clause(counters, database, trail.literals[at : at + 1], False)
    counters.logged_units = counters.propagated = counters.assigned
    if not is_tidy:
        _compact_pairs(solver)
    clause = counters.arena_used = FIRST_CLAUSE
    kept = 0
    while clause < end:
        literals, tag = literals_of(arena, clause), arena[clause + TAG]
        if tag == DISCARDED:
            log_clause(counters, database, literals, True)
        elif tag == LEFT_IN_PROOF:
            pass
        elif not is_tidy:
            kept += _keep_free_literals(solver, literals, tag)
        elif clause == counters.arena_used:
            counters.arena_used, kept = clause + HEADER + len(literals), kept + 1
        else:
            store_clause(counters, arena, literals, tag)
            kept += 1
        clause += HEADER + len(literals)
    counters.is_tidy = True
    counters.ticks += (1 if is_tidy else _TICKS_PER_WORD) * end
    return kept


@helper
def _compact_pairs(solver: State) -> None:
    counters, values, pairs = solver.counters, solver.trail.values, solver.database.pairs
    end, counters.pairs_used = counters.pairs_used, 0
    for at in range(0, end, 2):
        first, second = pairs[at], pairs[at + 1]
        if values[first] == FREE and values[second] == FREE:
            store_pair(counters, pairs, first, second)
        elif values[first] != TRUE and values[second] != TRUE:
            _keep_free_literals(solver, pairs[at : at + 2], IRREDUNDANT)
    counters.ticks += end


@helper
def _keep_free_literals(solver: State, literals: Array, tag: int) -> bool:
    """Return whether a long clause is left."""
    counters, database, free = solver.counters, solver.database, solver.analysis.learned
    size, is_satisfied = 0, False
    for literal in literals:
        is_satisfied |= solver.trail.values[literal] == TRUE
        free[size] = literal
        size += solver.trail.values[literal] != FALSE
    if 0 < size < len(literals) and not is_satisfied:
        log_clause(counters, database, free[:size], False)
    is_changed = is_satisfied or 0 < size < len(literals)
    if is_changed and not stays_in_proof(tag):
        log_clause(counters, database, literals, True)
    if is_satisfied:
        return False
    if size == 0:
        counters.refuted = True
    elif size == 1:
        assign(counters, solver.trail, free[0], NO_CLAUSE)
    elif size == 2:
        store_pair(counters, database.pairs, free[0], free[1])
    else:
        store_clause(counters, database.arena, free[:size], tag & ~SHARED if is_changed else tag)
    return size > 2


@kernel
def _rewatch(solver: State) -> None:
    counters, database = solver.counters, solver.database
    arena, lists, pairs = database.arena, database.lists, database.pairs[: counters.pairs_used]
    _lay_out_lists(solver)
    for at in range(len(pairs)):
        watches = lists[pairs[at]]
        database.pool[watches.start + watches.size] = pairs[at ^ 1]
        watches.size += 1
        watches.binaries += 1
    clause = FIRST_CLAUSE
    while clause < counters.arena_used:
        first, second = arena[clause + HEADER], arena[clause + HEADER + 1]
        add_watch(counters, database, first, second, clause)
        add_watch(counters, database, second, first, clause)
        clause += HEADER + arena[clause + SIZE]
    assert counters.pool_used <= len(database.pool)
    counters.watch_lost = False
    counters.ticks += _TICKS_PER_WORD * (counters.arena_used + 2 * len(pairs) + len(lists))


@helper
def _lay_out_lists(solver: State) -> None:
    """Each gets room for its watches of long clauses twice over."""
    counters, arena, lists = solver.counters, solver.database.arena, solver.database.lists
    for literal in range(len(lists)):
        lists[literal].binaries = lists[literal].size = lists[literal].room = 0
    for literal in solver.database.pairs[: counters.pairs_used]:
        lists[literal].room += 1
    clause = FIRST_CLAUSE
    while clause < counters.arena_used:
        lists[arena[clause + HEADER]].room += 4
        lists[arena[clause + HEADER + 1]].room += 4
        clause += HEADER + arena[clause + SIZE]
    counters.pool_used = 0
    for literal in range(len(lists)):
        lists[literal].start = counters.pool_used
        counters.pool_used += lists[literal].room
