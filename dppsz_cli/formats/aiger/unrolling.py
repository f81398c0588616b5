"""A circuit as clauses, frame by frame.

Checkpoints and proofs refer to the translation of a circuit without latches: it must not change.
"""

from dataclasses import replace
from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.aig import ONE, ZERO, Aig
from dppsz_cli.errors import InputError, LimitError
from dppsz_cli.formats.aiger.graph import Graph, GraphCounts, Node, conjoin, with_room
from dppsz_cli.formats.aiger.tseitin import encode, number_of
from dppsz_cli.formula import MAX_VARIABLES, Formula
from dppsz_cli.jit import ROWS, Array, Bools, Int32s, kernel, record, records, room

HAS_LATCHES = "this design has latches; 'dppsz bmc' checks it frame by frame"


class Frame(NamedTuple):
    first_input: int  # its DIMACS number; the others follow
    held: int  # the graph's literal for "all constraints hold", …
    bad: int  # … and that for "some property is true"


def translate(aig: Aig) -> Formula:
    """Its first variables are the inputs. A model makes a property true under the constraints."""
    if len(aig.nexts):
        raise InputError(HAS_LATCHES)
    unrolling = Unrolling(aig)
    frame = unrolling.add_frame()
    root = unrolling.all_of(np.array([frame.held, frame.bad], np.int32))
    unrolling.finish()
    return replace(unrolling.asserting(root), circuit=aig)


class Unrolling:
    """The first variables are the initial values of the latches that have no reset value."""

    def __init__(self, aig: Aig) -> None:
        self.variables, self._aig = 0, aig
        nothing = np.zeros(1, np.int32)
        counts = record(GraphCounts, nodes=1)
        self._graph = Graph(counts, records(Node, 1), np.zeros(1, np.int8), nothing, nothing)
        self._in_cone, self._literals = room(aig.size, np.bool_), room(aig.size, np.int32)
        roots = np.append(aig.properties, aig.constraints)
        _mark_cone(aig.gates, aig.nexts, roots, self._in_cone, room(aig.size, np.int32))
        self._state = aig.resets.copy()
        self._state[aig.resets > ONE] = self._new_leaves(int(np.count_nonzero(aig.resets > ONE)))

    def add_frame(self) -> Frame:
        aig, first_input = self._aig, self.variables + 1
        spare = aig.size + len(aig.properties) + len(aig.constraints) + 2
        self._graph = with_room(self._graph, spare)
        self._literals[1 : aig.first_gate] = np.append(self._new_leaves(aig.inputs), self._state)
        _copy_gates(self._graph, aig.gates, self._in_cone, self._literals)
        self._state = self._copies_of(aig.nexts)
        held = self.all_of(self._copies_of(aig.constraints))
        return Frame(first_input, held, self.all_of(self._copies_of(aig.properties) ^ 1) ^ 1)

    def finish(self) -> None:
        """No gate will be added, so the memory for that can go to the clauses."""
        self._graph = self._graph._replace(slots=np.zeros(0, np.int32))
        del self._literals, self._in_cone

    def all_of(self, literals: Array) -> int:
        return _conjoin_all(self._graph, literals)

    def defining(self, literal: int) -> tuple[Formula, int]:
        """The clauses that the literal still needs, and its DIMACS number; 0 if it is constant."""
        clauses = encode(self._graph, literal, self.variables, is_asserted=False)
        self.variables = clauses.variables
        return clauses, number_of(self._graph, literal)

    def asserting(self, literal: int) -> Formula:
        clauses = encode(self._graph, literal, self.variables, is_asserted=True)
        self.variables = clauses.variables
        return clauses

    def _copies_of(self, literals: Array) -> Array:
        return np.asarray(self._literals[literals >> 1] ^ literals & 1)

    def _new_leaves(self, count: int) -> Array:
        if self.variables + count > MAX_VARIABLES:
            raise LimitError(f"as clauses the circuit has over {MAX_VARIABLES:,} variables")
        graph = self._graph = with_room(self._graph, count)
        first, places = graph.counts.nodes, np.arange(count, dtype=np.int32)
        graph.variables[first : first + count] = self.variables + 1 + places
        graph.counts.nodes, self.variables = first + count, self.variables + count
        return np.asarray(2 * (first + places))


@kernel
def _mark_cone(
    gates: Annotated[Int32s, ROWS], nexts: Int32s, roots: Int32s, in_cone: Bools, stack: Int32s
) -> None:
    """The cone of influence: all that the roots read, in any frame."""
    first_gate = len(in_cone) - len(gates)
    first_latch = first_gate - len(nexts)
    for root in roots:
        stack[0], height, in_cone[root >> 1] = root >> 1, int(not in_cone[root >> 1]), True
        while height:
            height -= 1
            variable, left, right = stack[height], ZERO, ZERO
            if variable >= first_gate:
                left, right = gates[variable - first_gate, 0], gates[variable - first_gate, 1]
            elif variable >= first_latch:
                left = nexts[variable - first_latch]
            for operand in (left >> 1, right >> 1):
                if not in_cone[operand]:
                    stack[height], height, in_cone[operand] = operand, height + 1, True


@kernel
def _copy_gates(
    graph: Graph, gates: Annotated[Int32s, ROWS], in_cone: Bools, literals: Int32s
) -> None:
    first = len(literals) - len(gates)
    for gate in range(len(gates)):
        if in_cone[first + gate]:
            x, y = gates[gate, 0], gates[gate, 1]
            literals[first + gate] = conjoin(
                graph, literals[x >> 1] ^ x & 1, literals[y >> 1] ^ y & 1
            )


@kernel
def _conjoin_all(graph: Graph, literals: Int32s) -> int:
    product = ONE
    for literal in literals:
        product = conjoin(graph, product, int(literal))
    return product
