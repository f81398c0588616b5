"""The clauses being simplified, with their occurrence lists.

Clauses are only ever appended and marked as gone. Each follows by unit propagation from those
before it (or defines a new variable), so the new clauses, in their order, are the DRAT proof.
A technique that finds no room does less; none depends on having it.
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
    helper,
    kernel,
    record,
    records,
    room,
    signed,
    view_helper,
)
from dppsz_cli.simplify.clauses import LEMMA, NEEDED, Clauses

END = -1
_TICKS_PER_LITERAL, _TICKS_PER_OCCURRENCE = 8, 3
_LEAST_ROOM = 4


class Tally:
    ticks: int
    refuted: bool
    is_proving: bool  # if not, lemmas that only a checker needs may be left out
    clauses: int
    drafted: int  # literals of the next clause
    pooled: int
    assigned: int
    settled: int  # units that the clauses know of
    subsumed: int  # clauses that have been tried against the others
    stacked: int
    variables: int  # in use; the rest are spare, for new definitions
    cursor: int  # how far the technique at work has come


class Holders:
    """Where in the pool a literal's needed clauses are listed. Some of them may be gone."""

    start: int
    size: Int32
    room: Int32


class Store(NamedTuple):
    tally: Tally
    cnf: Cnf
    tags: Int32s  # by clause, as are the next two
    signatures: Int32s  # a bit for each variable, modulo 32
    is_gone: Bools
    pool: Int32s
    holders: Annotated[Array, Holders]  # by literal, as are the next four
    counts: Int32s
    values: Int8s
    marks: Bools  # for the techniques; all clear between them
    in_draft: Bools
    is_touched: Bools  # by variable: it lost a clause
    is_removed: Bools  # … it was eliminated or replaced
    leave: Int8s  # … when it may be eliminated; see `eliminate`
    phases: Int8s  # … the value that the search should try first, or FREE
    trail: Int32s
    stack: Int32s  # see `history`


