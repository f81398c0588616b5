"""What follows from the assumptions: a core of them, or the literals that they propagate.

Both kernels leave the user's numbers in `analysis.stack`, which spares a short call all of numpy.
"""

from dppsz_cli.cdcl.analyze_final import collect_decisions
from dppsz_cli.cdcl.assumptions import assume_next
from dppsz_cli.cdcl.clauses import reason_of
from dppsz_cli.cdcl.incremental.importing import STRIDE
from dppsz_cli.cdcl.propagate import propagate
from dppsz_cli.cdcl.state import NO_CLAUSE, State
from dppsz_cli.cdcl.trail import backtrack
from dppsz_cli.jit import Array, helper, kernel


@kernel
def find_core(solver: State) -> int:
    """Once the search is CONTRADICTED. Return its size; it has the negations, the last first."""
    counters, learned = solver.counters, solver.analysis.learned
    failed = solver.trail.assumptions[counters.held]
    learned[0], counters.learned_size = failed ^ 1, 1
    if solver.trail.reasons[failed >> 1].level:
        reason = reason_of(solver, failed >> 1)
        if reason == NO_CLAUSE:  # its negation is assumed too
            learned[1], counters.learned_size = failed, 2
        else:
            collect_decisions(solver, reason)
    return _spell(solver, learned[: counters.learned_size])


@kernel
def propagate_assumptions(solver: State, saving: bool) -> int:
    """Return how many literals that sets, or at a conflict its complement. Back to level 0."""
    counters, trail = solver.counters, solver.trail
    backtrack(counters, trail, solver.order, 0, False)
    holds = propagate(counters, trail, solver.database, NO_CLAUSE) == NO_CLAUSE
    counters.refuted |= not holds
    while holds and counters.held < counters.assumptions:
        holds = assume_next(counters, trail)
        holds = holds and propagate(counters, trail, solver.database, NO_CLAUSE) == NO_CLAUSE
    end = counters.assigned
    backtrack(counters, trail, solver.order, 0, saving)
    count = _spell(solver, trail.literals[counters.assigned : end])
    return count if holds else ~count


@helper
def _spell(solver: State, literals: Array) -> int:
    """The variables that simplification has added are left out."""
    count = 0
    for literal in literals:
        name = solver.database.names[literal >> 1]
        solver.analysis.stack[count] = name // STRIDE * (1 - 2 * (literal & 1))
        count += name % STRIDE == 0
    return count
