"""Trying all variables true, or all false, in their order and against it, with propagation.

Encoders number a circuit's inputs first or last, so this answers many formulas with no search.
"""

from collections.abc import Iterator

from dppsz_cli.cdcl.clauses import log_clause
from dppsz_cli.cdcl.propagate import propagate
from dppsz_cli.cdcl.search import has_log_room
from dppsz_cli.cdcl.state import NO_CLAUSE, State
from dppsz_cli.cdcl.trail import assign, assume, backtrack
from dppsz_cli.formula import FREE
from dppsz_cli.jit import helper, kernel

_LEAST_TICKS, _TICKS_PER_LITERAL = 2**16, 60  # for each attempt


def try_luck(solver: State, literals: int) -> Iterator[None]:
    """Start at level 0, and either leave a model on the trail or return to level 0."""
    for is_backward in (False, True):
        for sign in (0, 1):
            until = solver.counters.ticks + _LEAST_TICKS + _TICKS_PER_LITERAL * literals
            if _attempt(solver, is_backward, sign, until):
                return
            yield


@kernel
def _attempt(solver: State, is_backward: bool, sign: int, until: int) -> bool:
    counters, trail = solver.counters, solver.trail
    variables, is_going = counters.variables, _holds(solver)
    for place in range(variables):
        literal = 2 * (variables - 1 - place if is_backward else place) + sign
        is_going &= counters.ticks < until and has_log_room(solver) and not counters.watch_lost
        if not is_going:
            break
        if trail.values[literal] == FREE:
            assume(counters, trail, literal)
            is_going = _holds(solver) or _holds_otherwise(solver, literal)
    if not is_going:
        backtrack(counters, trail, solver.order, 0, False)
    return is_going


@helper
def _holds_otherwise(solver: State, failed: int) -> bool:
    counters, trail = solver.counters, solver.trail
    backtrack(counters, trail, solver.order, counters.level - 1, False)
    if counters.level:
        assume(counters, trail, failed ^ 1)
    else:
        assign(counters, trail, failed ^ 1, NO_CLAUSE)
        log_clause(counters, solver.database, trail.literals[counters.assigned - 1 :][:1], False)
    return _holds(solver)


@helper
def _holds(solver: State) -> bool:
    counters = solver.counters
    holds = propagate(counters, solver.trail, solver.database, NO_CLAUSE) == NO_CLAUSE
    counters.refuted |= not holds and counters.level == 0
    return holds
