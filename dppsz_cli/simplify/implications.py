"""The graph of the binary clauses: (a ∨ b) gives ¬a → b and ¬b → a."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import literals_of
from dppsz_cli.jit import Int32s, UInt32s, kernel, room, view_helper
from dppsz_cli.simplify.store import Store


class Graph(NamedTuple):
    starts: UInt32s
    targets: UInt32s


def implication_graph(store: Store) -> Graph:
    counters = store.counters
    graph = Graph(
        room(2 * counters.variables + 1, np.uint32), room(2 * counters.clauses, np.uint32)
    )
    _link(store, graph)
    return Graph(graph.starts, graph.targets[: graph.starts[-1]])


@kernel
def _link(store: Store, graph: Graph) -> None:
    """A counting sort: each start is first set to its list's end, then counted down."""
    starts = graph.starts
    for is_filling in (False, True):
        for clause in range(store.counters.clauses - 1, -1, -1):
            literals = literals_of(store.cnf, clause)
            if len(literals) == 2 and not store.is_gone[clause]:
                for side in range(2):
                    starts[literals[side] ^ 1] += -1 if is_filling else 1
                    if is_filling:
                        graph.targets[starts[literals[side] ^ 1]] = literals[1 - side]
        for literal in range(1, 0 if is_filling else len(starts)):
            starts[literal] += starts[literal - 1]
    store.counters.ticks += 8 * store.counters.clauses + len(starts)


@view_helper
def implied_by(graph: Graph, literal: int) -> Int32s:
    return graph.targets[graph.starts[literal] : graph.starts[literal + 1]]
