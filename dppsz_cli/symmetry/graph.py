"""A formula as a graph with the same symmetries.

The literals are its first nodes, and each clause of over two literals is a further one. A binary
clause is an edge. The edge between a literal and its negation is not stored.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import clauses_of, literals_of
from dppsz_cli.jit import Int32s, kernel, room, view_helper
from dppsz_cli.symmetry.clause_set import ClauseSet


class Graph(NamedTuple):
    literals: int
    starts: Int32s
    neighbours: Int32s


def new_graph(clauses: ClauseSet) -> Graph:
    cnf = clauses.cnf
    long = ((cnf.lengths > 2) & ~clauses.is_repeat).nonzero()[0].astype(np.int32)
    nodes, edges = room(cnf.clauses, np.int32), len(cnf.literals) + int(cnf.lengths[long].sum())
    nodes[long] = 2 * cnf.variables + np.arange(len(long))
    starts = room(2 * cnf.variables + len(long) + 1, np.int32)
    graph = Graph(2 * cnf.variables, starts, room(edges, np.int32))
    _connect(clauses, long, nodes, graph)
    return graph


@view_helper
def neighbours_of(graph: Graph, node: int) -> Int32s:
    return graph.neighbours[graph.starts[node] : graph.starts[node + 1]]


@kernel
def _connect(clauses: ClauseSet, long: Int32s, nodes: Int32s, graph: Graph) -> None:
    end = 0
    for literal in range(graph.literals):
        for clause in clauses_of(clauses.occurrences, literal):
            if not clauses.is_repeat[clause]:
                own = literals_of(clauses.cnf, clause)
                graph.neighbours[end] = (
                    nodes[clause] if len(own) > 2 else own[1 if own[0] == literal else 0]
                )
                end += 1
        graph.starts[literal + 1] = end
    for clause in long:
        for member in literals_of(clauses.cnf, clause):
            graph.neighbours[end] = member
            end += 1
        graph.starts[nodes[clause] + 1] = end
