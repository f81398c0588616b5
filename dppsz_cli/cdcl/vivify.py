"""Shortening or removing clauses by assuming their negation (Luo et al., IJCAI 2017)."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from dppsz_cli.cdcl.analyze_final import collect_decisions
from dppsz_cli.cdcl.clauses import detach, literals_of, reason_of, stays_in_proof
from dppsz_cli.cdcl.propagate import propagate
from dppsz_cli.cdcl.reduce import Tiers, list_clauses
from dppsz_cli.cdcl.search import add_learned, has_log_room, has_room
from dppsz_cli.cdcl.sort import ITEM_MASK, KEY_SHIFT, sort_keys
from dppsz_cli.cdcl.state import (
    DISCARDED,
    GLUE_SHIFT,
    IRREDUNDANT,
    JUST_USED,
    LEFT_IN_PROOF,
    MOST_GLUE,
    NO_CLAUSE,
    PAUSE_TICKS,
    SHARED,
    SIZE,
    TAG,
    VIVIFIED,
    State,
)
from dppsz_cli.cdcl.trail import assign, assume, backtrack
from dppsz_cli.formula import FALSE, FREE
from dppsz_cli.jit import Array, Int32s, Int64s, helper, kernel, room
from dppsz_cli.switches import is_on

_LEAST_TICKS_PER_CLAUSE = 1000
_PARTS = 3, 3, 1, 1  # shares of the ticks, for the three tiers and the irredundant clauses
_KEPT, _SHORTER, _NEEDLESS = range(3)


def vivify(
    solver: State, limits: Tiers, ticks: int, with_irredundant: bool = True
) -> Iterator[None]:
    """Try the newest untried clauses of each tier. Once all are tried, the tier starts again.

    The solver is at level 0 before and after, but not in the pauses.
    """
    counters, arena, until = solver.counters, solver.database.arena, solver.counters.ticks
    removes = is_on("vivify-remove")
    learned = pairwise((IRREDUNDANT, *limits, MOST_GLUE))
    bounds = *((below + 1, most) for below, most in learned), (IRREDUNDANT, IRREDUNDANT)
    for part, (least, most) in zip(_PARTS, bounds[: 3 + with_irredundant], strict=False):
        until += ticks * part // sum(_PARTS)
        affordable = max(until - counters.ticks, 0) // _LEAST_TICKS_PER_CLAUSE
        clauses = list_clauses(solver, least, most)
        chosen = clauses[arena[clauses + TAG] & VIVIFIED == 0][::-1][:affordable].copy()
        counts, keys = room(len(solver.trail.values), np.int32), np.empty(len(chosen), np.int64)
        _find_keys(solver, chosen, counts, keys)
        left = chosen[np.argsort(-keys, kind="stable")]
        while len(left := left[_vivify_some(solver, left, counts, until, removes) :]):
            yield
        if counters.ticks < until and len(chosen) < affordable and is_on("vivify-again"):
            arena[list_clauses(solver, least, most) + TAG] &= ~VIVIFIED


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
def _vivify_some(solver: State, clauses: Int32s, counts: Int32s, until: int, removes: bool) -> int:
    """Return how many it is done with. That is all of them unless it pauses."""
    counters, trail, arena = solver.counters, solver.trail, solver.database.arena
    pause_at = counters.ticks + PAUSE_TICKS
    for done, clause in enumerate(clauses):
        is_stuck = counters.refuted or not (has_room(solver) and has_log_room(solver))
        if counters.ticks >= until or is_stuck:
            break
        if counters.ticks >= pause_at:
            return done
        arena[clause + TAG] |= VIVIFIED
        outcome = _try_clause(solver, clause, counts, removes)
        if outcome == _NEEDLESS:
            _discard(solver, clause)
        elif outcome == _SHORTER:
            backtrack(counters, trail, solver.order, 0, False)
            glue = min(arena[clause + TAG] >> GLUE_SHIFT, max(1, counters.learned_size - 1))
            _discard(solver, clause)
            shorter = add_learned(solver, glue)
            if shorter == NO_CLAUSE:
                assign(counters, trail, solver.analysis.learned[0], NO_CLAUSE)
            elif counters.learned_size > 2:
                arena[shorter + TAG] |= VIVIFIED
    backtrack(counters, trail, solver.order, 0, False)
    return len(clauses)


@helper
def _discard(solver: State, clause: int) -> None:
    """It loses its watches at once, so that it cannot stand in for the clause that made it go."""
    arena = solver.database.arena
    arena[clause + TAG] = LEFT_IN_PROOF if stays_in_proof(arena[clause + TAG]) else DISCARDED
    if not solver.counters.watch_lost:  # or else vivification ends here
        detach(solver.counters, solver.database, clause)


@helper
def _try_clause(solver: State, clause: int, counts: Array, removes: bool) -> int:
    """Make the literals false one by one. If it is _SHORTER, `analysis.learned` has the rest."""
    counters, trail, keys = solver.counters, solver.trail, solver.analysis.keys
    arena = solver.database.arena
    size = arena[clause + SIZE]
    for place, literal in enumerate(literals_of(arena, clause)):
        keys[place] = _key(counts, literal)
    sort_keys(counters, solver.analysis, size)
    left = _keep_decisions(solver, size)
    counters.learned_size = 0
    while True:
        ignored = clause if counters.level else NO_CLAUSE
        conflict = propagate(counters, trail, solver.database, ignored)
        while left and trail.values[keys[left - 1] & ITEM_MASK] == FALSE:
            left -= 1
        if conflict != NO_CLAUSE or not left:
            counters.refuted = counters.level == 0
            cause = clause if conflict == NO_CLAUSE else conflict
            is_subsumed = collect_decisions(solver, cause) and counters.learned_size > 0
            backtrack(counters, trail, solver.order, max(counters.level - 1, 0), False)
            if removes and is_subsumed and _hands_over(solver, clause, cause):
                return _NEEDLESS
            return _SHORTER if 0 < counters.learned_size < size else _KEPT
        literal, left = keys[left - 1] & ITEM_MASK, left - 1
        if trail.values[literal] == FREE:
            assume(counters, trail, literal ^ 1)
        elif trail.reasons[literal >> 1].level == 0:
            return _KEPT
        else:
            solver.analysis.learned[0], counters.learned_size = literal, 1
            cause = reason_of(solver, literal >> 1)
            if collect_decisions(solver, cause) and removes and _hands_over(solver, clause, cause):
                return _NEEDLESS
            if counters.learned_size < size:
                return _SHORTER
            # An irredundant clause stays, since the clauses that imply it may be learned ones.
            is_learned = arena[clause + TAG] >> GLUE_SHIFT != IRREDUNDANT
            return _NEEDLESS if removes and is_learned and cause != clause else _KEPT


@helper
def _hands_over(solver: State, clause: int, subsuming: int) -> bool:
    """Give the subsuming clause the lower glue of the two, which may make it irredundant.

    Return False if they are one clause, as they are whenever the subsumed one is a reason. Also
    if a shared clause would become irredundant: it could then leave the proof while it is in use.
    """
    arena = solver.database.arena
    tag = arena[subsuming + TAG]
    glue = min(arena[clause + TAG], tag) >> GLUE_SHIFT
    if glue == IRREDUNDANT and tag & SHARED:
        return False
    arena[subsuming + TAG] = glue << GLUE_SHIFT | tag & (SHARED | JUST_USED | VIVIFIED)
    return clause != subsuming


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
