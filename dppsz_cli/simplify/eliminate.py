"""Bounded variable elimination (Eén and Biere, SAT 2005), with subsumption by the resolvents.

Where some of a variable's clauses define it, two of the others need not be resolved.
"""

from collections.abc import Generator

from dppsz_cli.circuit.definition import Extractor, defines, new_extractor
from dppsz_cli.formula import FREE, literals_of
from dppsz_cli.jit import Int32s, helper, kernel, signed
from dppsz_cli.simplify.clauses import IRREDUNDANT
from dppsz_cli.simplify.extension import push_clause
from dppsz_cli.simplify.heap import Heap, new_heap, pop, put
from dppsz_cli.simplify.store import (
    Store,
    commit,
    discard,
    draft,
    gather,
    has_room,
    may_go_on,
    reward,
    set_marks,
    settle_unit,
)
from dppsz_cli.simplify.subsume import subsume_next
from dppsz_cli.simplify.workspace import Workspace

ELIMINABLE, IF_DEFINED, FROZEN = range(3)
_MOST_OCCURRENCES = 2000
_MOST_FOR_A_GATE = 60
_LONGEST_RESOLVENT = 100
TAUTOLOGY = -1
_REWARD = 2**13  # ticks, for each variable
_TICKS_PER_KEY = 20


def eliminate(work: Workspace, extra_clauses: int) -> Generator[None, None, bool]:
    """Take the cheapest variable, as things stand. Return whether none is left to try."""
    counters, heap = work.counters, new_heap(work.counters.variables)
    work.store.is_touched[:], counters.subsumed, counters.cursor = True, 0, 0
    is_done = False
    while not is_done and work.go_on():
        extractor = new_extractor(work.store.cnf)
        is_done = _eliminate(work.store, extractor, heap, extra_clauses, work.pause)
        yield
    discard_stale_lemmas(work.store)
    return is_done


@kernel
def _eliminate(
    store: Store, extractor: Extractor, heap: Heap, extra_clauses: int, until: int
) -> bool:
    counters = store.counters
    while may_go_on(store, until):
        if counters.settled < counters.assigned:
            settle_unit(store, extractor.clauses)
        elif counters.subsumed < counters.clauses:
            subsume_next(store, extractor.clauses)
        elif heap.counters.size:
            _try_variable(store, extractor, heap, pop(heap), extra_clauses)
        elif not _schedule_touched(store, heap):
            return True
    return False


@helper
def is_eliminable(store: Store, variable: int) -> bool:
    is_free = store.values[2 * variable] == FREE and not store.is_removed[variable]
    return bool(is_free and store.eliminability[variable] != FROZEN)


@helper
def _schedule_touched(store: Store, heap: Heap) -> bool:
    """Those that have lost a clause since they were tried. Return whether there are any."""
    for variable in range(len(heap.places)):
        if store.is_touched[variable] and is_eliminable(store, variable):
            _schedule(store, heap, variable)
    store.counters.ticks += len(heap.places)
    return heap.counters.size > 0


@helper
def _schedule(store: Store, heap: Heap, variable: int) -> None:
    """It goes behind its equals, or a chain would go from one end, in ever longer clauses."""
    positive = min(signed(store.counts[2 * variable]), _MOST_OCCURRENCES)
    negative = min(signed(store.counts[2 * variable + 1]), _MOST_OCCURRENCES)
    store.counters.cursor += 1
    store.counters.ticks += _TICKS_PER_KEY
    put(heap, variable, (positive * negative + positive + negative << 40) + store.counters.cursor)


@helper
def _try_variable(
    store: Store, extractor: Extractor, heap: Heap, variable: int, extra_clauses: int
) -> None:
    store.is_touched[variable] = False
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
    most = total + extra_clauses
    if not has_room(store, most, (most + 2) * _LONGEST_RESOLVENT):
        _schedule(store, heap, variable)
        return
    for is_adding in (False, True):
        if not _resolve_all(store, extractor, literal, fewer, most, is_adding):
            return
    remove(store, extractor.clauses[:total], literal, fewer)
    reward(store, total > 0, _REWARD)
    for clause in extractor.clauses[:total]:
        for other in literals_of(store.cnf, clause):
            if heap.places[other >> 1]:
                _schedule(store, heap, signed(other >> 1))


@helper
def remove(store: Store, clauses: Int32s, literal: int, own: int) -> None:
    """These are all clauses of its variable, and the first so many hold the literal."""
    for place, clause in enumerate(clauses):
        push_clause(store, clause, literal ^ (place >= own))
        discard(store, clause)
    assert store.counts[literal] == 0 and store.counts[literal ^ 1] == 0
    store.is_removed[literal >> 1] = True


@kernel
def discard_stale_lemmas(store: Store) -> None:
    """The learned clauses with a variable that has been removed."""
    for clause in range(store.counters.clauses):
        if store.tags[clause] != IRREDUNDANT:
            for literal in literals_of(store.cnf, clause):
                store.is_gone[clause] |= store.is_removed[literal >> 1]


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
                size = resolvent_size(store, clause, extractor.clauses[other], literal)
                most = -1 if size > _LONGEST_RESOLVENT else most - (size != TAUTOLOGY)
                if is_adding and size != TAUTOLOGY:
                    _add_resolvent(store, clause, extractor.clauses[other], literal)
        set_marks(store, clause, False)
        if most < 0:
            return False
    return True


@helper
def resolvent_size(store: Store, marked: int, other: int, pivot: int) -> int:
    size = len(literals_of(store.cnf, marked)) - 2
    store.counters.ticks += 8 + 2 * len(literals_of(store.cnf, other))
    for literal in literals_of(store.cnf, other):
        if store.marks[literal ^ 1] and literal != pivot ^ 1:
            return TAUTOLOGY
        size += not store.marks[literal]
    return size


@helper
def _add_resolvent(store: Store, marked: int, other: int, pivot: int) -> None:
    for clause in (marked, other):
        for literal in literals_of(store.cnf, clause):
            if literal >> 1 != pivot >> 1:
                draft(store, literal)
    commit(store, IRREDUNDANT)
