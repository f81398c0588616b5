"""Failed literals: a literal whose propagation ends in a conflict is false."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import FALSE, FREE, TRUE, literals_of
from dppsz_cli.jit import CALL_TICKS, Bools, Int8s, Int32s, helper, kernel, record, signed
from dppsz_cli.simplify.implications import implication_graph
from dppsz_cli.simplify.store import (
    END,
    NEEDED,
    Store,
    commit,
    draft,
    has_room,
    live_clauses,
)

_TICKS_PER_CLAUSE = 14


class Depth:
    assigned: int


class Probe(NamedTuple):
    depth: Depth
    values: Int8s
    trail: Int32s
    in_scope: Bools  # only these variables are propagated to


def new_probe(store: Store, everywhere: bool) -> Probe:
    n = store.cnf.variables
    return Probe(
        record(Depth), np.zeros(2 * n, np.int8), np.empty(n, np.int32), np.full(n, everywhere)
    )


def probe_roots(store: Store, ticks: int) -> Iterator[None]:
    """Those that no binary clause implies cover all others."""
    degrees = np.diff(implication_graph(live_clauses(store, needed_only=True).cnf).starts)
    roots = ((degrees > 0) & (degrees.reshape(-1, 2)[:, ::-1].ravel() == 0)).nonzero()[0]
    roots = roots.astype(np.int32)
    tally, probe = store.tally, new_probe(store, everywhere=True)
    tally.cursor, until = 0, tally.ticks + ticks
    while tally.cursor < len(roots) and tally.ticks < until:
        _probe_roots(store, probe, roots, min(until, tally.ticks + CALL_TICKS))
        yield


@kernel
def _probe_roots(store: Store, probe: Probe, roots: Int32s, until: int) -> None:
    while store.tally.cursor < len(roots) and store.tally.ticks < until:
        root = roots[store.tally.cursor]
        store.tally.cursor += 1
        fails = assume(store, probe, root) and propagates_to_conflict(store, probe)
        retract(probe)
        if fails and has_room(store, 1, 1):
            draft(store, root ^ 1)
            commit(store, NEEDED)


@helper
def assume(store: Store, probe: Probe, literal: int) -> bool:
    """Return False if the literal has a value."""
    if store.values[literal] != FREE or probe.values[literal] != FREE:
        return False
    probe.values[literal], probe.values[literal ^ 1] = TRUE, FALSE
    probe.trail[probe.depth.assigned] = literal
    probe.depth.assigned += 1
    return True


@helper
def propagates_to_conflict(store: Store, probe: Probe) -> bool:
    done, is_conflict = 0, False
    while done < probe.depth.assigned and not is_conflict:
        at = signed(store.heads[probe.trail[done] ^ 1])
        done += 1
        while at != END and not is_conflict:
            clause, at = store.links[at].clause, store.links[at].following
            store.tally.ticks += _TICKS_PER_CLAUSE
            is_conflict = not store.entries[clause].is_gone and _visit(store, probe, clause)
    return is_conflict


@helper
def retract(probe: Probe) -> None:
    for literal in probe.trail[: probe.depth.assigned]:
        probe.values[literal] = probe.values[literal ^ 1] = FREE
    probe.depth.assigned = 0


@helper
def _visit(store: Store, probe: Probe, clause: int) -> bool:
    unit = END
    for literal in literals_of(store.cnf, clause):
        value = store.values[literal] + probe.values[literal]
        if value == TRUE or (value == FREE and (unit != END or not probe.in_scope[literal >> 1])):
            return False
        unit = literal + 0 if value == FREE else unit
    return unit == END or not assume(store, probe, unit)
