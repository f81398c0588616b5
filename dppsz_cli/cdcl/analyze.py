"""From a conflict to a learned clause: resolve up to the first unique implication point."""

from dppsz_cli.cdcl.clauses import literals_of, new_tag, reason_of
from dppsz_cli.cdcl.heap import bump, decay
from dppsz_cli.cdcl.minimize import SEEN, UNMARKED, mark, minimize
from dppsz_cli.cdcl.queue import move_to_front
from dppsz_cli.cdcl.shrink import shrink
from dppsz_cli.cdcl.state import (
    GLUE_SHIFT,
    IRREDUNDANT,
    NO_CLAUSE,
    SHARED,
    TAG,
    TIER1_GLUE,
    VIVIFIED,
    State,
)
from dppsz_cli.formula import FALSE
from dppsz_cli.jit import Array, helper

_TICKS_PER_LITERAL = 6
_FEW_DECISIONS = 10  # for each conflict
_MOST_REASONS = 10  # for each variable that took part in the conflict


@helper
def analyze(solver: State, conflict: int) -> int:
    """Fill `learned` and return its glue.

    Its first literal is the one it asserts, and its second has the highest level of the rest.
    """
    counters, analysis = solver.counters, solver.analysis
    assert counters.level > 0 and counters.marked_count == 0
    _resolve(solver, conflict)
    resolved = counters.marked_count
    glue = count_levels(solver, analysis.learned[: counters.learned_size]) - 1
    minimize(solver)
    shrink(solver)
    for variable in analysis.marked[resolved : counters.marked_count]:
        analysis.marks[variable] = UNMARKED
    counters.marked_count = resolved
    if counters.bumps_reasons and counters.decisions < _FEW_DECISIONS * counters.conflicts:
        _mark_reasons(solver)
    if counters.stable:
        for variable in analysis.marked[: counters.marked_count]:
            bump(counters, solver.order, variable)
        decay(counters, solver.order, counters.decay)
    else:
        move_to_front(solver, counters.marked_count)
    clear_marks(solver)
    return max(1, glue)


@helper
def _mark_reasons(solver: State) -> None:
    """Where conflicts come soon, the clause's reasons are bumped too (Liang et al., SAT 2016)."""
    counters, analysis, reasons = solver.counters, solver.analysis, solver.trail.reasons
    most = _MOST_REASONS * counters.marked_count
    for literal in analysis.learned[: counters.learned_size]:
        if reasons[literal >> 1].clause != NO_CLAUSE and counters.marked_count < most:
            for cause in literals_of(solver.database.arena, reason_of(solver, literal >> 1)):
                counters.ticks += 2
                if analysis.marks[cause >> 1] == UNMARKED and reasons[cause >> 1].level:
                    mark(counters, analysis, cause >> 1, SEEN)


@helper
def _resolve(solver: State, conflict: int) -> None:
    counters, trail, analysis = solver.counters, solver.trail, solver.analysis
    clause, at, unresolved = conflict, counters.assigned, 0
    counters.learned_size = 1
    while clause != NO_CLAUSE:
        _note_use(solver, clause)
        literals = literals_of(solver.database.arena, clause)
        counters.ticks += _TICKS_PER_LITERAL * (len(literals) + 4)
        for literal in literals:
            assert trail.values[literal] == FALSE or analysis.marks[literal >> 1] != UNMARKED
            level = trail.reasons[literal >> 1].level
            if analysis.marks[literal >> 1] == UNMARKED and level:
                mark(counters, analysis, literal >> 1, SEEN)
                if level == counters.level:
                    unresolved += 1
                else:
                    analysis.learned[counters.learned_size] = literal
                    counters.learned_size += 1
        at -= 1
        while analysis.marks[trail.literals[at] >> 1] == UNMARKED:
            at -= 1
        unresolved -= 1
        clause = reason_of(solver, trail.literals[at] >> 1) if unresolved else NO_CLAUSE
    analysis.learned[0] = trail.literals[at] ^ 1


@helper
def _note_use(solver: State, clause: int) -> None:
    """A clause that takes part in a conflict is kept longer, and its glue may have dropped.

    Only the focused mode's uses set the tiers. The stable mode's have more glue, and would let the
    database grow.
    """
    arena = solver.database.arena
    glue = arena[clause + TAG] >> GLUE_SHIFT
    if glue > TIER1_GLUE:
        glue = min(glue, count_levels(solver, literals_of(arena, clause)))
    if glue > IRREDUNDANT:
        arena[clause + TAG] = new_tag(glue) | arena[clause + TAG] & (VIVIFIED | SHARED)
        solver.analysis.uses[glue] += solver.counters.counts_uses


@helper
def count_levels(solver: State, literals: Array) -> int:
    """How many levels the literals have; afterwards just those bear the current stamp."""
    counters, stamps = solver.counters, solver.analysis.level_stamps
    counters.stamp += 1
    stamp = counters.stamp
    levels = 0
    for literal in literals:
        level = solver.trail.reasons[literal >> 1].level
        levels += stamps[level] != stamp
        stamps[level] = stamp
    counters.ticks += len(literals)
    return levels


@helper
def clear_marks(solver: State) -> None:
    for variable in solver.analysis.marked[: solver.counters.marked_count]:
        solver.analysis.marks[variable] = UNMARKED
    solver.counters.marked_count = 0
