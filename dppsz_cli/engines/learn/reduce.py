"""Forgetting learned clauses: of those not used lately, the ones with the most glue."""

import numpy as np

from dppsz_cli.engines.learn.state import (
    CORE_GLUE,
    CREDIT,
    DISCARDED,
    GLUE,
    HEADER,
    ORIGINAL,
    SIZE,
    Solver,
)
from dppsz_cli.jit import Array, Int32s, Int64s, kernel

_SHARE_DISCARDED = 0.75
_TICKS_PER_CLAUSE = 60


def learned_clauses(solver: Solver) -> Array:
    """Those with more than two literals, oldest first."""
    clauses = np.empty(solver.counters.arena_used // (HEADER + 3), np.int64)
    return clauses[: _list_learned(solver.database.arena, solver.counters.arena_used, clauses)]


def reduce(solver: Solver) -> None:
    arena, clauses = solver.database.arena, learned_clauses(solver)
    clauses = clauses[arena[clauses + GLUE] > CORE_GLUE]
    idle = clauses[arena[clauses + CREDIT] == 0]
    arena[clauses[arena[clauses + CREDIT] > 0] + CREDIT] -= 1
    worst_first = idle[np.lexsort((-arena[idle + SIZE], -arena[idle + GLUE]))]
    arena[worst_first[: int(_SHARE_DISCARDED * len(idle))] + CREDIT] = DISCARDED
    solver.counters.ticks += _TICKS_PER_CLAUSE * len(clauses)


@kernel
def _list_learned(arena: Int32s, end: int, clauses: Int64s) -> int:
    clause = count = 0
    while clause < end:
        if arena[clause + GLUE] != ORIGINAL and arena[clause + SIZE] > 2:
            clauses[count] = clause
            count += 1
        clause += HEADER + arena[clause + SIZE]
    return count
