"""Resetting the phases: to the best so far, to the best of a walk from there, or all alike."""

from collections.abc import Iterator

import numpy as np

from dppsz_cli.cdcl.decide import decide
from dppsz_cli.cdcl.propagate import propagate
from dppsz_cli.cdcl.reduce import list_clauses
from dppsz_cli.cdcl.state import IRREDUNDANT, NO_CLAUSE, PAUSE_TICKS, SIZE, State
from dppsz_cli.cdcl.trail import backtrack
from dppsz_cli.cdcl.transfer import export
from dppsz_cli.formula import FALSE, FREE, TRUE
from dppsz_cli.jit import Bools, Int32s, kernel
from dppsz_cli.local_search.flips import Walk, flip, new_walk
from dppsz_cli.switches import is_on

_CYCLE = "best", "walk", FALSE, "best", "walk", TRUE
_TICKS_PER_LITERAL = 15  # to set up a walk


def rephase(solver: State, turn: int, walk_ticks: int, seed: int) -> Iterator[None]:
    order, choice = solver.order, _CYCLE[turn % len(_CYCLE)]
    if choice == "best":
        np.copyto(order.saved, order.best, where=order.best != FREE)
        solver.counters.best_size = 0
    elif choice == "walk":
        yield from _walk(solver, turn, walk_ticks, seed)
    else:
        order.saved[:] = choice
    order.target[:] = FREE
    solver.counters.target_size = 0


def _walk(solver: State, turn: int, ticks: int, seed: int) -> Iterator[None]:
    """Phases from local search (Cai and Zhang, SAT 2021)."""
    if is_on("warm-up"):
        _warm_up(solver)
    needed = list_clauses(solver, IRREDUNDANT, IRREDUNDANT)
    literals = solver.counters.pairs_used + int(solver.database.arena[needed + SIZE].sum())
    if ticks < 2 * _TICKS_PER_LITERAL * literals:
        return  # so short a walk is not worth its copy of the clauses
    cnf = export(solver, needed, first_unit=solver.counters.assigned).cnf
    if not cnf.clauses:
        return
    k = len(cnf.literals) // cnf.clauses if turn % 2 else 3
    saved = solver.order.saved[: cnf.variables]
    walk = new_walk(cnf, k, ((seed << 32) + seed + turn) % 2**64, saved == TRUE)
    best, left_at = walk.values.copy(), np.full(cnf.variables, -1, np.int32)
    solver.counters.ticks += walk.steps.ticks + _TICKS_PER_LITERAL * len(cnf.literals)
    while walk.steps.falsified and (before := walk.steps.ticks) < ticks:
        _walk_to_best(walk, best, left_at, min(ticks, before + PAUSE_TICKS))
        solver.counters.ticks += walk.steps.ticks - before
        yield
    saved[:] = np.where(np.where(left_at == walk.steps.fewest, best, walk.values), TRUE, FALSE)


@kernel
def _warm_up(solver: State) -> None:
    """Propagate past conflicts: a walk is poor at following chains of implications."""
    counters, trail = solver.counters, solver.trail
    if counters.propagated < counters.assigned:
        return  # a conflict at level 0 must not be passed over
    while counters.assigned < counters.variables:
        decide(counters, trail, solver.order)
        while propagate(counters, trail, solver.database, NO_CLAUSE) != NO_CLAUSE:
            pass
    backtrack(counters, trail, solver.order, 0, True)


@kernel
def _walk_to_best(walk: Walk, best: Bools, left_at: Int32s, until: int) -> None:
    """A variable's first flip after a record saves its value, and the record that it belongs to."""
    while walk.steps.falsified and walk.steps.ticks < until:
        record = walk.steps.fewest
        variable = flip(walk)
        if left_at[variable] != record:
            best[variable], left_at[variable] = not walk.values[variable], record
