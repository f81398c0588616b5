"""The graph of the binary clauses: (a ∨ b) gives ¬a → b and ¬b → a."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import Cnf, list_occurrences
from dppsz_cli.jit import Int32s, UInt32s, view_helper


class Graph(NamedTuple):
    starts: UInt32s
    targets: UInt32s


def implication_graph(cnf: Cnf) -> Graph:
    pairs = cnf.literals[cnf.starts[:-1][cnf.lengths == 2, None] + np.arange(2)].ravel()
    # As clauses of one literal, so that each literal's list holds the places of its negation.
    singles = cnf._replace(
        literals=pairs ^ np.uint32(1), starts=np.arange(len(pairs) + 1, dtype=np.uint32)
    )
    starts, places = list_occurrences(singles)
    return Graph(starts, pairs[places ^ 1])


@view_helper
def implied_by(graph: Graph, literal: int) -> Int32s:
    return graph.targets[graph.starts[literal] : graph.starts[literal + 1]]
