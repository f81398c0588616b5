"""Bounded variable elimination (Eén and Biere, SAT 2005), with subsumption by the resolvents.

Where some of a variable's clauses define it, two of the others need not be resolved.
"""

from collections.abc import Iterator

import numpy as np

from dppsz_cli.circuit.definition import Extractor, defines, new_extractor
from dppsz_cli.formula import FREE, literals_of
from dppsz_cli.jit import CALL_TICKS, Array, Int32s, helper, kernel
from dppsz_cli.simplify.clauses import IRREDUNDANT
from dppsz_cli.simplify.extension import push_clause
from dppsz_cli.simplify.store import (
    Store,
    commit,
    discard,
    draft,
    gather,
    has_room,
    set_marks,
    settle_unit,
)
from dppsz_cli.simplify.subsume import subsume_next

ELIMINABLE, IF_DEFINED, FROZEN = range(3)
_MOST_OCCURRENCES = 2000
_MOST_FOR_A_GATE = 60
_LONGEST_RESOLVENT = 100
_TAUTOLOGY = -1


def eliminate(store: Store, extra_clauses: int, ticks: int) -> Iterator[None]:
    """Go over the touched variables, the cheapest first, while there are any and ticks."""
    counters, extractor = store.counters, new_extractor(store.cnf)
    until = counters.ticks + ticks
    store.is_touched[:], counters.subsumed = True, 0
    while counters.ticks < until and not counters.refuted and len(candidates := _candidates(store)):
        counters.cursor = 0
        while counters.ticks < until and not _eliminate(
            store, extractor, candidates, extra_clauses, min(until, counters.ticks + CALL_TICKS)
        ):
            yield
        store.is_touched[candidates[counters.cursor :]] = True


def _candidates(store: Store) -> Array:
    is_free = (store.values[::2] == FREE) & ~store.is_removed & (store.eliminability != FROZEN)
    variables = (
        (store.is_touched & is_free)[: store.counters.variables].nonzero()[0].astype(np.int32)
    )
    store.is_touched[:] = False
    positive, negative = store.counts.reshape(-1, 2)[variables].astype(np.int64).T
    return np.asarray(variables[(positive * negative - positive - negative).argsort(kind="stable")])


@kernel
def _eliminate(
    store: Store, extractor: Extractor, candidates: Int32s, extra_clauses: int, until: int
) -> bool:
    """Return whether it has come to an end."""
    counters = store.counters
    while counters.ticks < until and not counters.refuted:
        if counters.settled < counters.assigned:
            settle_unit(store, extractor.clauses)
        elif counters.subsumed < counters.clauses:
            subsume_next(store, extractor.clauses)
        elif counters.cursor < len(candidates):
            _try_variable(store, extractor, candidates[counters.cursor], extra_clauses)
            counters.cursor += 1
        else:
            return True
    return counters.refuted


@helper
def _try_variable(store: Store, extractor: Extractor, variable: int, extra_clauses: int) -> None:
    literal = 2 * variable + (store.counts[2 * variable] > store.counts[2 * variable + 1])
    if (
        store.values[literal] != FREE
        or store.counts[literal] + store.counts[literal ^ 1] > _MOST_OCCURRENCES
    ):
        return
    fewer = gather(store, literal, extractor.clauses, 0)
    total = extractor.effort.count = gather(store, literal ^ 1, extractor.clauses, fewer)
    extractor.effort.ticks = 0
    is_defined = 0 < fewer <= total <= _MOST_FOR_A_GATE and defines(store.cnf, extractor, variable)
    store.counters.ticks += extractor.effort.ticks
    if not is_defined and store.eliminability[variable] == IF_DEFINED:
        return
    for place in range(total):
        extractor.is_used[place] |= not is_defined
    if not has_room(store, total + extra_clauses, (total + extra_clauses + 2) * _LONGEST_RESOLVENT):
        return
    for is_adding in (False, True):
        if not _resolve_all(store, extractor, literal, fewer, total + extra_clauses, is_adding):
            return
    for place in range(total):
        push_clause(store, extractor.clauses[place], literal ^ (place >= fewer))
        discard(store, extractor.clauses[place])
    assert store.counts[literal] == 0 and store.counts[literal ^ 1] == 0
    store.is_removed[variable] = True


@helper
def _resolve_all(
    store: Store, extractor: Extractor, literal: int, fewer: int, most: int, is_adding: bool
) -> bool:
    """The first `fewer` clauses hold the literal. False if resolvents are too many or long."""
    for place in range(fewer):
        clause = extractor.clauses[place]
        set_marks(store, clause, True)
        for other in range(fewer, extractor.effort.count):
            if most >= 0 and (extractor.is_used[place] or extractor.is_used[other]):
                size = _resolvent_size(store, clause, extractor.clauses[other], literal)
                most = -1 if size > _LONGEST_RESOLVENT else most - (size != _TAUTOLOGY)
                if is_adding and size != _TAUTOLOGY:
                    _add_resolvent(store, clause, extractor.clauses[other], literal)
        set_marks(store, clause, False)
        if most < 0:
            return False
    return True


@helper
def _resolvent_size(store: Store, marked: int, other: int, pivot: int) -> int:
    size = len(literals_of(store.cnf, marked)) - 2
    store.counters.ticks += 8 + 2 * len(literals_of(store.cnf, other))
    for literal in literals_of(store.cnf, other):
        if store.marks[literal ^ 1] and literal != pivot ^ 1:
            return _TAUTOLOGY
        size += not store.marks[literal]
    return size


@helper
def _add_resolvent(store: Store, marked: int, other: int, pivot: int) -> None:
    for clause in (marked, other):
        for literal in literals_of(store.cnf, clause):
            if literal >> 1 != pivot >> 1:
                draft(store, literal)
    commit(store, IRREDUNDANT)
