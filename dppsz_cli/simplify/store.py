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
    signed,
)

NEEDED = 0  # the tag of a clause that the formula needs; only those are in the lists
LEMMA = -1  # one that is only a step of the proof. Learned clauses have any positive tag
END = -1
_TICKS_PER_LINK = 8


class Clauses(NamedTuple):
    cnf: Cnf  # its names may be in any order, and its origins are not used
    tags: Int32s

    @staticmethod
    def all_needed(cnf: Cnf) -> "Clauses":
        return Clauses(cnf, np.full(cnf.clauses, NEEDED, np.int32))

    def select(self, mask: Array) -> "Clauses":
        lengths = self.cnf.lengths
        starts = np.append(0, lengths[mask].cumsum()).astype(np.uint32)
        literals = self.cnf.literals[mask.repeat(lengths)]
        return Clauses(self.cnf._replace(literals=literals, starts=starts), self.tags[mask])

    def with_units(self, units: Array) -> "Clauses":
        cnf, ones = self.cnf, np.ones(len(units), np.uint32)
        literals = np.append(cnf.literals, units.astype(np.uint32))
        starts = np.append(cnf.starts, cnf.starts[-1] + ones.cumsum(dtype=np.uint32))
        longer = cnf._replace(literals=literals, starts=starts, origins=np.zeros_like(starts[1:]))
        return Clauses(longer, np.append(self.tags, np.full(len(units), NEEDED, np.int32)))


class Tally:
    ticks: int
    refuted: bool
    clauses: int
    drafted: int  # literals of the next clause
    assigned: int
    settled: int  # units that the clauses know of
    subsumed: int  # clauses that have been tried against the others
    stacked: int
    variables: int  # in use; the rest are spare, for new definitions
    cursor: int  # how far the technique at work has come


class Entry:
    signature: int  # a bit for each variable, modulo 64
    tag: Int32
    is_gone: bool


class Link:
    clause: Int32
    following: Int32


class Store(NamedTuple):
    tally: Tally
    cnf: Cnf
    entries: Annotated[Array, Entry]
    links: Annotated[Array, Link]  # beside each literal of `cnf`
    heads: Int32s  # by literal, as are the next four
    counts: Int32s
    values: Int8s
    marks: Bools  # for the techniques; all clear between them
    in_draft: Bools
    is_touched: Bools  # by variable: it lost a clause
    is_removed: Bools  # … it was eliminated or replaced
    leave: Int8s  # … when it may be eliminated; see `eliminate`
    trail: Int32s
    stack: Int32s  # see `rebuild`


def new_store(clauses: Clauses, spare_variables: int) -> Store:
    cnf = clauses.cnf
    n, m = cnf.variables + spare_variables, 3 * cnf.clauses + 2**12
    size = min(4 * len(cnf.literals) + 2**16, 2**31 - 1)
    names = np.append(cnf.names, np.zeros(spare_variables, np.int32))
    store = Store(
        record(Tally, variables=cnf.variables),
        Cnf(n, np.empty(size, np.uint32), np.zeros(m + 1, np.uint32), names, cnf.origins),
        records(Entry, m),
        records(Link, size),
        heads=np.full(2 * n, END, np.int32),
        counts=np.zeros(2 * n, np.int32),
        values=np.zeros(2 * n, np.int8),
        marks=np.zeros(2 * n, np.bool_),
        in_draft=np.zeros(2 * n, np.bool_),
        is_touched=np.ones(n, np.bool_),
        is_removed=np.zeros(n, np.bool_),
        leave=np.zeros(n, np.int8),
        trail=np.empty(n, np.int32),
        stack=np.empty(size + m + 6 * n, np.int32),
    )
    _load(store, clauses)
    return store


def all_clauses(store: Store, first: int = 0) -> Clauses:
    starts, end = store.cnf.starts[first : store.tally.clauses + 1], store.tally.clauses
    cnf = store.cnf._replace(
        literals=store.cnf.literals[starts[0] : starts[-1]], starts=starts - starts[0]
    )
    return Clauses(cnf, store.entries["tag"][first:end])


def live_clauses(store: Store, needed_only: bool = False) -> Clauses:
    clauses, is_live = all_clauses(store), ~store.entries["is_gone"][: store.tally.clauses]
    return clauses.select(is_live & (clauses.tags == NEEDED) if needed_only else is_live)


def add_clauses(store: Store, clauses: list[list[int]]) -> None:
    literals = np.array([literal for clause in clauses for literal in clause], np.uint32)
    starts = np.cumsum([0, *map(len, clauses)]).astype(np.uint32)
    cnf = store.cnf._replace(literals=literals, starts=starts)
    _load(store, Clauses.all_needed(cnf))


@kernel
def _load(store: Store, clauses: Clauses) -> None:
    for clause, tag in enumerate(clauses.tags):
        literals = literals_of(clauses.cnf, clause)
        if has_room(store, 1, len(literals)):
            for literal in literals:
                draft(store, literal)
            commit(store, tag)


@helper
def has_room(store: Store, clauses: int, literals: int) -> bool:
    used = store.cnf.starts[store.tally.clauses] + literals
    return store.tally.clauses + clauses <= len(store.entries) and used < len(store.links)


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
            signature, end = signature | 1 << (literal >> 1 & 63), end + 1
    tally.ticks += _TICKS_PER_LINK * (tally.drafted + 2)
    tally.drafted, tag = 0, NEEDED if end - start == 2 and tag != LEMMA else tag
    for at in range(start, end):
        literal = literals[at]
        store.in_draft[literal] = False
        if tag == NEEDED and end - start > 1 and not is_satisfied:
            store.links[at].clause, store.links[at].following = clause, store.heads[literal]
            store.heads[literal] = at
            store.counts[literal] += 1
    if is_satisfied:
        return
    entry = store.entries[clause]
    entry.signature, entry.tag, entry.is_gone = signature, tag, tag == LEMMA or end - start < 2
    store.cnf.starts[clause + 1], tally.clauses = end, clause + 1
    tally.refuted |= end == start
    if end - start == 1:
        store.values[literals[start]], store.values[literals[start] ^ 1] = TRUE, FALSE
        store.trail[tally.assigned] = literals[start]
        tally.assigned += 1


@helper
def discard(store: Store, clause: int) -> None:
    store.entries[clause].is_gone = True
    if store.entries[clause].tag == NEEDED:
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
    """List a literal's clauses from `found[count]` on, and unlink those that are gone."""
    previous, at = END, signed(store.heads[literal])
    while at != END:
        link = store.links[at]
        if not store.entries[link.clause].is_gone:
            found[count], previous = link.clause, at
            count += 1
        elif previous == END:
            store.heads[literal] = link.following
        else:
            store.links[previous].following = link.following
        at = link.following
        store.tally.ticks += _TICKS_PER_LINK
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
