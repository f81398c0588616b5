"""Shortening clauses by assuming their negation (Luo et al., IJCAI 2017)."""

import numpy as np

from dppsz_cli.cdcl.analyze_final import collect_decisions
from dppsz_cli.cdcl.clauses import literals_of, reason_of
from dppsz_cli.cdcl.propagate import propagate
from dppsz_cli.cdcl.reduce import Tiers, list_clauses
from dppsz_cli.cdcl.search import add_learned, has_log_room, has_room
from dppsz_cli.cdcl.sort import ITEM_MASK, KEY_SHIFT, sort_keys
from dppsz_cli.cdcl.state import (
    DISCARDED,
    GLUE_SHIFT,
    IRREDUNDANT,
    NO_CLAUSE,
    REPLACED,
    SIZE,
    TAG,
    VIVIFIED,
    State,
)
from dppsz_cli.cdcl.trail import assign, assume, backtrack
from dppsz_cli.formula import FALSE, FREE
from dppsz_cli.jit import Array, Int32s, Int64s, helper, kernel, room

_LEAST_TICKS_PER_CLAUSE = 1000
_PARTS = 3, 3, 1  # shares of the ticks, for tier 1, tier 2 and the irredundant clauses


def vivify(solver: State, limits: Tiers, ticks: int) -> None:
    """Each clause is tried once. From level 0 to level 0."""
    arena, until = solver.database.arena, solver.counters.ticks
    bounds = (
        (IRREDUNDANT + 1, limits.tier1),
        (limits.tier1 + 1, limits.tier2),
        (IRREDUNDANT, IRREDUNDANT),
    )
    for part, (least, most) in zip(_PARTS, bounds, strict=True):
        until += ticks * part // sum(_PARTS)
        affordable = max(until - solver.counters.ticks, 0) // _LEAST_TICKS_PER_CLAUSE
        clauses = list_clauses(solver, least, most)
        chosen = clauses[arena[clauses + TAG] & VIVIFIED == 0][::-1][:affordable].copy()
        counts, keys = room(len(solver.trail.values), np.int32), np.empty(len(chosen), np.int64)
        _find_keys(solver, chosen, counts, keys)
        _vivify_all(solver, chosen[np.argsort(-keys, kind="stable")], counts, until)


@kernel
def _find_keys(solver: State, clauses: Int32s, counts: Int32s, keys: Int64s) -> None:
    """Clauses whose two commonest literals are the same come together, and share decisions."""
    for clause in clauses:
        for literal in literals_of(solver.database.arena, clause):
            counts[literal] += 1
    for number, clause in enumerate(clauses):
        first = second = 0
        for literal in literals_of(solver.database.arena, clause):
            key = _key(counts, literal)
            first, second = max(first, key), max(second, min(first, key))
            solver.counters.ticks += 4
        keys[number] = first << 24 | second >> KEY_SHIFT << 12 | second & 0xFFF


@helper
def _key(counts: Array, literal: int) -> int:
    return int(min(counts[literal], 0xFFF) << KEY_SHIFT | literal)


@kernel
def _vivify_all(solver: State, clauses: Int32s, counts: Int32s, until: int) -> None:
    counters, trail, arena = solver.counters, solver.trail, solver.database.arena
    for clause in clauses:
        is_stuck = counters.refuted or not (has_room(solver) and has_log_room(solver))
        if counters.ticks >= until or is_stuck:
            break
        arena[clause + TAG] |= VIVIFIED
        if _shorten(solver, clause, counts):
            backtrack(counters, trail, solver.order, 0, False)
            glue = min(arena[clause + TAG] >> GLUE_SHIFT, max(1, counters.learned_size - 1))
            arena[clause + TAG] = REPLACED if glue == IRREDUNDANT else DISCARDED
            shorter = add_learned(solver, glue)
            if shorter == NO_CLAUSE:
                assign(counters, trail, solver.analysis.learned[0], NO_CLAUSE)
            elif counters.learned_size > 2:
                arena[shorter + TAG] |= VIVIFIED
    backtrack(counters, trail, solver.order, 0, False)


@helper
def _shorten(solver: State, clause: int, counts: Array) -> bool:
    """Make the literals false one by one; True if `analysis.learned` then holds fewer of them."""
    counters, trail, keys = solver.counters, solver.trail, solver.analysis.keys
    size = solver.database.arena[clause + SIZE]
    for place, literal in enumerate(literals_of(solver.database.arena, clause)):
        keys[place] = _key(counts, literal)
    sort_keys(counters, solver.analysis, size)
    left = _keep_decisions(solver, size)
    counters.learned_size = 0
    while True:
        conflict = propagate(
            counters, trail, solver.database, clause if counters.level else NO_CLAUSE
        )
        while left and trail.values[keys[left - 1] & ITEM_MASK] == FALSE:
            left -= 1
        if conflict != NO_CLAUSE or not left:
            counters.refuted = counters.level == 0
            collect_decisions(solver, clause if conflict == NO_CLAUSE else conflict)
            backtrack(counters, trail, solver.order, max(counters.level - 1, 0), False)
            return bool(0 < counters.learned_size < size)
        literal, left = keys[left - 1] & ITEM_MASK, left - 1
        if trail.values[literal] == FREE:
            assume(counters, trail, literal ^ 1)
        elif trail.reasons[literal >> 1].level == 0:
            return False
        else:
            solver.analysis.learned[0], counters.learned_size = literal, 1
            collect_decisions(solver, reason_of(solver, literal >> 1))
            return bool(counters.learned_size < size)


@helper
def _keep_decisions(solver: State, size: int) -> int:
    """Keep the decisions that this clause shares with the last. Return the literals left."""
    counters, trail, level = solver.counters, solver.trail, 0
    while level < min(counters.level, size - 1):
        decision = trail.literals[trail.level_starts[level + 1]]
        if decision ^ 1 != solver.analysis.keys[size - level - 1] & ITEM_MASK:
            break
        level += 1
    backtrack(counters, trail, solver.order, level, False)
    return size - level
