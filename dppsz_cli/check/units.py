"""The proof checker's own unit propagation. What it assumes stays, for the next lemma to reuse."""

from dppsz_cli.check.store import CLAUSE_SHIFT, END, LITERALS, SIZE, DratStore, watch
from dppsz_cli.jit import Array, helper

_LITERAL_MASK = (1 << CLAUSE_SHIFT) - 1


@helper
def make_true(store: DratStore, literal: int, clause: int) -> None:
    store.values[literal], store.values[literal ^ 1] = 1, -1
    store.causes[literal].level, store.causes[literal].clause = store.counters.level, clause
    store.trail[store.counters.assigned] = literal
    store.counters.assigned += 1


@helper
def refutes(store: DratStore, literals: Array, spared: int) -> bool:
    """Whether making them false, but for one, ends in a conflict. If not, that is a new level."""
    counters, is_conflict = store.counters, False
    store.level_starts[counters.level] = counters.assigned
    counters.level += 1
    for literal in literals:
        if literal != spared:
            is_conflict |= store.values[literal] > 0
            if store.values[literal] == 0:
                make_true(store, literal ^ 1, END)
    is_conflict = is_conflict or finds_conflict(store)
    if is_conflict or counters.assigned == store.level_starts[counters.level - 1]:
        undo(store, counters.level - 1)
    return is_conflict


@helper
def undo(store: DratStore, level: int) -> None:
    """Keep at most so many assumptions."""
    counters = store.counters
    if level < counters.level:
        for literal in store.trail[store.level_starts[level] : counters.assigned]:
            store.values[literal] = store.values[literal ^ 1] = 0
        counters.level, counters.assigned = level, store.level_starts[level]
        counters.propagated = counters.assigned


@helper
def finds_conflict(store: DratStore) -> bool:
    counters = store.counters
    while counters.propagated < counters.assigned:
        counters.propagated += 1
        if _visit(store, store.trail[counters.propagated - 1] ^ 1):
            return True
    return False


@helper
def _visit(store: DratStore, falsified: int) -> bool:
    """The list is read backwards, so that the watch which fills a gap has been seen."""
    arena, values, occurrences = store.arena, store.values, store.occurrences[falsified]
    watches, is_conflict = store.watches[occurrences.start :], False
    waiting = _sift(store, falsified, watches[: occurrences.watching])
    while waiting and not is_conflict:
        waiting -= 1
        at = store.sifted[waiting]
        word = watches[at]
        clause, other = word >> CLAUSE_SHIFT, word & _LITERAL_MASK
        first = clause + LITERALS
        place, last = first + 2, first + arena[clause + SIZE]
        while place < last and values[arena[place]] < 0:
            place += 1
        if place < last:
            watch(store, arena[place], word)
            arena[first], arena[first + 1], arena[place] = other, arena[place], falsified
            occurrences.watching -= 1
            watches[at] = watches[occurrences.watching]
        elif values[other] == 0:
            make_true(store, other, clause)
        else:
            is_conflict = values[other] < 0
    return is_conflict


@helper
def _sift(store: DratStore, falsified: int, watches: Array) -> int:
    """Note the watches whose clauses may be open, and give each its other watched literal.

    No branch depends on a value, since a CPU cannot foresee them.
    """
    arena, values, sifted = store.arena, store.values, store.sifted
    unblocked = kept = 0
    for at, word in enumerate(watches):
        sifted[unblocked] = at
        unblocked += values[word & _LITERAL_MASK] <= 0
    for at in sifted[:unblocked]:
        clause = watches[at] >> CLAUSE_SHIFT
        other = arena[clause + LITERALS] ^ arena[clause + LITERALS + 1] ^ falsified
        watches[at], sifted[kept] = clause << CLAUSE_SHIFT | other, at
        kept += values[other] <= 0
    return kept
