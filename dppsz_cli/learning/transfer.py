"""Clauses out of a solver and into one, at level 0. A tag holds a learned clause's header."""

import numpy as np

from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array, Int32s, Int64s, kernel
from dppsz_cli.learning.clauses import literals_of, store_clause
from dppsz_cli.learning.state import CREDIT, GLUE, MOST_GLUE, ORIGINAL, SIZE, VIVIFIED, Solver
from dppsz_cli.simplify.store import NEEDED, Clauses

_GLUE_SHIFT = 6  # below it are the credit, and whether the clause was vivified


def export(solver: Solver, clauses: Array, units: Array) -> Clauses:
    arena, names = solver.database.arena, solver.database.names
    glue = np.minimum(arena[clauses + GLUE], MOST_GLUE)
    tags = glue << _GLUE_SHIFT | arena[clauses + CREDIT] << 1 | arena[clauses + VIVIFIED]
    starts = np.append(0, arena[clauses + SIZE].cumsum()).astype(np.uint32)
    cnf = Cnf(len(names), np.empty(starts[-1], np.uint32), starts, names, starts[:0])
    _copy(arena, clauses, cnf)
    return Clauses(cnf, np.where(glue == ORIGINAL, NEEDED, tags)).with_units(units)


@kernel
def _copy(arena: Int32s, clauses: Int64s, cnf: Cnf) -> None:
    for number, clause in enumerate(clauses):
        for place, literal in enumerate(literals_of(arena, clause)):
            cnf.literals[cnf.starts[number] + place] = literal


@kernel
def load(solver: Solver, clauses: Clauses) -> None:
    """The arena must have room. The clauses count from the next collection on."""
    cnf, arena = clauses.cnf, solver.database.arena
    for number, tag in enumerate(clauses.tags):
        literals = cnf.literals[cnf.starts[number] : cnf.starts[number + 1]]
        clause = store_clause(solver.counters, arena, literals, tag >> _GLUE_SHIFT)
        arena[clause + CREDIT], arena[clause + VIVIFIED] = tag % (1 << _GLUE_SHIFT) >> 1, tag & 1
