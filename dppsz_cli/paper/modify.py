"""Modify (Algorithm 2), resumable in the middle of a step.

The bits are tested for exhaustion only when a guess needs one, and a run ends at its first
falsified clause, since it can then only return ⊥.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import FREE, TRUE, Cnf, list_occurrences
from dppsz_cli.jit import Array, Bools, UInt32s, helper, kernel, record
from dppsz_cli.paper.implication import (
    NONE,
    Implication,
    ask,
    assign,
    is_falsified,
    new_implication,
    resume,
)

RUNNING, SOLVED, OUT_OF_BITS, FALSIFIED = range(4)
_TICKS_PER_STEP = 20


class Position:
    status: int
    steps: int  # variables of σ that are behind us
    bits: int  # the length of β
    guesses: int
    asking: bool  # a query is under way
    following: bool  # β holds a value for each variable, to be taken whenever it is guessed
    conflict: int  # the clause that ended the run


class ModifyRun(NamedTuple):
    search: Implication
    position: Position
    sigma: UInt32s
    beta: Bools


def new_run(cnf: Cnf, tau: int) -> ModifyRun:
    search = new_implication(cnf, list_occurrences(cnf), tau)
    sigma = np.arange(cnf.variables, dtype=np.uint32)
    position = record(Position, status=OUT_OF_BITS, bits=cnf.variables)
    return ModifyRun(search, position, sigma, np.zeros(cnf.variables, np.bool_))


@kernel
def restart(run: ModifyRun) -> None:
    """Begin again from the empty assignment, with whatever `sigma` and `beta` now hold."""
    for literal in range(len(run.search.values)):
        run.search.values[literal] = FREE
    run.search.query.ticks += _TICKS_PER_STEP + len(run.sigma)
    run.position.status = RUNNING
    run.position.steps = run.position.guesses = 0


@kernel
def modify(run: ModifyRun, until: int, last_step: int) -> None:
    """Take steps until the run ends, or up to that many ticks, or that many steps."""
    search, position = run.search, run.position
    while position.status == RUNNING:
        if position.steps == len(run.sigma):
            position.status = SOLVED
            return
        if position.steps == last_step:
            return
        variable = run.sigma[position.steps]
        if not position.asking:
            if search.values[2 * variable] != FREE:  # fixed beforehand, as in Section 4
                position.steps += 1
                continue
            ask(search, 2 * variable)
        position.asking = not resume(search, until)
        if position.asking:
            return
        if search.query.literal != NONE:
            add_literal(run, search.query.literal)
        elif position.guesses < position.bits:
            is_true = run.beta[variable if position.following else position.guesses]
            position.guesses += 1
            add_literal(run, 2 * variable + (not is_true))
        else:
            position.status = OUT_OF_BITS
            return
        position.steps += 1


@helper
def add_literal(run: ModifyRun, literal: int) -> None:
    search = run.search
    starts = search.occurrences.starts
    assign(search.values, literal, TRUE)
    search.query.ticks += _TICKS_PER_STEP
    for at in range(starts[literal ^ 1], starts[(literal ^ 1) + 1]):
        search.query.ticks += 2
        if is_falsified(search.cnf, search.values, search.occurrences.clauses[at]):
            run.position.status = FALSIFIED
            run.position.conflict = search.occurrences.clauses[at]
            return


def assignment(run: ModifyRun) -> Array:
    """The value of each variable."""
    return np.asarray(run.search.values[::2] == TRUE)
