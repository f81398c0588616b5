"""From a conflict to a learned clause: resolve up to the first unique implication point."""

from dppsz_cli.engines.learn.clauses import credit_for, literals_of
from dppsz_cli.engines.learn.heap import bump
from dppsz_cli.engines.learn.minimize import SEEN, UNMARKED, mark, minimize
from dppsz_cli.engines.learn.state import CORE_GLUE, CREDIT, GLUE, NO_CLAUSE, ORIGINAL, Solver
from dppsz_cli.jit import Array, helper

_TICKS_PER_LITERAL = 6


@helper
def analyze(solver: Solver, conflict: int) -> int:
    """Fill `learned` and return its glue.

    Its first literal is the one it asserts, and its second has the highest level of the rest.
    """
    counters, analysis = solver.counters, solver.analysis
    _resolve(solver, conflict)
    resolved = counters.marked_count
    for variable in analysis.marked[:resolved]:
        bump(counters, solver.order, variable)
    count_levels(solver, analysis.learned[: counters.learned_size])
    minimize(solver)
    clear_marks(solver)
    learned = analysis.learned[: counters.learned_size]
    reasons = solver.trail.reasons
    for place in range(2, len(learned)):
        if reasons[learned[place] >> 1].level > reasons[learned[1] >> 1].level:
            learned[1], learned[place] = learned[place], learned[1]
    return max(1, count_levels(solver, learned) - 1)


@helper
def _resolve(solver: Solver, conflict: int) -> None:
    counters, trail, analysis = solver.counters, solver.trail, solver.analysis
    clause, at, unresolved = conflict, counters.assigned, 0
    counters.learned_size = 1
    while clause != NO_CLAUSE:
        _note_use(solver, clause)
        literals = literals_of(solver.database.arena, clause)
        counters.ticks += _TICKS_PER_LITERAL * (len(literals) + 4)
        for literal in literals:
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
        clause = trail.reasons[trail.literals[at] >> 1].clause if unresolved else NO_CLAUSE
    analysis.learned[0] = trail.literals[at] ^ 1


@helper
def _note_use(solver: Solver, clause: int) -> None:
    """A clause that takes part in a conflict is kept longer, and its glue may have dropped."""
    arena = solver.database.arena
    if arena[clause + GLUE] > CORE_GLUE:
        glue = count_levels(solver, literals_of(arena, clause)) - 1
        arena[clause + GLUE] = max(ORIGINAL + 1, min(arena[clause + GLUE], glue))
        arena[clause + CREDIT] = credit_for(arena[clause + GLUE])


@helper
def count_levels(solver: Solver, literals: Array) -> int:
    """How many levels the literals have; afterwards just those bear the current stamp."""
    counters, stamps = solver.counters, solver.analysis.level_stamps
    stamp = counters.stamp = counters.stamp + 1
    levels = 0
    for literal in literals:
        level = solver.trail.reasons[literal >> 1].level
        levels += stamps[level] != stamp
        stamps[level] = stamp
    counters.ticks += len(literals)
    return levels


@helper
def clear_marks(solver: Solver) -> None:
    for variable in solver.analysis.marked[: solver.counters.marked_count]:
        solver.analysis.marks[variable] = UNMARKED
    solver.counters.marked_count = 0
