"""Collecting the store's garbage, and giving it more room."""

import numpy as np

from dppsz_cli.formula import literals_of
from dppsz_cli.jit import extended, kernel, release, room
from dppsz_cli.simplify.clauses import Clauses
from dppsz_cli.simplify.store import Store, all_clauses, capacity, pack_lists


def collected(store: Store) -> Store:
    """Without the clauses that are gone, and with the room that was lacking. The order stays."""
    _compact(store)
    counters, cnf, n = store.counters, store.cnf, store.cnf.variables
    clauses, literals = counters.clauses, int(cnf.starts[counters.clauses])
    needed = clauses + counters.lacking_clauses, literals + counters.lacking_literals
    counters.lacking_clauses = counters.lacking_literals = 0
    m, size = capacity(*needed)
    if 2 * len(store.tags) < needed[0] + m or 2 * len(cnf.literals) < needed[1] + size:
        release(store.pool)
        store = store._replace(
            cnf=cnf._replace(
                literals=extended(cnf.literals, size, literals),
                starts=extended(cnf.starts, m + 1, clauses + 1),
            ),
            tags=extended(store.tags, m, clauses),
            signatures=extended(store.signatures, m, clauses),
            is_gone=room(m, np.bool_),
            pool=room(size + size // 4 + 2 * n, np.int32),
        )
    # Each clause that there is room for may end up on the stack.
    if len(store.stack) < (
        words := counters.stacked + len(store.cnf.literals) + len(store.tags) + 8 * n
    ):
        store = store._replace(stack=extended(store.stack, 2 * words, counters.stacked))
    _relist(store)
    return store


def dissolved(store: Store) -> Clauses:
    """The live clauses, in the store's own memory. It must not be used again."""
    for items in (store.pool, store.occurrences, store.stack):
        release(items)
    _compact(store)
    release(store.signatures)
    return all_clauses(store)


@kernel
def _compact(store: Store) -> None:
    counters, cnf, kept, end, subsumed = store.counters, store.cnf, 0, 0, 0
    for clause in range(counters.clauses):
        if not store.is_gone[clause]:
            start = end
            for literal in literals_of(cnf, clause):
                cnf.literals[end] = literal
                end += 1
            cnf.starts[kept], store.is_gone[kept] = start, False
            store.tags[kept], store.signatures[kept] = store.tags[clause], store.signatures[clause]
            kept, subsumed = kept + 1, subsumed + (clause < counters.subsumed)
    counters.ticks += counters.clauses + 2 * end
    cnf.starts[kept], counters.clauses, counters.subsumed = end, kept, subsumed


@kernel
def _relist(store: Store) -> None:
    pack_lists(store)
