"""Unit propagation over occurrence lists, for a formula that does not change meanwhile."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import (
    FALSE,
    FREE,
    TRUE,
    Cnf,
    Occurrences,
    clauses_of,
    list_occurrences,
    literals_of,
)
from dppsz_cli.jit import Int8s, Int32s, helper, kernel, record, room, signed

_TICKS_PER_OCCURRENCE = 6


class PropagatorCounters:
    ticks: int
    assigned: int
    propagated: int


class Propagator(NamedTuple):
    counters: PropagatorCounters
    cnf: Cnf
    occurrences: Occurrences
    values: Int8s  # by literal
    unfalsified: Int32s  # by clause
    trail: Int32s


def new_propagator(cnf: Cnf) -> Propagator:
    values, trail = room(2 * cnf.variables, np.int8), room(cnf.variables, np.int32)
    counters, unfalsified = record(PropagatorCounters), cnf.lengths.astype(np.int32)
    return Propagator(counters, cnf, list_occurrences(cnf), values, unfalsified, trail)


def without_units(cnf: Cnf) -> tuple[Cnf, Int32s]:
    """What is left, over the same variables, and the literals implied, each after its causes.

    After a conflict, all that is left is an empty clause.
    """
    if cnf.lengths.min(initial=2) > 1:
        return cnf, np.zeros(0, np.int32)
    propagator = new_propagator(cnf)
    is_consistent = _propagate_units(propagator)
    units = propagator.trail[: propagator.counters.assigned]
    literals, starts = room(len(cnf.literals), np.uint32), room(len(cnf.starts), np.uint32)
    rest = Cnf(cnf.variables, literals, starts, cnf.names, room(len(cnf.origins), np.uint32))
    if not is_consistent:
        return rest._replace(literals=rest.literals[:0], starts=np.zeros(2, np.uint32)), units
    kept = _copy_open_clauses(cnf, propagator.values, rest)
    literals, starts = rest.literals[: rest.starts[kept]], rest.starts[: kept + 1]
    return rest._replace(literals=literals, starts=starts, origins=rest.origins[:kept]), units


@helper
def assign(propagator: Propagator, literal: int) -> None:
    propagator.values[literal], propagator.values[literal ^ 1] = TRUE, FALSE
    propagator.trail[propagator.counters.assigned] = literal
    propagator.counters.assigned += 1


@helper
def propagate(propagator: Propagator) -> bool:
    """Return False at a conflict."""
    counters, holds = propagator.counters, True
    while holds and counters.propagated < counters.assigned:
        for clause in clauses_of(propagator.occurrences, propagator.trail[counters.propagated] ^ 1):
            counters.ticks += _TICKS_PER_OCCURRENCE
            propagator.unfalsified[clause] -= 1
            holds &= propagator.unfalsified[clause] > 0
            if holds and propagator.unfalsified[clause] == 1:
                _force_last(propagator, clause)
        counters.propagated += 1
    return holds


@helper
def undo(propagator: Propagator, height: int) -> None:
    for literal in propagator.trail[height : propagator.counters.propagated]:
        for clause in clauses_of(propagator.occurrences, literal ^ 1):
            propagator.unfalsified[clause] += 1
    for literal in propagator.trail[height : propagator.counters.assigned]:
        propagator.values[literal] = propagator.values[literal ^ 1] = FREE
    propagator.counters.assigned = propagator.counters.propagated = height


@kernel
def _propagate_units(propagator: Propagator) -> bool:
    for clause in range(len(propagator.unfalsified)):
        if propagator.unfalsified[clause] == 1:
            _force_last(propagator, clause)
    return propagate(propagator)


@helper
def _force_last(propagator: Propagator, clause: int) -> None:
    for literal in literals_of(propagator.cnf, clause):
        if propagator.values[literal] == FREE:
            assign(propagator, literal)


@kernel
def _copy_open_clauses(cnf: Cnf, values: Int8s, rest: Cnf) -> int:
    kept = 0
    for clause in range(len(cnf.starts) - 1):
        end, is_satisfied = signed(rest.starts[kept]), False
        for literal in literals_of(cnf, clause):
            rest.literals[end] = literal
            end += values[literal] == FREE
            is_satisfied |= values[literal] == TRUE
        if not is_satisfied:
            rest.origins[kept] = cnf.origins[clause]
            kept += 1
            rest.starts[kept] = end
    return kept
