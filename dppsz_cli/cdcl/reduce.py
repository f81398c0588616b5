"""Forgetting learned clauses: of those not used lately, the ones with the most glue."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.cdcl.state import (
    DISCARDED,
    FIRST_CLAUSE,
    GLUE_SHIFT,
    HEADER,
    IRREDUNDANT,
    JUST_USED,
    LEFT_IN_PROOF,
    MOST_GLUE,
    SHARED,
    SIZE,
    TAG,
    USED_STEP,
    State,
)
from dppsz_cli.jit import Array, Int32s, kernel, room

_SHARE_DISCARDED = 0.75
_TICKS_PER_CLAUSE = 60


class Tiers(NamedTuple):
    """The glue up to which clauses have had half of all uses, and nine in ten."""

    tier1: int
    tier2: int


def tiers(solver: State) -> Tiers:
    uses = solver.analysis.uses.cumsum()
    tier1, tier2 = uses.searchsorted([uses[-1] // 2, uses[-1] * 9 // 10]).tolist()
    return Tiers(max(tier1, 2), max(tier2, 2))


def list_clauses(solver: State, least_glue: int = IRREDUNDANT, most_glue: int = MOST_GLUE) -> Array:
    """The long ones that are not discarded, oldest first."""
    arena = solver.database.arena[: solver.counters.arena_used]
    clauses = room(len(arena) // (HEADER + 3), np.int32)
    return clauses[: _list(arena, least_glue, most_glue, clauses)]


def reduce(solver: State, limits: Tiers) -> None:
    arena, clauses = solver.database.arena, list_clauses(solver, IRREDUNDANT + 1)
    tags = arena[clauses + TAG]
    glue, used = tags >> GLUE_SHIFT, tags & JUST_USED
    is_kept = (glue <= limits.tier1) & (used > 0)
    is_kept |= (glue <= limits.tier2) & (used >= JUST_USED - USED_STEP)
    arena[clauses + TAG], idle = tags - USED_STEP * (used > 0), clauses[~is_kept]
    worst_first = idle[np.lexsort((-arena[idle + SIZE], -glue[~is_kept]))]
    discard(solver, worst_first[: int(_SHARE_DISCARDED * len(idle))])
    solver.counters.ticks += _TICKS_PER_CLAUSE * len(clauses)


def discard(solver: State, learned: Array) -> None:
    """The next collection removes these clauses, and must come before any propagation."""
    arena = solver.database.arena
    arena[learned + TAG] = np.where(arena[learned + TAG] & SHARED, LEFT_IN_PROOF, DISCARDED)


@kernel
def _list(arena: Int32s, least_glue: int, most_glue: int, clauses: Int32s) -> int:
    clause, count = FIRST_CLAUSE, 0
    while clause < len(arena):
        if least_glue <= arena[clause + TAG] >> GLUE_SHIFT <= most_glue:
            clauses[count] = clause
            count += 1
        clause += HEADER + arena[clause + SIZE]
    return count
