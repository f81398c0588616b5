"""Subsumption, and strengthening by self-subsuming resolution (Eén and Biere, SAT 2005)."""

from collections.abc import Iterator

from dppsz_cli.formula import literals_of
from dppsz_cli.jit import Int32s, helper, kernel, signed
from dppsz_cli.simplify.clauses import IRREDUNDANT
from dppsz_cli.simplify.store import (
    END,
    Store,
    discard,
    gather,
    may_go_on,
    occurrences_of,
    set_marks,
    strengthen,
)
from dppsz_cli.simplify.workspace import Workspace

_MOST_OCCURRENCES = 1000


def subsume(work: Workspace) -> Iterator[None]:
    """Try each clause from `counters.subsumed` on against the others."""
    while work.go_on() and work.counters.subsumed < work.counters.clauses:
        _subsume(work.store, work.scratch(), work.pause)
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
    while store.counters.subsumed < store.counters.clauses and may_go_on(store, until):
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
    store.counters.subsumed -= store.counters.lacking_clauses > 0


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
