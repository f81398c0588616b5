"""Shortening learned clauses by assuming their negation (Luo et al., IJCAI 2017)."""

import numpy as np

from dppsz_cli.engines.learn.analyze import clear_marks
from dppsz_cli.engines.learn.clauses import literals_of
from dppsz_cli.engines.learn.minimize import SEEN, UNMARKED, mark
from dppsz_cli.engines.learn.propagate import propagate
from dppsz_cli.engines.learn.reduce import learned_clauses
from dppsz_cli.engines.learn.search import add_learned, has_log_room, has_room
from dppsz_cli.engines.learn.state import (
    CREDIT,
    DISCARDED,
    GLUE,
    NO_CLAUSE,
    SIZE,
    USEFUL_GLUE,
    VIVIFIED,
    Solver,
)
from dppsz_cli.engines.learn.trail import assign, assume, backtrack
from dppsz_cli.formula import FALSE, FREE, TRUE
from dppsz_cli.jit import Array, Int64s, helper, kernel


def vivify(solver: Solver, ticks: int) -> None:
    """Try each useful clause once, those with the least glue first. From level 0 to level 0."""
    arena, clauses = solver.database.arena, learned_clauses(solver)
    is_worthy = (arena[clauses + GLUE] <= USEFUL_GLUE) & (arena[clauses + CREDIT] > 0)
    clauses = clauses[is_worthy & (arena[clauses + VIVIFIED] == 0)][::-1]
    clauses = clauses[np.argsort(arena[clauses + GLUE], kind="stable")]
    _vivify_all(solver, clauses, int(solver.counters.ticks) + ticks)


@kernel
def _vivify_all(solver: Solver, clauses: Int64s, until: int) -> None:
    counters, trail, arena = solver.counters, solver.trail, solver.database.arena
    for clause in clauses:
        if counters.ticks >= until or not (has_room(solver) and has_log_room(solver)):
            return
        arena[clause + VIVIFIED] = 1
        is_shorter = _shorten(solver, clause)
        if counters.refuted:
            return
        backtrack(counters, trail, solver.order, 0, False)
        if is_shorter:
            arena[clause + CREDIT] = DISCARDED
            glue = min(arena[clause + GLUE], max(1, counters.learned_size - 1))
            shorter = add_learned(solver, glue)
            if shorter == NO_CLAUSE:
                assign(counters, trail, solver.analysis.learned[0], NO_CLAUSE)
            else:
                arena[shorter + VIVIFIED] = 1


@helper
def _shorten(solver: Solver, clause: int) -> bool:
    """Make the literals false one by one; True if `analysis.learned` then holds fewer of them."""
    counters, trail, arena = solver.counters, solver.trail, solver.database.arena
    # A copy, since propagation reorders the clause.
    literals = solver.analysis.stack[: arena[clause + SIZE]]
    _sort_by_activity(solver, literals_of(arena, clause), literals)
    counters.learned_size = place = 0
    while True:
        conflict = propagate(counters, trail, solver.database, clause if place else NO_CLAUSE)
        while place < len(literals) and trail.values[literals[place]] == FALSE:
            place += 1
        if conflict != NO_CLAUSE or place == len(literals):
            counters.refuted = counters.level == 0
            _collect_decisions(solver, clause if conflict == NO_CLAUSE else conflict)
            break
        literal = literals[place]
        place += 1
        if trail.values[literal] == FREE:
            assume(counters, trail, literal ^ 1)
        elif trail.reasons[literal >> 1].level == 0:
            return False
        else:
            solver.analysis.learned[0], counters.learned_size = literal, 1
            _collect_decisions(solver, trail.reasons[literal >> 1].clause)
            break
    return counters.learned_size < len(literals)


@helper
def _sort_by_activity(solver: Solver, literals: Array, ordered: Array) -> None:
    activity = solver.order.activity
    for count, literal in enumerate(literals):
        place = count
        while place and activity[ordered[place - 1] >> 1] < activity[literal >> 1]:
            ordered[place] = ordered[place - 1]
            place -= 1
        ordered[place] = literal
        solver.counters.ticks += 2 * (count - place + 1)


@helper
def _collect_decisions(solver: Solver, start: int) -> None:
    """Append to `analysis.learned` the negated decisions that made this clause's literals false."""
    counters, trail, analysis = solver.counters, solver.trail, solver.analysis
    clause, at = start, 0
    while True:
        if clause == NO_CLAUSE:
            variable = analysis.marked[at - 1]
            negation = 2 * variable + (trail.values[2 * variable] == TRUE)
            analysis.learned[counters.learned_size] = negation
            counters.learned_size += 1
        else:
            for literal in literals_of(solver.database.arena, clause):
                is_new = analysis.marks[literal >> 1] == UNMARKED
                if is_new and trail.values[literal] != TRUE and trail.reasons[literal >> 1].level:
                    mark(counters, analysis, literal >> 1, SEEN)
                counters.ticks += 6
        if at == counters.marked_count:
            break
        clause = trail.reasons[analysis.marked[at]].clause
        at += 1
    clear_marks(solver)
