"""Failed literals: a literal whose propagation ends in a conflict is false."""

from collections.abc import Iterator

import numpy as np

from dppsz_cli.circuit.units import Propagator, assign, new_propagator, propagate, undo
from dppsz_cli.formula import FREE
from dppsz_cli.jit import Int32s, kernel
from dppsz_cli.simplify.clauses import IRREDUNDANT
from dppsz_cli.simplify.implications import implication_graph
from dppsz_cli.simplify.store import Store, commit, draft, has_room, live_clauses, may_go_on
from dppsz_cli.simplify.workspace import Workspace


def probe_roots(work: Workspace) -> Iterator[None]:
    """The literals that no binary clause implies cover all others."""
    degrees = np.diff(implication_graph(work.store).starts)
    is_implied = degrees.reshape(-1, 2)[:, ::-1].ravel() > 0
    roots = ((degrees > 0) & ~is_implied).nonzero()[0].astype(np.int32)
    propagator, work.counters.cursor = new_propagator(live_clauses(work.store).cnf), 0
    while work.go_on() and work.counters.cursor < len(roots):
        _probe_roots(work.store, propagator, roots, work.pause)
        yield


@kernel
def _probe_roots(store: Store, propagator: Propagator, roots: Int32s, until: int) -> None:
    counters = store.counters
    while counters.cursor < len(roots) and may_go_on(store, until) and has_room(store, 1, 1):
        root, height = roots[counters.cursor], propagator.counters.assigned
        counters.cursor += 1
        if propagator.values[root] != FREE:
            continue
        assign(propagator, root)
        holds = propagate(propagator)
        undo(propagator, height)
        if not holds:
            draft(store, root ^ 1)
            commit(store, IRREDUNDANT)
            assign(propagator, root ^ 1)
            if not propagate(propagator):  # settling the units will find this conflict too
                counters.cursor = len(roots)
        counters.ticks += propagator.counters.ticks
        propagator.counters.ticks = 0
