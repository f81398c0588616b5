"""A graph of gates that only grows, with constants propagated and equal gates hashed.

Each node is an if-then-else: three ANDs that form one, an XOR or an adder's carry become a single
node. An AND has ZERO as its last operand, and a leaf has it as all three.
"""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.aig import ONE, ZERO
from dppsz_cli.jit import Array, Int8s, Int32, Int32s, extended, helper, kernel, room

SHARED = 2  # readers, at which their count stops


class Node:
    condition: Int32
    then: Int32
    otherwise: Int32


class GraphCounts:
    nodes: int


class Graph(NamedTuple):
    counts: GraphCounts
    nodes: Annotated[Array, Node]
    readers: Int8s  # by node, as is the next
    variables: Int32s  # its DIMACS number, once it has clauses
    slots: Int32s  # a hash table of nodes


def with_room(graph: Graph, more: int) -> Graph:
    used = graph.counts.nodes
    if used + more <= len(graph.nodes):
        return graph
    size = used + max(more, used)
    if size >= 2**30:  # literals have 31 bits
        raise MemoryError
    by_node = graph.nodes, graph.readers, graph.variables
    nodes, readers, variables = (extended(own, size, used) for own in by_node)
    graph = Graph(graph.counts, nodes, readers, variables, room(size + size // 2, np.int32))
    _hash_all(graph)
    return graph


@kernel
def _hash_all(graph: Graph) -> None:
    for number in range(graph.counts.nodes):
        node = graph.nodes[number]
        if node.condition != ZERO:
            graph.slots[_slot(graph, node.condition, node.then, node.otherwise)] = number


@helper
def conjoin(graph: Graph, x: int, y: int) -> int:
    """The literal for x ∧ y. It makes at most one node."""
    if x & y & 1 and _is_and(graph, x) and _is_and(graph, y):
        one, other = graph.nodes[x >> 1], graph.nodes[y >> 1]
        for pairing in range(4):
            p, q = (one.condition, one.then) if pairing & 1 else (one.then, one.condition)
            r, s = (other.condition, other.then) if pairing & 2 else (other.then, other.condition)
            if p == r ^ 1:
                return _choose(graph, p, q, s) ^ 1
            # An adder's carry: unless two bits differ, it is either of them.
            if _is_xor_of(graph, r, p, q):
                return _choose(graph, r, s, p) ^ 1
            if _is_xor_of(graph, p, r, s):
                return _choose(graph, p, q, r) ^ 1
    x, y = min(x, y), max(x, y)
    if x == ZERO or x == y ^ 1:
        return ZERO
    return y if x == ONE or x == y else _node(graph, x, y, ZERO)


@helper
def _is_and(graph: Graph, literal: int) -> bool:
    node = graph.nodes[literal >> 1]
    return bool(node.condition != ZERO and node.otherwise == ZERO)


@helper
def _is_xor_of(graph: Graph, literal: int, x: int, y: int) -> bool:
    node = graph.nodes[literal >> 1]  # an XNOR of two positive literals, if any
    is_over_both = node.condition == min(x, y) & ~1 and node.then == max(x, y) & ~1
    return bool(is_over_both and node.otherwise == node.then ^ 1 and (literal ^ x ^ y) & 1)


@helper
def _choose(graph: Graph, condition: int, then: int, otherwise: int) -> int:
    """Of the forms of one function it takes the one with the least literals first."""
    if then == otherwise:
        return then
    if then == otherwise ^ 1 and then < condition:
        condition, then, otherwise = then, condition, condition ^ 1
    if condition & 1:
        condition, then, otherwise = condition ^ 1, otherwise, then
    sign = then & 1
    return _node(graph, condition, then ^ sign, otherwise ^ sign) ^ sign


@helper
def _node(graph: Graph, condition: int, then: int, otherwise: int) -> int:
    slot = _slot(graph, condition, then, otherwise)
    if not graph.slots[slot]:
        node = graph.nodes[graph.counts.nodes]
        node.condition, node.then, node.otherwise = condition, then, otherwise
        graph.slots[slot] = graph.counts.nodes
        graph.counts.nodes += 1
        for operand in (condition >> 1, then >> 1, otherwise >> 1):
            graph.readers[operand] = min(graph.readers[operand] + 1, SHARED)
    return int(2 * graph.slots[slot])


@helper
def _slot(graph: Graph, condition: int, then: int, otherwise: int) -> int:
    digest = ((condition * 0x9E3779B1 + then) * 0x85EBCA77 + otherwise) * 0x2545F4914F6CDD1D
    slot = (digest >> 32 & 2**31 - 1) * len(graph.slots) >> 31
    while graph.slots[slot]:
        node = graph.nodes[graph.slots[slot]]
        if node.condition == condition and node.then == then and node.otherwise == otherwise:
            break
        slot = slot + 1 if slot + 1 < len(graph.slots) else 0
    return slot
