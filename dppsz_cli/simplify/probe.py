"""Failed literals: a literal whose propagation ends in a conflict is false."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import FALSE, FREE, TRUE, literals_of
from dppsz_cli.jit import CALL_TICKS, Int8s, Int32s, helper, kernel, record
from dppsz_cli.simplify.clauses import IRREDUNDANT
from dppsz_cli.simplify.implications import implication_graph
from dppsz_cli.simplify.store import (
    END,
    Store,
    commit,
    draft,
    has_room,
    occurrences_of,
)

_TICKS_PER_CLAUSE = 14


class Depth:
    assigned: int


class Probe(NamedTuple):
    depth: Depth
    values: Int8s
    trail: Int32s


def probe_roots(store: Store, ticks: int) -> Iterator[None]:
    """Those that no binary clause implies cover all others."""
    degrees = np.diff(implication_graph(store).starts)
    roots = ((degrees > 0) & (degrees.reshape(-1, 2)[:, ::-1].ravel() == 0)).nonzero()[0]
    roots = roots.astype(np.int32)
    counters, n = store.counters, store.cnf.variables
    probe = Probe(record(Depth), np.zeros(2 * n, np.int8), np.empty(n, np.int32))
    counters.cursor, until = 0, counters.ticks + ticks
    while counters.cursor < len(roots) and counters.ticks < until:
        _probe_roots(store, probe, roots, min(until, counters.ticks + CALL_TICKS))
        yield


@kernel
def _probe_roots(store: Store, probe: Probe, roots: Int32s, until: int) -> None:
    while store.counters.cursor < len(roots) and store.counters.ticks < until:
        root = roots[store.counters.cursor]
        store.counters.cursor += 1
        fails = _assume(store, probe, root) and _propagates_to_conflict(store, probe)
        _retract(probe)
        if fails and has_room(store, 1, 1):
            draft(store, root ^ 1)
            commit(store, IRREDUNDANT)


@helper
def _assume(store: Store, probe: Probe, literal: int) -> bool:
    """Return False if the literal has a value."""
    if store.values[literal] != FREE or probe.values[literal] != FREE:
        return False
    probe.values[literal], probe.values[literal ^ 1] = TRUE, FALSE
    probe.trail[probe.depth.assigned] = literal
    probe.depth.assigned += 1
    return True


@helper
def _propagates_to_conflict(store: Store, probe: Probe) -> bool:
    done, is_conflict = 0, False
    while done < probe.depth.assigned and not is_conflict:
        for clause in occurrences_of(store, probe.trail[done] ^ 1):
            store.counters.ticks += _TICKS_PER_CLAUSE
            is_conflict = is_conflict or (
                not store.is_gone[clause] and _visit(store, probe, clause)
            )
        done += 1
    return is_conflict


@helper
def _retract(probe: Probe) -> None:
    for literal in probe.trail[: probe.depth.assigned]:
        probe.values[literal] = probe.values[literal ^ 1] = FREE
    probe.depth.assigned = 0


@helper
def _visit(store: Store, probe: Probe, clause: int) -> bool:
    unit = END
    for literal in literals_of(store.cnf, clause):
        value = store.values[literal] + probe.values[literal]
        if value == TRUE or (value == FREE and unit != END):
            return False
        unit = literal + 0 if value == FREE else unit
    return unit == END or not _assume(store, probe, unit)
