"""Subsumption, and strengthening by self-subsuming resolution (Eén and Biere, SAT 2005)."""

from dppsz_cli.formula import literals_of
from dppsz_cli.jit import Int32s, helper
from dppsz_cli.simplify.store import (
    END,
    NEEDED,
    Store,
    discard,
    gather,
    set_marks,
    strengthen,
)

_MOST_OCCURRENCES = 1000


@helper
def subsume_next(store: Store, found: Int32s) -> None:
    """Try the next clause against all that hold its rarest variable."""
    clause = store.tally.subsumed
    store.tally.subsumed += 1
    entry, literals = store.entries[clause], literals_of(store.cnf, clause)
    if entry.is_gone or entry.tag != NEEDED:
        return
    rarest, fewest = END, _MOST_OCCURRENCES
    for literal in literals:
        if store.counts[literal] + store.counts[literal ^ 1] < fewest:
            rarest, fewest = literal + 0, store.counts[literal] + store.counts[literal ^ 1]
    store.tally.ticks += 4 * len(literals)
    if rarest == END:
        return
    set_marks(store, clause, True)
    for other in found[: gather(store, rarest ^ 1, found, gather(store, rarest, found, 0))]:
        if other != clause and not entry.signature & ~store.entries[other].signature:
            _compare(store, other, len(literals))
    set_marks(store, clause, False)


@helper
def _compare(store: Store, other: int, size: int) -> None:
    """With the marked clause, of that size."""
    same, opposite = 0, END
    for literal in literals_of(store.cnf, other):
        same += store.marks[literal]
        opposite = literal + 0 if store.marks[literal ^ 1] else opposite
        store.tally.ticks += 3
    if same == size:
        discard(store, other)
    elif same == size - 1 and opposite != END:
        strengthen(store, other, opposite)
