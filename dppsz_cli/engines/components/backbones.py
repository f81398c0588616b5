"""What all models have in common, found by asking for counterexamples. Each rules out others too.

The functions yield their ticks, and give what they have found once those are spent.
"""

from collections.abc import Generator

import numpy as np

from dppsz_cli.cdcl.learner import Learner
from dppsz_cli.cdcl.search import CONTRADICTED, PAUSED, SATISFIED
from dppsz_cli.cdcl.state import State
from dppsz_cli.cdcl.trail import backtrack
from dppsz_cli.formula import FALSE, TRUE, Cnf
from dppsz_cli.jit import CALL_TICKS, Array, Int32s, kernel

_TICKS_PER_CALL = 10_000  # Python's part
_EMPTY = np.zeros(0, np.int64)
_MOST_GIVEN_UP = 32  # questions, which then have used up the ticks


def find_backbones(cnf: Cnf, ticks: int) -> Generator[int, None, Array | None]:
    """Literals that are true in every model; None if there is none."""
    learner, found = Learner(cnf, None), list[int]()
    learner.try_luck(len(cnf.literals))
    counters, values = learner.counters, learner.solver.trail.values
    if (yield from _solve_under(learner, [], ticks)) == SATISFIED:
        occurs = np.bincount(cnf.literals, minlength=len(values)) > 0
        candidates = ((values == TRUE) & occurs).nonzero()[0]
        while len(candidates) and counters.ticks < ticks:
            literal, candidates = int(candidates[0]), candidates[1:]
            status = yield from _solve_under(learner, [literal ^ 1], ticks, candidates)
            if status == CONTRADICTED:
                found.append(literal)
            elif status == SATISFIED:
                candidates = candidates[values[candidates] == TRUE]
    return None if counters.refuted else np.array(found, np.uint32)


def find_defined(cnf: Cnf, is_given: Array, ticks: int) -> Generator[int, None, Array]:
    """Whether the given variables determine each one: no two models differ in it alone (Padoa)."""
    n, is_defined = cnf.variables, is_given.copy()
    twins = np.where(is_given[cnf.literals >> 1], cnf.literals, cnf.literals + 2 * n)
    starts = np.append(cnf.starts, cnf.starts[-1] + cnf.starts[1:])
    both = Cnf(2 * n, np.append(cnf.literals, twins), starts, np.tile(cnf.names, 2), cnf.origins)
    learner = Learner(both, None)
    learner.try_luck(len(both.literals))
    counters, values = learner.counters, learner.solver.trail.values
    if (yield from _solve_under(learner, [], ticks)) != SATISFIED:
        return is_defined
    candidates = np.unique(cnf.literals[~is_given[cnf.literals >> 1]] & ~np.uint32(1))
    while len(candidates) and counters.ticks < ticks:
        literal, candidates = int(candidates[0]), candidates[1:]
        until = counters.ticks + ticks // _MOST_GIVEN_UP
        status = yield from _solve_under(learner, [literal, literal + 2 * n ^ 1], until)
        is_defined[literal >> 1] = status == CONTRADICTED
        if status == SATISFIED:
            candidates = candidates[values[candidates] == values[candidates + 2 * n]]
    return is_defined


def _solve_under(
    learner: Learner, assumptions: list[int], until: int, shunned: Array = _EMPTY
) -> Generator[int, None, int]:
    """Return the status. The `shunned` literals are tried false first.

    The first call must have no assumption: the trivial assignments know nothing of them.
    """
    counters, order, status = learner.counters, learner.solver.order, PAUSED
    before = counters.ticks
    _assume_only(learner.solver, np.array(assumptions, np.int32))
    order.saved[shunned >> 1] = order.target[shunned >> 1] = np.where(shunned & 1, TRUE, FALSE)
    counters.ticks += _TICKS_PER_CALL
    while (
        status not in (SATISFIED, CONTRADICTED) and counters.ticks < until and not counters.refuted
    ):
        status = learner.advance(min(until, counters.ticks + CALL_TICKS))
        yield counters.ticks - before
        before = counters.ticks
    return status


@kernel
def _assume_only(solver: State, literals: Int32s) -> None:
    backtrack(solver.counters, solver.trail, solver.order, 0, True)
    for place, literal in enumerate(literals):
        solver.trail.assumptions[place] = literal
    solver.counters.assumptions, solver.counters.held = len(literals), 0
