"""The clauses being simplified, with their occurrence lists.

Techniques only append clauses, and mark them as gone. Each follows by unit propagation from those
before it (or defines a new variable), so the new clauses, in their order, are the DRAT proof.
A kernel that finds no room returns, and goes on once `workspace` has made some.
"""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.formula import FALSE, FREE, TRUE, Cnf, literals_of
from dppsz_cli.jit import (
    Array,
    Bools,
    Int8s,
    Int32,
    Int32s,
    extended,
    helper,
    kernel,
    record,
    records,
    room,
    signed,
    view_helper,
)
from dppsz_cli.simplify.clauses import IRREDUNDANT, LEMMA, Clauses

END = -1
_TICKS_PER_LITERAL, _TICKS_PER_OCCURRENCE = 8, 3
_LEAST_ROOM = 4
_SPARE_CLAUSES, _SPARE_LITERALS, _MOST_LITERALS = 2**14, 2**17, 2**31 - 1
_AMPLE_CLAUSES, _AMPLE_LITERALS = 2**18, 2**20


class StoreCounters:
    ticks: int
    limit: int  # of the ticks, for the technique at work; each find raises it
    finds: int
    refuted: bool
    lacking_clauses: int  # the room that a kernel has asked for in vain
    lacking_literals: int
    is_proving: bool  # if not, lemmas that only a checker needs may be left out
    clauses: int
    added: int  # ever, lemmas aside
    drafted: int  # literals of the next clause
    pooled: int
    assigned: int
    settled: int  # units that the clauses know of
    subsumed: int  # clauses that have been tried against the others
    stacked: int
    variables: int  # in use; the rest are spare, for new definitions
    cursor: int  # how far the technique at work has come


class OccurrenceList:
    """Where in the pool a literal's irredundant clauses are listed. Some may be gone."""

    start: int
    size: Int32
    room: Int32


class Store(NamedTuple):
    counters: StoreCounters
    cnf: Cnf
    tags: Int32s  # by clause, as are the next two
    signatures: Int32s  # a bit for each variable, modulo 32
    is_gone: Bools
    pool: Int32s
    occurrences: Annotated[Array, OccurrenceList]  # by literal, as are the next four
    counts: Int32s
    values: Int8s
    marks: Bools  # for the techniques; all clear between them
    in_draft: Bools
    is_touched: Bools  # by variable: it lost a clause
    is_removed: Bools  # … it was eliminated or replaced
    eliminability: Int8s  # … when it may be eliminated; see `eliminate`
    phases: Int8s  # … the value that the search should try first, or FREE
    trail: Int32s
    stack: Int32s  # see `extension`


