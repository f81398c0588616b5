"""Tracing false literals back to the decisions behind them."""

from dppsz_cli.cdcl.analyze import clear_marks
from dppsz_cli.cdcl.clauses import literals_of, reason_of
from dppsz_cli.cdcl.minimize import SEEN, UNMARKED, mark
from dppsz_cli.cdcl.state import NO_CLAUSE, State
from dppsz_cli.formula import TRUE
from dppsz_cli.jit import helper


@helper
def collect_decisions(solver: State, start: int) -> bool:
    """Append to `analysis.learned` the negated decisions that made this clause's literals false.

    Return whether those literals were all decisions themselves.
    """
    counters, trail, analysis = solver.counters, solver.trail, solver.analysis
    clause, at, before = start, 0, counters.learned_size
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
        clause = reason_of(solver, analysis.marked[at])
        at += 1
    clear_marks(solver)
    return counters.learned_size - before == at
