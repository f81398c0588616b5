"""Clauses out of a solver, and into one that is at level 0."""

import numpy as np

from dppsz_cli.cdcl.clauses import literals_of, store_clause, store_pair
from dppsz_cli.cdcl.collect import reserve
from dppsz_cli.cdcl.state import (
    GLUE_SHIFT,
    HEADER,
    IRREDUNDANT,
    JUST_USED,
    MOST_GLUE,
    SIZE,
    TAG,
    USED_STEP,
    State,
)
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array, Int32s, kernel, room
from dppsz_cli.knowledge import ClauseBuffer
from dppsz_cli.simplify.clauses import Clauses

_IDLE = JUST_USED - 2 * USED_STEP  # outside the first tier, a clause must be used again to stay


def export(solver: State, clauses: Array, first_pair: int = 0, first_unit: int = 0) -> Clauses:
    """These long clauses, after the units and binary clauses from those places on."""
    counters, database = solver.counters, solver.database
    units = solver.trail.literals[first_unit : count_units(solver)]
    pairs = database.pairs[first_pair : counters.pairs_used]
    count = len(units) + len(pairs) // 2 + len(clauses)
    literals = room(len(units) + len(pairs) + int(database.arena[clauses + SIZE].sum()), np.uint32)
    starts, names = room(count + 1, np.uint32), database.names[: counters.variables]
    copy = Clauses(Cnf(len(names), literals, starts, names, starts[:0]), room(count, np.int32))
    _export(units, pairs, database.arena, clauses, copy)
    return copy


def count_units(solver: State) -> int:
    counters = solver.counters
    return int(solver.trail.level_starts[1]) if counters.level else counters.assigned


def as_buffer(clauses: Clauses) -> ClauseBuffer:
    cnf = clauses.cnf
    sizes = cnf.lengths.astype(np.int32)
    return ClauseBuffer(cnf.to_dimacs(cnf.literals), sizes, clauses.tags >> GLUE_SHIFT)


def from_buffer(clauses: ClauseBuffer, names: Array) -> Clauses:
    """Over these variables, whose names ascend. The clauses with any other are left out."""
    clauses = clauses.over(names)
    literals = 2 * names.searchsorted(np.abs(clauses.literals)) + (clauses.literals < 0)
    starts, glues = clauses.starts, np.minimum(clauses.glues, MOST_GLUE)
    tags = np.where(glues == IRREDUNDANT, IRREDUNDANT, glues << GLUE_SHIFT | _IDLE)
    return Clauses(Cnf(len(names), literals.astype(np.uint32), starts, names, starts[:0]), tags)


def load(solver: State, clauses: Clauses) -> State:
    """They count from the next collection on."""
    counters, cnf = solver.counters, clauses.cnf
    used, paired = counters.arena_used, counters.pairs_used
    solver = reserve(solver, "arena", used + HEADER * cnf.clauses + len(cnf.literals), used)
    solver = reserve(solver, "pairs", paired + 2 * cnf.clauses, paired)
    _load(solver, clauses)
    counters.is_tidy = False
    return solver


@kernel
def _export(units: Int32s, pairs: Int32s, arena: Int32s, clauses: Int32s, copy: Clauses) -> None:
    cnf, short, end = copy.cnf, len(units) + len(pairs) // 2, 0
    for number in range(len(copy.tags)):
        if number < len(units):
            literals = units[number : number + 1]
        elif number < short:
            literals = pairs[end - len(units) : end - len(units) + 2]
        else:
            literals = literals_of(arena, clauses[number - short])
            tag = arena[clauses[number - short] + TAG]
            copy.tags[number] = IRREDUNDANT if tag >> GLUE_SHIFT == IRREDUNDANT else tag
        for literal in literals:
            cnf.literals[end] = literal
            end += 1
        cnf.starts[number + 1] = end


@kernel
def _load(solver: State, clauses: Clauses) -> None:
    cnf, database = clauses.cnf, solver.database
    for number, tag in enumerate(clauses.tags):
        literals = cnf.literals[cnf.starts[number] : cnf.starts[number + 1]]
        if len(literals) == 2:
            store_pair(solver.counters, database.pairs, literals[0], literals[1])
        else:
            store_clause(solver.counters, database.arena, literals, tag)