def new_store(clauses: Clauses, spare_variables: int) -> Store:
    cnf = clauses.cnf
    n, m = cnf.variables + spare_variables, 4 * cnf.clauses + 2**14
    size = min(4 * len(cnf.literals) + 2**17, 2**31 - 1)
    names = np.append(cnf.names, np.zeros(spare_variables, np.int32))
    store = Store(
        record(Tally, variables=cnf.variables),
        Cnf(n, room(size, np.uint32), room(m + 1, np.uint32), names, cnf.origins[:0].copy()),
        tags=room(m, np.int32),
        signatures=room(m, np.int32),
        is_gone=room(m, np.bool_),
        pool=room(size + size // 4 + 2 * n, np.int32),  # see `_pack_lists`
        holders=records(Holders, 2 * n),
        counts=room(2 * n, np.int32),
        values=room(2 * n, np.int8),
        marks=room(2 * n, np.bool_),
        in_draft=room(2 * n, np.bool_),
        is_touched=np.ones(n, np.bool_),
        is_removed=room(n, np.bool_),
        leave=room(n, np.int8),
        phases=room(n, np.int8),
        trail=room(n, np.int32),
        stack=room(size + m + 8 * n, np.int32),
    )
    _load(store, clauses)
    return store


def all_clauses(store: Store, first: int = 0) -> Clauses:
    starts, end = store.cnf.starts[first : store.tally.clauses + 1], store.tally.clauses
    literals = store.cnf.literals[starts[0] : starts[-1]]
    cnf = store.cnf._replace(literals=literals, starts=starts - starts[0] if first else starts)
    return Clauses(cnf, store.tags[first:end])


def live_clauses(store: Store, needed_only: bool = False) -> Clauses:
    clauses, is_live = all_clauses(store), ~store.is_gone[: store.tally.clauses]
    return clauses.select(is_live & (clauses.tags == NEEDED) if needed_only else is_live)


def add_clauses(store: Store, clauses: list[list[int]]) -> None:
    literals = np.array([literal for clause in clauses for literal in clause], np.uint32)
    starts = np.cumsum([0, *map(len, clauses)]).astype(np.uint32)
    cnf = store.cnf._replace(literals=literals, starts=starts)
    _load(store, Clauses.all_needed(cnf))


def settle_units(store: Store) -> None:
    if store.tally.settled < store.tally.assigned:
        _settle_units(store, room(len(store.tags), np.int32))


@kernel
def _load(store: Store, clauses: Clauses) -> None:
    if store.tally.clauses == 0:
        _lay_out_lists(store, clauses)
    for clause, tag in enumerate(clauses.tags):
        literals = literals_of(clauses.cnf, clause)
        if has_room(store, 1, len(literals)):
            for literal in literals:
                draft(store, literal)
            commit(store, tag)


@helper
def _lay_out_lists(store: Store, clauses: Clauses) -> None:
    for clause, tag in enumerate(clauses.tags):
        if tag == NEEDED:
            for literal in literals_of(clauses.cnf, clause):
                store.holders[literal].room += 1
    for literal in range(2 * store.tally.variables):
        store.holders[literal].start = store.tally.pooled
        store.holders[literal].room += 1
        store.tally.pooled += store.holders[literal].room


@kernel
def _settle_units(store: Store, found: Int32s) -> None:
    while store.tally.settled < store.tally.assigned and not store.tally.refuted:
        settle_unit(store, found)


@helper
def has_room(store: Store, clauses: int, literals: int) -> bool:
    used = store.cnf.starts[store.tally.clauses] + literals
    return store.tally.clauses + clauses <= len(store.tags) and used < len(store.cnf.literals)


@helper
def draft(store: Store, literal: int) -> None:
    store.cnf.literals[store.cnf.starts[store.tally.clauses] + store.tally.drafted] = literal
    store.tally.drafted += 1


@helper
def commit(store: Store, tag: int) -> None:
    """Add the draft without its false and repeated literals, unless it is satisfied."""
    tally, literals, clause = store.tally, store.cnf.literals, store.tally.clauses
    start = end = signed(store.cnf.starts[clause])
    is_satisfied, signature = False, 0
    for at in range(start, start + tally.drafted):
        literal = literals[at]
        is_satisfied |= store.values[literal] == TRUE or store.in_draft[literal ^ 1]
        if store.values[literal] == FREE and not store.in_draft[literal]:
            store.in_draft[literal], literals[end] = True, literal
            signature, end = signature | 1 << (literal >> 1 & 31), end + 1
    tally.ticks += _TICKS_PER_LITERAL * (tally.drafted + 2)
    tally.drafted, tag = 0, NEEDED if end - start == 2 and tag != LEMMA else tag
    is_listed = tag == NEEDED and end - start > 1 and not is_satisfied
    if is_listed and tally.pooled + _room_to_move(store, literals[start:end]) > len(store.pool):
        _pack_lists(store)
    for at in range(start, end):
        literal = literals[at]
        store.in_draft[literal] = False
        if is_listed:
            _list(store, literal, clause)
    if is_satisfied:
        return
    store.signatures[clause], store.tags[clause] = signature, tag
    store.is_gone[clause] = tag == LEMMA or end - start < 2
    store.cnf.starts[clause + 1], tally.clauses = end, clause + 1
    tally.refuted |= end == start
    if end - start == 1:
        store.values[literals[start]], store.values[literals[start] ^ 1] = TRUE, FALSE
        store.trail[tally.assigned] = literals[start]
        tally.assigned += 1


@helper
def _room_to_move(store: Store, literals: Array) -> int:
    """What `_list` may take from the pool for these."""
    words = 0
    for literal in literals:
        if store.holders[literal].size == store.holders[literal].room:
            words += max(2 * store.holders[literal].room, _LEAST_ROOM)
    return words


@helper
def _pack_lists(store: Store) -> None:
    """List the clauses afresh, each list with a quarter to spare. The pool always holds that."""
    store.tally.pooled = 0
    for literal in range(len(store.holders)):
        holders, count = store.holders[literal], store.counts[literal]
        holders.start, holders.size, holders.room = store.tally.pooled, 0, count + count // 4 + 1
        store.tally.pooled += holders.room
    for clause in range(store.tally.clauses):
        if store.tags[clause] == NEEDED and not store.is_gone[clause]:
            for literal in literals_of(store.cnf, clause):
                holders = store.holders[literal]
                store.pool[holders.start + holders.size] = clause
                holders.size += 1
    store.tally.ticks += _TICKS_PER_OCCURRENCE * store.tally.pooled


@helper
def _list(store: Store, literal: int, clause: int) -> None:
    """A full list drops the clauses that are gone, or else moves to the end of the pool."""
    holders, pool = store.holders[literal], store.pool
    if holders.size == holders.room:
        if 4 * store.counts[literal] >= 3 * holders.room:
            for at in range(holders.size):
                pool[store.tally.pooled + at] = pool[holders.start + at]
            holders.start, holders.room = store.tally.pooled, max(2 * holders.room, _LEAST_ROOM)
            store.tally.pooled += holders.room
        drop_gone(store, literal)
    pool[holders.start + holders.size] = clause
    holders.size += 1
    store.counts[literal] += 1


@helper
def drop_gone(store: Store, literal: int) -> None:
    holders, kept = store.holders[literal], 0
    store.tally.ticks += _TICKS_PER_OCCURRENCE * (holders.size + 4)
    if holders.size > store.counts[literal]:
        for clause in holders_of(store, literal):
            store.pool[holders.start + kept] = clause
            kept += not store.is_gone[clause]
        holders.size = kept


@view_helper
def holders_of(store: Store, literal: int) -> Int32s:
    """Good until the next clause is committed."""
    return store.pool[store.holders[literal].start :][: store.holders[literal].size]


@helper
def discard(store: Store, clause: int) -> None:
    store.is_gone[clause] = True
    if store.tags[clause] == NEEDED:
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
        commit(store, NEEDED)
        discard(store, clause)


@helper
def gather(store: Store, literal: int, found: Int32s, count: int) -> int:
    """List a literal's clauses from `found[count]` on, and return where they end."""
    drop_gone(store, literal)
    for clause in holders_of(store, literal):
        found[count] = clause
        count += 1
    return count


@helper
def settle_unit(store: Store, found: Int32s) -> None:
    literal = store.trail[store.tally.settled]
    store.tally.settled += 1
    for clause in found[: gather(store, literal ^ 1, found, gather(store, literal, found, 0))]:
        strengthen(store, clause, END)


@helper
def set_marks(store: Store, clause: int, value: bool) -> None:
    for literal in literals_of(store.cnf, clause):
        store.marks[literal] = value
