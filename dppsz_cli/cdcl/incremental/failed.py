"""What follows from the assumptions: a core of them, or the literals that they propagate."""

from dppsz_cli.cdcl.analyze_final import collect_decisions
from dppsz_cli.cdcl.assumptions import assume_next
from dppsz_cli.cdcl.clauses import reason_of
from dppsz_cli.cdcl.propagate import propagate
from dppsz_cli.cdcl.state import NO_CLAUSE, State
from dppsz_cli.cdcl.trail import backtrack
from dppsz_cli.jit import kernel


@kernel
def find_core(solver: State) -> int:
    """Once the search is CONTRADICTED: put the core's negations in `learned`, and count them."""
    counters, learned = solver.counters, solver.analysis.learned
    failed = solver.trail.assumptions[counters.held]
    learned[0], counters.learned_size = failed ^ 1, 1
    if solver.trail.reasons[failed >> 1].level:
        reason = reason_of(solver, failed >> 1)
        if reason == NO_CLAUSE:  # its negation is assumed too
            learned[1], counters.learned_size = failed, 2
        else:
            collect_decisions(solver, reason)
    return counters.learned_size


@kernel
def propagate_assumptions(solver: State, saving: bool) -> tuple[bool, int]:
    """Return whether that meets no conflict, and where on the trail it ended. Back to level 0."""
    counters, trail = solver.counters, solver.trail
    backtrack(counters, trail, solver.order, 0, False)
    holds = propagate(counters, trail, solver.database, NO_CLAUSE) == NO_CLAUSE
    counters.refuted |= not holds
    while holds and counters.held < counters.assumptions:
        holds = assume_next(counters, trail)
        holds = holds and propagate(counters, trail, solver.database, NO_CLAUSE) == NO_CLAUSE
    end = counters.assigned
    backtrack(counters, trail, solver.order, 0, saving)
    return holds, end
