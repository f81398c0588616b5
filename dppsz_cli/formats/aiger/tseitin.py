"""Clauses for the nodes that a literal depends on. They fix each node's value, so counts hold."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.aig import ONE, ZERO
from dppsz_cli.errors import LimitError
from dppsz_cli.formats.aiger.graph import SHARED, Graph
from dppsz_cli.formula import MAX_VARIABLES, Formula
from dppsz_cli.jit import Int32s, UInt32s, helper, kernel, record, room

_LISTED = -1  # in place of a node's variable


class Written:
    clauses: int
    literals: int


class _Output(NamedTuple):
    written: Written
    literals: Int32s
    starts: UInt32s


def encode(graph: Graph, root: int, variables: int, is_asserted: bool) -> Formula:
    """Only nodes that have no clauses yet get some. Their variables come after those."""
    found, operands = (room(graph.counts.nodes + 3, np.int32) for _ in range(2))
    count, arity = _list_cone(graph, root >> 1, found, operands)
    if variables + count > MAX_VARIABLES:
        raise LimitError(f"as clauses the circuit has over {MAX_VARIABLES:,} variables")
    (found := found[:count]).sort()
    graph.variables[found] = np.arange(variables + 1, variables + count + 1, dtype=np.int32)
    output = _Output(record(Written), room(4 * arity + 1, np.int32), room(2 * arity + 2, np.uint32))
    _encode(graph, found, operands, output)
    clauses, literals = output.written.clauses, output.written.literals
    if is_asserted and root != ONE:  # for ZERO, the clause is empty
        output.literals[literals] = number_of(graph, root)
        clauses, literals = clauses + 1, literals + (root != ZERO)
        output.starts[clauses] = literals
    return Formula(variables + count, output.literals[:literals], output.starts[: clauses + 1])


def number_of(graph: Graph, literal: int) -> int:
    return int(graph.variables[literal >> 1]) * (1 - 2 * (literal & 1))


@kernel
def _list_cone(graph: Graph, root: int, found: Int32s, operands: Int32s) -> tuple[int, int]:
    """Return how many nodes lack clauses, and how many operands those have."""
    count = taken = arity = 0
    if root and not graph.variables[root]:
        found[0], graph.variables[root], count = root, _LISTED, 1
    while taken < count:
        for operand in operands[: _list_operands(graph, found[taken], operands)]:
            arity += 1
            if not graph.variables[operand >> 1]:
                found[count], graph.variables[operand >> 1] = operand >> 1, _LISTED
                count += 1
        taken += 1
    return count, arity


@helper
def _list_operands(graph: Graph, number: int, operands: Int32s) -> int:
    """An AND takes in the ANDs that nothing else reads."""
    node = graph.nodes[number]
    operands[0], operands[1], operands[2] = node.condition, node.then, node.otherwise
    if node.otherwise != ZERO:
        return 3
    at, count = 0, 2
    while at < count:
        inner = operands[at] >> 1
        is_private = graph.readers[inner] < SHARED and not graph.variables[inner]
        if is_private and not operands[at] & 1 and graph.nodes[inner].otherwise == ZERO:
            operands[at], operands[count] = graph.nodes[inner].condition, graph.nodes[inner].then
            count += 1
        else:
            at += 1
    return count


@kernel
def _encode(graph: Graph, found: Int32s, operands: Int32s, output: _Output) -> None:
    for node in found:
        count, gate = _list_operands(graph, node, operands), graph.variables[node]
        for at, operand in enumerate(operands[:count]):
            operands[at] = graph.variables[operand >> 1] * (1 - 2 * (operand & 1))
        if graph.nodes[node].otherwise == ZERO:
            for operand in operands[:count]:
                _put(output, -gate, False)
                _put(output, operand, True)
            for operand in operands[:count]:
                _put(output, -operand, False)
            _put(output, gate, True)
        else:
            for case in range(4):
                sign = 1 - 2 * (case & 1)
                _put(output, -sign * gate, False)
                _put(output, operands[0] if case & 2 else -operands[0], False)
                _put(output, sign * operands[1 + (case >> 1)], True)


@helper
def _put(output: _Output, literal: int, is_last: bool) -> None:
    written = output.written
    output.literals[written.literals] = literal
    written.literals += 1
    if is_last:
        written.clauses += 1
        output.starts[written.clauses] = written.literals
