"""The proof checker's own unit propagation."""

from dppsz_cli.check.store import DELETED, END, LITERALS, NEXT_WATCH, REASON, SIZE, STATUS, Store
from dppsz_cli.jit import helper, signed


@helper
def make_true(store: Store, literal: int) -> bool:
    """Return False if the literal is false already."""
    if store.values[literal] == 0:
        store.values[literal], store.values[literal ^ 1] = 1, -1
        store.trail[store.ledger.assigned] = literal
        store.ledger.assigned += 1
    return bool(store.values[literal] > 0)


@helper
def undo(store: Store, kept: int) -> None:
    for literal in store.trail[kept : store.ledger.assigned]:
        store.values[literal] = store.values[literal ^ 1] = 0
    store.ledger.assigned = store.ledger.propagated = kept


@helper
def finds_conflict(store: Store, for_good: bool) -> bool:
    """Propagate. If that is `for_good`, clauses that imply literals can no longer be deleted."""
    ledger = store.ledger
    while ledger.propagated < ledger.assigned:
        ledger.propagated += 1
        if _visit(store, store.trail[ledger.propagated - 1] ^ 1, for_good):
            return True
    return False


@helper
def _visit(store: Store, falsified: int, for_good: bool) -> bool:
    arena, values = store.arena, store.values
    previous, watch = END, signed(store.watches[falsified])
    while watch != END:
        clause, following = watch & ~1, arena[watch + NEXT_WATCH]
        other = arena[(watch ^ 1) + LITERALS]
        stays = arena[clause + STATUS] != DELETED
        if stays and values[other] <= 0:
            at, end = clause + LITERALS + 2, clause + LITERALS + arena[clause + SIZE]
            while at < end and values[arena[at]] < 0:
                at += 1
            if at < end:
                replacement = arena[at]
                arena[watch + LITERALS], arena[at] = replacement, falsified
                arena[watch + NEXT_WATCH] = store.watches[replacement]
                store.watches[replacement] = watch
                stays = False
            elif not make_true(store, other):
                return True
            elif for_good:
                arena[clause + STATUS] = REASON
        if stays:
            previous = watch
        elif previous == END:
            store.watches[falsified] = following
        else:
            arena[previous + NEXT_WATCH] = following
        watch = following
    return False
