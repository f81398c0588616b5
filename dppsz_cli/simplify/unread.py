"""Removing the gates that nothing reads, which tools write along with the rest of a design.

A variable goes if all its resolvents are tautologies. That is elimination which adds no clause, so
the extension stack and the proof treat it as any other. Its operands may then be unread in turn.
"""

from collections.abc import Iterator

import numpy as np

from dppsz_cli.formula import literals_of
from dppsz_cli.jit import CALL_TICKS, Int32s, helper, kernel, room, signed
from dppsz_cli.simplify.eliminate import (
    TAUTOLOGY,
    discard_stale_lemmas,
    is_eliminable,
    remove,
    resolvent_size,
)
from dppsz_cli.simplify.store import Store, gather, set_marks
from dppsz_cli.simplify.workspace import Workspace

_MOST_RESOLVENTS = 64  # of one variable, which keeps the pass linear


def remove_unread(work: Workspace) -> Iterator[None]:
    """The units must be settled. The last variable goes first: outputs mostly stand there."""
    counters, store, found = work.counters, work.store, work.scratch()
    waiting = room(counters.variables, np.int32)
    waiting[:], store.is_touched[:] = np.arange(len(waiting), dtype=np.int32), True
    counters.cursor = len(waiting)
    while counters.cursor:
        _remove_unread(store, waiting, found, counters.ticks + CALL_TICKS)
        yield
    discard_stale_lemmas(store)


@kernel
def _remove_unread(store: Store, waiting: Int32s, found: Int32s, until: int) -> None:
    """The variables that are touched are those in `waiting`, up to the cursor."""
    counters = store.counters
    while counters.cursor and counters.ticks < until:
        counters.cursor, counters.ticks = counters.cursor - 1, counters.ticks + 4
        variable = waiting[counters.cursor]
        literal = 2 * variable
        positive, negative = signed(store.counts[literal]), store.counts[literal + 1]
        is_candidate = is_eliminable(store, variable) and positive * negative <= _MOST_RESOLVENTS
        if is_candidate and positive + negative:
            clauses = found[: gather(store, literal + 1, found, gather(store, literal, found, 0))]
            if _are_all_tautologies(store, clauses, literal, positive):
                _wake(store, clauses, waiting)
                remove(store, clauses, literal, positive)
                counters.finds += len(clauses)
        store.is_touched[variable] = False


@helper
def _are_all_tautologies(store: Store, clauses: Int32s, literal: int, own: int) -> bool:
    are_all = True
    for clause in clauses[:own]:
        set_marks(store, clause, True)
        for other in clauses[own:]:
            are_all = are_all and resolvent_size(store, clause, other, literal) == TAUTOLOGY
        set_marks(store, clause, False)
        if not are_all:
            break
    return are_all


@helper
def _wake(store: Store, clauses: Int32s, waiting: Int32s) -> None:
    for clause in clauses:
        store.counters.ticks += 10 * len(literals_of(store.cnf, clause))
        for literal in literals_of(store.cnf, clause):
            if not store.is_touched[literal >> 1]:
                store.is_touched[literal >> 1], waiting[store.counters.cursor] = True, literal >> 1
                store.counters.cursor += 1
