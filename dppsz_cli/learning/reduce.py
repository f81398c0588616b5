"""Forgetting learned clauses: of those not used lately, the ones with the most glue."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.jit import Array, Int32s, Int64s, kernel
from dppsz_cli.learning.state import (
    CREDIT,
    DISCARDED,
    FRESH,
    GLUE,
    HEADER,
    ORIGINAL,
    SIZE,
    Solver,
)

_SHARE_DISCARDED = 0.75
_TICKS_PER_CLAUSE = 60


class Tiers(NamedTuple):
    """The glue up to which clauses have had half of all uses, and nine in ten."""

    core: int
    useful: int


def tiers(solver: Solver) -> Tiers:
    uses = solver.analysis.uses.cumsum()
    core, useful = uses.searchsorted([uses[-1] // 2, uses[-1] * 9 // 10]).tolist()
    return Tiers(max(core, 2), max(useful, 2))


def list_clauses(solver: Solver, shortest: int = 3) -> Array:
    """Oldest first."""
    clauses = np.empty(solver.counters.arena_used // (HEADER + shortest), np.int64)
    return clauses[: _list(solver.database.arena, solver.counters.arena_used, shortest, clauses)]


def reduce(solver: Solver, limits: Tiers) -> None:
    arena, clauses = solver.database.arena, list_clauses(solver)
    clauses = clauses[(arena[clauses + GLUE] != ORIGINAL) & (arena[clauses + CREDIT] != DISCARDED)]
    glue, credit = arena[clauses + GLUE], arena[clauses + CREDIT]
    is_kept = ((glue <= limits.core) & (credit > 0)) | (
        (glue <= limits.useful) & (credit >= FRESH - 1)
    )
    arena[clauses + CREDIT], idle = np.maximum(credit - 1, 0), clauses[~is_kept]
    worst_first = idle[np.lexsort((-arena[idle + SIZE], -arena[idle + GLUE]))]
    arena[worst_first[: int(_SHARE_DISCARDED * len(idle))] + CREDIT] = DISCARDED
    solver.counters.ticks += _TICKS_PER_CLAUSE * len(clauses)


@kernel
def _list(arena: Int32s, end: int, shortest: int, clauses: Int64s) -> int:
    clause = count = 0
    while clause < end:
        if arena[clause + SIZE] >= shortest:
            clauses[count] = clause
            count += 1
        clause += HEADER + arena[clause + SIZE]
    return count