def new_store(clauses: Clauses, spare_variables: int) -> Store:
    cnf = clauses.cnf
    n, (m, size) = cnf.variables + spare_variables, capacity(cnf.clauses, len(cnf.literals))
    names = extended(cnf.names, n, cnf.variables)
    store = Store(
        record(StoreCounters, variables=cnf.variables),
        Cnf(n, room(size, np.uint32), room(m + 1, np.uint32), names, cnf.origins[:0].copy()),
        tags=room(m, np.int32),
        signatures=room(m, np.int32),
        is_gone=room(m, np.bool_),
        pool=room(size + size // 4 + 2 * n, np.int32),  # see `pack_lists`
        occurrences=records(OccurrenceList, 2 * n),
        counts=room(2 * n, np.int32),
        values=room(2 * n, np.int8),
        marks=room(2 * n, np.bool_),
        in_draft=room(2 * n, np.bool_),
        is_touched=np.ones(n, np.bool_),
        is_removed=room(n, np.bool_),
        eliminability=room(n, np.int8),
        phases=room(n, np.int8),
        trail=room(n, np.int32),
        stack=room(size + m + 8 * n, np.int32),
    )
    _load(store, clauses)
    return store


def capacity(clauses: int, literals: int) -> tuple[int, int]:
    """Garbage fills all room, so a large formula gets little more than it needs."""
    if literals >= _MOST_LITERALS:
        raise MemoryError
    more_clauses = max(min(clauses, _AMPLE_CLAUSES), clauses // 4) + _SPARE_CLAUSES
    more_literals = max(min(literals, _AMPLE_LITERALS), literals // 4) + _SPARE_LITERALS
    return clauses + more_clauses, min(literals + more_literals, _MOST_LITERALS)


def all_clauses(store: Store, first: int = 0) -> Clauses:
    starts, end = store.cnf.starts[first : store.counters.clauses + 1], store.counters.clauses
    literals = store.cnf.literals[starts[0] : starts[-1]]
    cnf = store.cnf._replace(literals=literals, starts=starts - starts[0] if first else starts)
    return Clauses(cnf, store.tags[first:end])


def live_clauses(store: Store, irredundant_only: bool = False) -> Clauses:
    clauses, is_live = all_clauses(store), ~store.is_gone[: store.counters.clauses]
    return clauses.select(is_live & (clauses.tags == IRREDUNDANT) if irredundant_only else is_live)


@kernel
def _load(store: Store, clauses: Clauses) -> None:
    _lay_out_lists(store, clauses)
    for clause, tag in enumerate(clauses.tags):
        for literal in literals_of(clauses.cnf, clause):
            draft(store, literal)
        commit(store, tag)


@helper
def _lay_out_lists(store: Store, clauses: Clauses) -> None:
    for clause, tag in enumerate(clauses.tags):
        if tag == IRREDUNDANT:
            for literal in literals_of(clauses.cnf, clause):
                store.occurrences[literal].room += 1
    for literal in range(2 * store.counters.variables):
        store.occurrences[literal].start = store.counters.pooled
        store.occurrences[literal].room += 1
        store.counters.pooled += store.occurrences[literal].room


@helper
def has_room(store: Store, clauses: int, literals: int) -> bool:
    """If not, the kernel must return without this step, and take it up again in its next call."""
    counters, used = store.counters, store.cnf.starts[store.counters.clauses] + literals
    fits = counters.clauses + clauses <= len(store.tags) and used < len(store.cnf.literals)
    if not fits:
        counters.lacking_clauses, counters.lacking_literals = clauses + 1, literals
    return fits


@helper
def may_go_on(store: Store, until: int) -> bool:
    counters = store.counters
    return counters.ticks < until and not (counters.refuted or counters.lacking_clauses)


@helper
def reward(store: Store, finds: int, ticks_each: int) -> None:
    store.counters.finds += finds
    store.counters.limit += finds * ticks_each


@helper
def draft(store: Store, literal: int) -> None:
    store.cnf.literals[store.cnf.starts[store.counters.clauses] + store.counters.drafted] = literal
    store.counters.drafted += 1


@helper
def commit(store: Store, tag: int) -> None:
    """Add the draft without its false and repeated literals, unless it is satisfied."""
    counters, literals, clause = store.counters, store.cnf.literals, store.counters.clauses
    start = end = signed(store.cnf.starts[clause])
    assert has_room(store, 1, counters.drafted)
    is_satisfied, signature = False, 0
    for at in range(start, start + counters.drafted):
        literal = literals[at]
        is_satisfied |= store.values[literal] == TRUE or store.in_draft[literal ^ 1]
        if store.values[literal] == FREE and not store.in_draft[literal]:
            store.in_draft[literal], literals[end] = True, literal
            signature, end = signature | 1 << (literal >> 1 & 31), end + 1
    counters.ticks += _TICKS_PER_LITERAL * (counters.drafted + 2)
    counters.drafted, tag = 0, IRREDUNDANT if end - start == 2 and tag != LEMMA else tag
    is_listed = tag == IRREDUNDANT and end - start > 1 and not is_satisfied
    if is_listed and counters.pooled + _room_to_move(store, literals[start:end]) > len(store.pool):
        pack_lists(store)
    for at in range(start, end):
        literal = literals[at]
        store.in_draft[literal] = False
        if is_listed:
            _list(store, literal, clause)
    if is_satisfied:
        return
    store.signatures[clause], store.tags[clause] = signature, tag
    store.is_gone[clause] = tag == LEMMA or end - start < 2
    store.cnf.starts[clause + 1], counters.clauses = end, clause + 1
    counters.refuted |= end == start
    counters.added += tag != LEMMA
    if end - start == 1:
        store.values[literals[start]], store.values[literals[start] ^ 1] = TRUE, FALSE
        store.trail[counters.assigned] = literals[start]
        counters.assigned += 1


@helper
def _room_to_move(store: Store, literals: Array) -> int:
    """What `_list` may take from the pool for these."""
    words = 0
    for literal in literals:
        if store.occurrences[literal].size == store.occurrences[literal].room:
            words += max(2 * store.occurrences[literal].room, _LEAST_ROOM)
    return words


@helper
def pack_lists(store: Store) -> None:
    """List the clauses afresh, each list with a quarter to spare. The pool always holds that."""
    store.counters.pooled = 0
    for literal in range(len(store.occurrences)):
        occurrences, count = store.occurrences[literal], store.counts[literal]
        occurrences.start = store.counters.pooled
        occurrences.size = 0
        occurrences.room = count + count // 4 + 1
        store.counters.pooled += occurrences.room
    for clause in range(store.counters.clauses):
        if store.tags[clause] == IRREDUNDANT and not store.is_gone[clause]:
            for literal in literals_of(store.cnf, clause):
                occurrences = store.occurrences[literal]
                store.pool[occurrences.start + occurrences.size] = clause
                occurrences.size += 1
    store.counters.ticks += _TICKS_PER_OCCURRENCE * store.counters.pooled


@helper
def _list(store: Store, literal: int, clause: int) -> None:
    """A full list drops the clauses that are gone, or else moves to the end of the pool."""
    assert not store.is_removed[literal >> 1]
    occurrences, pool = store.occurrences[literal], store.pool
    if occurrences.size == occurrences.room:
        if 4 * store.counts[literal] >= 3 * occurrences.room:
            for at in range(occurrences.size):
                pool[store.counters.pooled + at] = pool[occurrences.start + at]
            occurrences.start = store.counters.pooled
            occurrences.room = max(2 * occurrences.room, _LEAST_ROOM)
            store.counters.pooled += occurrences.room
        drop_gone(store, literal)
    pool[occurrences.start + occurrences.size] = clause
    occurrences.size += 1
    store.counts[literal] += 1


@helper
def drop_gone(store: Store, literal: int) -> None:
    occurrences, kept = store.occurrences[literal], 0
    store.counters.ticks += _TICKS_PER_OCCURRENCE * (occurrences.size + 4)
    if occurrences.size > store.counts[literal]:
        for clause in occurrences_of(store, literal):
            store.pool[occurrences.start + kept] = clause
            kept += not store.is_gone[clause]
        occurrences.size = kept
    assert occurrences.size == store.counts[literal]


@view_helper
def occurrences_of(store: Store, literal: int) -> Int32s:
    """Good until the next clause is committed."""
    return store.pool[store.occurrences[literal].start :][: store.occurrences[literal].size]


@helper
def discard(store: Store, clause: int) -> None:
    assert not store.is_gone[clause]
    store.is_gone[clause] = True
    if store.tags[clause] == IRREDUNDANT:
        for literal in literals_of(store.cnf, clause):
            store.counts[literal] -= 1
            store.is_touched[literal >> 1] = True


@helper
def strengthen(store: Store, clause: int, dropped: int) -> None:
    """Replace a clause by itself without a literal, and without any that are false."""
    if has_room(store, 1, len(literals_of(store.cnf, clause))):
        for literal in literals_of(store.cnf, clause):
            if literal != dropped:
                draft(store, literal)
        commit(store, IRREDUNDANT)
        discard(store, clause)


@helper
def gather(store: Store, literal: int, found: Int32s, count: int) -> int:
    """List a literal's clauses from `found[count]` on, and return where they end."""
    drop_gone(store, literal)
    for clause in occurrences_of(store, literal):
        found[count] = clause
        count += 1
    return count


@helper
def settle_unit(store: Store, found: Int32s) -> None:
    """Unlike `circuit.units`, this rewrites the clauses, and so writes the proof."""
    literal = store.trail[store.counters.settled]
    for clause in found[: gather(store, literal ^ 1, found, gather(store, literal, found, 0))]:
        strengthen(store, clause, END)
    store.counters.settled += not store.counters.lacking_clauses


@helper
def set_marks(store: Store, clause: int, value: bool) -> None:
    for literal in literals_of(store.cnf, clause):
        store.marks[literal] = value
