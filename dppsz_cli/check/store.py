"""The proof checker's clauses: found by their literals for deletion, and watched for propagation.

A literal's watch list has room for all its clauses, so propagation never needs more memory.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from dppsz_cli.jit import (
    Array,
    Bools,
    Int8s,
    Int32,
    Int32s,
    Int64s,
    helper,
    kernel,
    record,
    records,
    signed,
    view_helper,
)

SIZE, NEXT_IN_BUCKET, LITERALS = range(3)  # a deleted clause has its size negated
END = 0  # no clause starts here
CLAUSE_SHIFT = 32  # a watch has its clause above this, and below it another of its literals
_SPARE = 2**16


class DratCounters:
    used: int
    live: int  # words in clauses that are not deleted
    watches_used: int
    assigned: int
    propagated: int
    level: int  # how many literals are assumed
    length: int  # literals in `DratStore.clause`
    steps: int
    refuted: bool


class LiteralLists:
    """The clauses of a literal."""

    start: int  # of those that watch it
    watching: Int32
    room: Int32
    count: Int32
    earliest: Int32  # none lies before this in the arena


class Cause:
    level: Int32
    clause: Int32


class DratStore(NamedTuple):
    counters: DratCounters
    arena: Int32s
    buckets: Int32s
    watches: Int64s
    sifted: Int32s  # places in the watch list at hand
    occurrences: Annotated[Array, LiteralLists]  # literal 2v is the variable v, 2v + 1 its negation
    causes: Annotated[Array, Cause]  # by true literal
    values: Int8s
    marks: Bools
    last_steps: Int64s  # by literal: the last lemma checked that had it
    trail: Int32s
    level_starts: Int32s
    clause: Int32s  # the step at hand, without repeats
    images: Int32s  # by literal, under the witness at hand
    image: Int32s  # of a clause


_BY_LITERAL = DratStore._fields[5:]


def new_store() -> DratStore:
    words, wide = np.zeros(0, np.int32), np.zeros(0, np.int64)
    by_literal = (
        records(LiteralLists, 0),
        records(Cause, 0),
        np.zeros(0, np.int8),
        np.zeros(0, np.bool_),
    )
    bare = DratStore(
        record(DratCounters, used=1),
        words,
        words,
        wide,
        words,
        *by_literal,
        wide,
        *[words] * 5,
    )
    return with_room(bare)  # a deletion looks into the buckets, even before any clause is there


def with_variables(store: DratStore, variables: int) -> DratStore:
    if 2 * variables + 2 <= len(store.values):
        return store
    size, longer = max(2 * variables + 2, 2 * len(store.values)), dict[str, Any]()
    for name in _BY_LITERAL:
        old = getattr(store, name)
        longer[name] = np.zeros(size, old.dtype)
        longer[name][: len(old)] = old
    return store._replace(**longer)


def with_room(store: DratStore) -> DratStore:
    """Return the store without deleted clauses, with room for a step. Nothing may be assumed."""
    counters = store.counters
    size = 2 * (counters.live + counters.length) + len(store.values) + _SPARE
    if size >= 2**31:
        raise MemoryError
    old, buckets = store.arena, np.zeros(1 << (size // 8).bit_length(), np.int32)
    store = store._replace(
        arena=np.empty(size, np.int32),
        buckets=buckets,
        watches=np.empty(4 * size, np.int64),
        sifted=np.empty(size // LITERALS, np.int32),
    )
    _move_in(store, old)
    return store


@kernel
def _move_in(store: DratStore, old: Int32s) -> None:
    counters, clause, end = store.counters, 1, store.counters.used
    counters.used, counters.live, counters.watches_used = 1, 0, 0
    for literal in range(len(store.occurrences)):
        occurrences = store.occurrences[literal]
        occurrences.start = counters.watches_used
        occurrences.room = occurrences.count + occurrences.count // 2
        occurrences.count = occurrences.watching = 0
        counters.watches_used += occurrences.room
    while clause < end:
        if old[clause + SIZE] > 0:
            insert(store, literals_of(old, clause))
        clause += LITERALS + abs(old[clause + SIZE])


@view_helper
def literals_of(arena: Int32s, clause: int) -> Int32s:
    return arena[clause + LITERALS : clause + LITERALS + arena[clause + SIZE]]


@helper
def has_room(store: DratStore, literals: Array) -> bool:
    watches = store.counters.watches_used
    for literal in literals:
        if store.occurrences[literal].count == store.occurrences[literal].room:
            watches += 2 * store.occurrences[literal].room + 2
    words = store.counters.used + LITERALS + len(literals)
    return watches <= len(store.watches) and words <= len(store.arena)


@helper
def insert(store: DratStore, literals: Array) -> None:
    """Store a clause of two literals or more, and watch the first two."""
    counters, arena, clause = store.counters, store.arena, store.counters.used
    counters.used += LITERALS + len(literals)
    counters.live += LITERALS + len(literals)
    bucket = _bucket(store, literals)
    arena[clause + SIZE], arena[clause + NEXT_IN_BUCKET] = len(literals), store.buckets[bucket]
    store.buckets[bucket] = clause
    for place, literal in enumerate(literals):
        arena[clause + LITERALS + place], occurrences = literal, store.occurrences[literal]
        if occurrences.count == occurrences.room:
            for at in range(occurrences.watching):
                store.watches[counters.watches_used + at] = store.watches[occurrences.start + at]
            occurrences.start, occurrences.room = counters.watches_used, 2 * occurrences.room + 2
            counters.watches_used += occurrences.room
        occurrences.earliest = occurrences.earliest if occurrences.count else clause
        occurrences.count += 1
    watch(store, literals[0], clause << CLAUSE_SHIFT | literals[1])
    watch(store, literals[1], clause << CLAUSE_SHIFT | literals[0])


@helper
def watch(store: DratStore, literal: int, word: int) -> None:
    occurrences = store.occurrences[literal]
    store.watches[occurrences.start + occurrences.watching] = word
    occurrences.watching += 1


@helper
def find(store: DratStore, literals: Array) -> int:
    """A clause with just these literals, which must be marked; or END."""
    arena, clause = store.arena, signed(store.buckets[_bucket(store, literals)])
    while clause != END:
        is_same = arena[clause + SIZE] == len(literals)
        for place in range(len(literals) if is_same else 0):
            is_same &= store.marks[arena[clause + LITERALS + place]]
        if is_same:
            break
        clause = arena[clause + NEXT_IN_BUCKET]
    return clause


@helper
def remove(store: DratStore, clause: int) -> None:
    """It stays in its bucket, where no size matches it, until the next move."""
    literals = literals_of(store.arena, clause)
    for literal in literals:
        store.occurrences[literal].count -= 1
    for literal in literals[:2]:
        occurrences = store.occurrences[literal]
        occurrences.watching -= 1
        at = last = occurrences.start + occurrences.watching
        while store.watches[at] >> CLAUSE_SHIFT != clause:
            at -= 1
        store.watches[at] = store.watches[last]
    store.arena[clause + SIZE] = -len(literals)
    store.counters.live -= LITERALS + len(literals)


@helper
def _bucket(store: DratStore, literals: Array) -> int:
    return digest(literals) & len(store.buckets) - 1


@helper
def digest(literals: Array) -> int:
    """A hash that does not depend on the order of the literals."""
    total = 0
    for literal in literals:
        total += literal * (literal + 0x9E3779B1) * (literal ^ 0x5BD1E995)
    return (total ^ total >> 29) * 0x2545F4914F6CDD1D >> 32
