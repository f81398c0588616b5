"""Subsumption, and strengthening by self-subsuming resolution (Eén and Biere, SAT 2005)."""

from collections.abc import Iterator

import numpy as np

from dppsz_cli.formula import literals_of
from dppsz_cli.jit import CALL_TICKS, Int32s, helper, kernel, room, signed
from dppsz_cli.simplify.clauses import IRREDUNDANT
from dppsz_cli.simplify.store import (
    END,
    Store,
    discard,
    gather,
    occurrences_of,
    set_marks,
    strengthen,
)

_MOST_OCCURRENCES = 1000


def subsume(store: Store, first: int, ticks: int) -> Iterator[None]:
    """Try each clause from `first` on against the others."""
    counters, found = store.counters, room(len(store.tags), np.int32)
    counters.subsumed, until = first, counters.ticks + ticks
    while counters.subsumed < counters.clauses and counters.ticks < until:
        _subsume(store, found, min(until, counters.ticks + CALL_TICKS))
        yield


@kernel
def drop_duplicate_binaries(store: Store) -> None:
    """This takes linear time, where subsumption would run out of ticks on long lists."""
    for literal in range(2 * store.counters.variables):
        for is_marking in (True, False):
            for clause in occurrences_of(store, literal):
                literals = literals_of(store.cnf, clause)
                if len(literals) == 2 and not store.is_gone[clause]:
                    other = literals[0] ^ literals[1] ^ literal
                    if is_marking and store.marks[other]:
                        discard(store, clause)
                    store.marks[other] = is_marking
        store.counters.ticks += 6 * store.occurrences[literal].size


@kernel
def _subsume(store: Store, found: Int32s, until: int) -> None:
    while store.counters.subsumed < store.counters.clauses and store.counters.ticks < until:
        subsume_next(store, found)


@helper
def subsume_next(store: Store, found: Int32s) -> None:
    """Try the next clause against all that hold its rarest variable."""
    clause = store.counters.subsumed
    store.counters.subsumed += 1
    signature, literals = store.signatures[clause], literals_of(store.cnf, clause)
    if store.is_gone[clause] or store.tags[clause] != IRREDUNDANT:
        return
    rarest, fewest = END, _MOST_OCCURRENCES
    for literal in literals:
        if store.counts[literal] + store.counts[literal ^ 1] < fewest:
            rarest, fewest = signed(literal), store.counts[literal] + store.counts[literal ^ 1]
    store.counters.ticks += 4 * len(literals)
    if rarest == END:
        return
    set_marks(store, clause, True)
    for other in found[: gather(store, rarest ^ 1, found, gather(store, rarest, found, 0))]:
        if other != clause and not signature & ~store.signatures[other]:
            _compare(store, other, len(literals))
    set_marks(store, clause, False)


@helper
def _compare(store: Store, other: int, size: int) -> None:
    """Subsume or strengthen the other clause by the marked one, which has that size."""
    same, opposite = 0, END
    for literal in literals_of(store.cnf, other):
        same += store.marks[literal]
        if store.marks[literal ^ 1]:
            opposite = signed(literal)
        store.counters.ticks += 3
    if same == size:
        discard(store, other)
    elif same == size - 1 and opposite != END:
        strengthen(store, other, opposite)
