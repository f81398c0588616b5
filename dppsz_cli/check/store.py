"""The proof checker's clauses: found by their literals for deletion, and watched for propagation.

Watch lists and hash chains are linked through the clauses themselves, so only the arena grows.
"""

from typing import Any, NamedTuple

import numpy as np

from dppsz_cli.jit import Array, Bools, Int8s, Int32s, helper, kernel, record, signed

# A clause's header. A watch is a clause plus 0 or 1: that many places on from NEXT_WATCH is the
# next watch in its list, and from LITERALS its literal.
SIZE, STATUS, NEXT_IN_BUCKET, NEXT_WATCH, LITERALS = 0, 1, 2, 3, 5
LIVE, DELETED, REASON = range(3)
END = 0  # no clause starts here
_SPARE = 2**18


class Ledger:
    used: int
    live: int  # words in clauses that are not deleted
    assigned: int
    propagated: int
    length: int  # literals in `Store.clause`
    steps: int
    refuted: bool


class Store(NamedTuple):
    ledger: Ledger
    arena: Int32s
    buckets: Int32s
    watches: Int32s  # by literal; literal 2v is the variable v, 2v + 1 its negation
    values: Int8s
    marks: Bools
    trail: Int32s
    clause: Int32s  # the step at hand, without repeats


def new_store() -> Store:
    kinds = (np.int32, np.int32, np.int32, np.int8, np.bool_, np.int32, np.int32)
    return Store(record(Ledger, used=2), *(np.zeros(0, kind) for kind in kinds))


def with_room(store: Store, variables: int, words: int) -> Store:
    """A store that can take these variables and this many more words."""
    if 2 * variables + 2 > len(store.values):
        size = max(2 * variables + 2, 2 * len(store.values))
        names = ("watches", "values", "marks", "trail", "clause")
        longer: dict[str, Any] = {name: _extended(getattr(store, name), size) for name in names}
        store = store._replace(**longer)
    if store.ledger.used + words > len(store.arena):
        size = 2 * (int(store.ledger.live) + words) + _SPARE
        if size >= 2**31:
            raise MemoryError
        buckets = np.zeros(1 << (size // 8).bit_length(), np.int32)
        old, store = store.arena, store._replace(arena=np.zeros(size, np.int32), buckets=buckets)
        store.watches[:] = END
        _move_in(store, old)
    return store


def _extended(array: Array, size: int) -> Array:
    longer = np.zeros(size, array.dtype)
    longer[: len(array)] = array
    return longer


@kernel
def _move_in(store: Store, old: Int32s) -> None:
    clause, end = 2, store.ledger.used
    store.ledger.used, store.ledger.live = 2, 0
    while clause < end:
        if old[clause + STATUS] != DELETED:
            literals = old[clause + LITERALS : clause + LITERALS + old[clause + SIZE]]
            store.arena[insert(store, literals) + STATUS] = old[clause + STATUS]
        clause += footprint(old[clause + SIZE])


@helper
def footprint(size: int) -> int:
    """Clauses start at even places, which leaves a watch its lowest bit."""
    return (LITERALS + size + 1) & ~1


@helper
def insert(store: Store, literals: Array) -> int:
    """Store a clause and watch its first two literals."""
    arena, clause = store.arena, store.ledger.used
    store.ledger.used += footprint(len(literals))
    store.ledger.live += footprint(len(literals))
    arena[clause + SIZE], arena[clause + STATUS] = len(literals), LIVE
    for place, literal in enumerate(literals):
        arena[clause + LITERALS + place] = literal
    bucket = _bucket(store, literals)
    arena[clause + NEXT_IN_BUCKET], store.buckets[bucket] = store.buckets[bucket], clause
    for side in range(2 if len(literals) > 1 else 0):
        arena[clause + NEXT_WATCH + side] = store.watches[literals[side]]
        store.watches[literals[side]] = clause + side
    return clause


@helper
def delete(store: Store, literals: Array) -> None:
    """Delete one clause with just these literals, which must be marked.

    As in drat-trim, a clause that is not there, or that implied a unit, is passed over. That only
    leaves more clauses for a RAT step to answer to.
    """
    arena, bucket = store.arena, _bucket(store, literals)
    previous, clause = END, signed(store.buckets[bucket])
    while clause != END:
        is_same = arena[clause + SIZE] == len(literals) and arena[clause + STATUS] == LIVE
        for place in range(len(literals) if is_same else 0):
            is_same &= store.marks[arena[clause + LITERALS + place]]
        if is_same:
            arena[clause + STATUS] = DELETED
            store.ledger.live -= footprint(len(literals))
            if previous == END:
                store.buckets[bucket] = arena[clause + NEXT_IN_BUCKET]
            else:
                arena[previous + NEXT_IN_BUCKET] = arena[clause + NEXT_IN_BUCKET]
            return
        previous, clause = clause, arena[clause + NEXT_IN_BUCKET]


@helper
def _bucket(store: Store, literals: Array) -> int:
    """A hash that does not depend on the order of the literals."""
    total = 0
    for literal in literals:
        mixed = literal * 0x2545F4914F6CDD1D
        total += (mixed ^ mixed >> 29) * 0x2545F4914F6CDD1D
    return total >> 32 & len(store.buckets) - 1
