"""The proof checker's own unit propagation. What it assumes stays, for the next lemma to reuse."""

from dppsz_cli.check.store import CLAUSE_SHIFT, END, LITERALS, SIZE, Store, watch
from dppsz_cli.jit import Array, helper

_LITERAL_MASK = (1 << CLAUSE_SHIFT) - 1


@helper
def make_true(store: Store, literal: int, clause: int) -> None:
    store.values[literal], store.values[literal ^ 1] = 1, -1
    store.causes[literal].level, store.causes[literal].clause = store.ledger.level, clause
    store.trail[store.ledger.assigned] = literal
    store.ledger.assigned += 1


@helper
def refutes(store: Store, literals: Array, spared: int) -> bool:
    """Whether making them false, but for one, ends in a conflict. If not, that is a new level."""
    ledger, is_conflict = store.ledger, False
    store.level_starts[ledger.level] = ledger.assigned
    ledger.level += 1
    for literal in literals:
        if literal != spared:
            is_conflict |= store.values[literal] > 0
            if store.values[literal] == 0:
                make_true(store, literal ^ 1, END)
    is_conflict = is_conflict or finds_conflict(store)
    if is_conflict or ledger.assigned == store.level_starts[ledger.level - 1]:
        undo(store, ledger.level - 1)
    return is_conflict


@helper
def undo(store: Store, level: int) -> None:
    """Keep at most so many assumptions."""
    ledger = store.ledger
    if level < ledger.level:
        for literal in store.trail[store.level_starts[level] : ledger.assigned]:
            store.values[literal] = store.values[literal ^ 1] = 0
        ledger.level, ledger.assigned = level, store.level_starts[level]
        ledger.propagated = ledger.assigned


@helper
def finds_conflict(store: Store) -> bool:
    ledger = store.ledger
    while ledger.propagated < ledger.assigned:
        ledger.propagated += 1
        if _visit(store, store.trail[ledger.propagated - 1] ^ 1):
            return True
    return False


@helper
def _visit(store: Store, falsified: int) -> bool:
    arena, values, watches = store.arena, store.values, store.watches
    holders = store.holders[falsified]
    at, end, is_conflict = holders.start, holders.start + holders.watching, False
    while at < end and not is_conflict:
        word, at = watches[at], at + 1
        if values[word & _LITERAL_MASK] > 0:
            continue
        clause = word >> CLAUSE_SHIFT
        first = clause + LITERALS
        other = arena[first] ^ arena[first + 1] ^ falsified
        watches[at - 1] = word = clause << CLAUSE_SHIFT | other
        if values[other] > 0:
            continue
        place, last = first + 2, first + arena[clause + SIZE]
        while place < last and values[arena[place]] < 0:
            place += 1
        if place == last:
            is_conflict = values[other] < 0
            if not is_conflict:
                make_true(store, other, clause)
        elif values[arena[place]] > 0:
            watches[at - 1] = clause << CLAUSE_SHIFT | arena[place]
        else:
            watch(store, arena[place], word)
            arena[first], arena[first + 1], arena[place] = other, arena[place], falsified
            at, end = at - 1, end - 1
            watches[at] = watches[end]
    holders.watching = end - holders.start
    return is_conflict
