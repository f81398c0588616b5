"""Classes of equivalent literals, as a forest (union-find)."""

import numpy as np

from dppsz_cli.jit import Array, Int32s, helper
from dppsz_cli.simplify.clauses import IRREDUNDANT
from dppsz_cli.simplify.store import Store, commit, draft


def new_classes(store: Store) -> Array:
    """Each variable's parent, a literal."""
    return np.arange(0, 2 * store.counters.variables, 2, dtype=np.int32)


@helper
def representative(parents: Int32s, literal: int) -> int:
    while parents[literal >> 1] >> 1 != literal >> 1:
        parent = parents[literal >> 1]
        parents[literal >> 1] = parents[parent >> 1] ^ (parent & 1)
        literal = parents[literal >> 1] ^ (literal & 1)
    return literal


@helper
def join(parents: Int32s, child: int, parent: int) -> None:
    """Two representatives of different variables."""
    assert parents[child >> 1] == child & ~1 and child >> 1 != parent >> 1
    parents[child >> 1] = parent ^ (child & 1)


@helper
def commit_pair(store: Store, first: int, second: int) -> None:
    draft(store, first)
    draft(store, second)
    commit(store, IRREDUNDANT)
