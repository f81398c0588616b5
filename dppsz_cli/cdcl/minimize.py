"""Dropping literals that the rest of a learned clause implies (Sörensson and Biere, SAT 2009)."""

from dppsz_cli.cdcl.clauses import reason_of
from dppsz_cli.cdcl.state import HEADER, NO_CLAUSE, SIZE, Analysis, Counters, State
from dppsz_cli.jit import helper

UNMARKED, SEEN, IMPLIED, NOT_IMPLIED = range(4)
_TICKS_PER_LITERAL = 8


@helper
def mark(counters: Counters, analysis: Analysis, variable: int, verdict: int) -> None:
    analysis.marks[variable] = verdict
    analysis.marked[counters.marked_count] = variable
    counters.marked_count += 1


@helper
def minimize(solver: State) -> None:
    """The clause's variables must be marked SEEN, and its levels stamped."""
    learned, kept = solver.analysis.learned, 1
    for place in range(1, solver.counters.learned_size):
        if not is_implied(solver, learned[place] >> 1):
            learned[kept] = learned[place]
            kept += 1
    solver.counters.learned_size = kept


@helper
def is_implied(solver: State, root: int) -> bool:
    """A depth-first search through reasons, which remembers its verdicts."""
    counters, analysis = solver.counters, solver.analysis
    arena, reasons = solver.database.arena, solver.trail.reasons
    depth, variable, cursor = 0, root, 0
    if reasons[root].clause == NO_CLAUSE:
        return False
    while True:
        clause = reason_of(solver, variable)
        if cursor == arena[clause + SIZE]:
            if depth == 0:
                return True
            mark(counters, analysis, variable, IMPLIED)
            depth -= 1
            variable, cursor = analysis.stack[depth], analysis.cursors[depth]
            continue
        cause = arena[clause + HEADER + cursor] >> 1
        cursor += 1
        counters.ticks += _TICKS_PER_LITERAL
        verdict, level = analysis.marks[cause], reasons[cause].level
        if cause == variable or verdict == SEEN or verdict == IMPLIED or level == 0:
            continue
        analysis.stack[depth], analysis.cursors[depth] = variable, cursor
        depth += 1
        # A level that the clause lacks can only lead back to its own decision.
        is_foreign = analysis.level_stamps[level] != counters.stamp
        if verdict == NOT_IMPLIED or is_foreign or reasons[cause].clause == NO_CLAUSE:
            for failed in analysis.stack[1:depth]:
                mark(counters, analysis, failed, NOT_IMPLIED)
            return False
        variable, cursor = cause, 0
