"""A circuit's variables as *nodes*, each after its operands, and which of them have been merged.

Node 0 is true, and the inputs come next. A gate is true just where one of its *terms* forces it.
A term is a clause that ends with the gate's own literal, which is positive.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.circuit.derivation import NOBODY
from dppsz_cli.circuit.gates import MOST_CLASH_TESTS, clashes, definitions_in_order
from dppsz_cli.circuit.inputs import Circuit
from dppsz_cli.formula import Cnf, literals_of
from dppsz_cli.jit import Array, Bools, Int32s, UInt32s, helper, kernel, signed, view_helper

TRUE_NODE = 0


class Netlist(NamedTuple):
    """One node more than there are has two operands: the pair that is being compared."""

    inputs: int
    starts: UInt32s  # by node
    terms: UInt32s
    twins: Int32s  # by node: the literal that has taken its place, or else its own


class Design(NamedTuple):
    """All clauses of a circuit, over its nodes. A name is negative where a node is a negation."""

    netlist: Netlist
    definitions: Cnf  # in the order of their gates, each with the gate's literal last
    constraints: Cnf  # the clauses that the gates' values can falsify


def new_design(circuit: Circuit, name_of_true: int, is_proving: bool) -> Design:
    """All definitions must be two-sided."""
    inputs, _, owners = circuit.derivation
    defining, levels = definitions_in_order(circuit), np.zeros(circuit.cnf.variables, np.int32)
    _find_levels(circuit.cnf, owners, defining, levels)
    gates = levels.nonzero()[0]
    variables = np.append(inputs, gates[levels[gates].argsort(kind="stable")])
    cnf, nodes = _over_nodes(circuit, variables, name_of_true)
    defining = defining[nodes[owners[defining]].argsort(kind="stable")]
    definitions = _with_gates_last(gathered(cnf, defining), nodes[owners[defining]])
    own = last_literals(definitions)
    terms = gathered(definitions, (own & 1 == 0).nonzero()[0])
    can_fail = np.zeros(len(own), np.bool_)
    _find_failing(definitions, terms, _first_terms(terms), can_fail)
    constraints = gathered(cnf, np.append((owners == NOBODY).nonzero()[0], defining[can_fail]))
    terms = _with_idle_operands(terms, definitions) if is_proving else terms
    netlist = Netlist(
        len(inputs),
        np.append(terms.starts[_first_terms(terms)], terms.starts[-1:] + 2),
        np.append(terms.literals, np.zeros(2, np.uint32)),
        np.arange(0, 2 * cnf.variables + 2, 2, dtype=np.int32),
    )
    return Design(netlist, definitions, constraints)


def spans(starts: Array, rows: Array) -> tuple[Array, Array]:
    """The places of these rows' items, and where each row starts among them."""
    lengths = (starts[rows + 1] - starts[rows]).astype(np.int64)
    new_starts = np.append(0, lengths.cumsum())
    return np.arange(new_starts[-1]) + (starts[rows] - new_starts[:-1]).repeat(lengths), new_starts


def gathered(cnf: Cnf, clauses: Array) -> Cnf:
    places, starts = spans(cnf.starts, clauses)
    return cnf._replace(literals=cnf.literals[places], starts=starts.astype(np.uint32))


def last_literals(cnf: Cnf) -> Array:
    return np.asarray(cnf.literals[cnf.starts[1:] - 1])


def _first_terms(terms: Cnf) -> Array:
    gates = last_literals(terms) >> 1
    return np.asarray(gates.searchsorted(np.arange(terms.variables + 1)), np.int32)


def _with_idle_operands(terms: Cnf, definitions: Cnf) -> Cnf:
    """A node that only the clauses which make a gate false have gets a term that never forces.

    Propagation cannot make the gate false before that node has a value, so a cut must cover it.
    """

    def uses(cnf: Cnf) -> Array:
        gates = (last_literals(cnf) >> 1).astype(np.int64)
        return np.asarray(gates.repeat(cnf.lengths) * cnf.variables + (cnf.literals >> 1))

    gates, idle = np.divmod(np.setdiff1d(uses(definitions), uses(terms)), terms.variables)
    literals = np.append(terms.literals, np.column_stack([2 * idle, 2 * idle + 1, 2 * gates]))
    starts = np.append(terms.starts, terms.starts[-1] + 3 * np.arange(1, len(idle) + 1))
    both = terms._replace(literals=literals.astype(np.uint32), starts=starts)
    return gathered(both, last_literals(both).argsort(kind="stable"))


def _over_nodes(circuit: Circuit, variables: Array, name_of_true: int) -> tuple[Cnf, Array]:
    """A gate stands for the literal that has fewer defining clauses, but some."""
    cnf, owners = circuit.cnf, circuit.derivation.owners
    own = cnf.literals[cnf.literals >> 1 == owners.repeat(cnf.lengths)]
    positives, negatives = np.bincount(own, minlength=2 * cnf.variables).reshape(-1, 2).T
    is_negated = (negatives > 0) & ((positives == 0) | (negatives < positives))
    nodes = np.zeros(cnf.variables, np.int32)
    nodes[variables] = np.arange(1, len(variables) + 1)
    literals = (2 * nodes + is_negated)[cnf.literals >> 1] ^ cnf.literals & 1
    names = np.append(name_of_true, np.where(is_negated, -cnf.names, cnf.names)[variables])
    renumbered = literals.astype(np.uint32), cnf.starts, names.astype(np.int32), cnf.origins
    return Cnf(len(names), *renumbered), nodes


def _with_gates_last(definitions: Cnf, gates: Array) -> Cnf:
    literals, last = definitions.literals, definitions.starts[1:] - 1
    own = (literals >> 1 == gates.repeat(definitions.lengths)).nonzero()[0]
    literals[own], literals[last] = literals[last], literals[own]
    return definitions


@kernel
def _find_levels(cnf: Cnf, owners: Int32s, defining: Int32s, levels: Int32s) -> None:
    for clause in defining:
        gate = owners[clause]
        for literal in literals_of(cnf, clause):
            below = 0 if literal >> 1 == gate else levels[literal >> 1]
            levels[gate] = max(levels[gate], below + 1)


@kernel
def _find_failing(definitions: Cnf, terms: Cnf, first_terms: Int32s, can_fail: Bools) -> None:
    """A clause that makes its gate false can fail, unless it clashes with every term."""
    for clause in range(len(can_fail)):
        own = signed(definitions.literals[definitions.starts[clause + 1] - 1])
        first, end = first_terms[own >> 1], first_terms[(own >> 1) + 1]
        can_fail[clause] = own & 1 and end - first > MOST_CLASH_TESTS
        for term in range(first, end if own & 1 and not can_fail[clause] else first):
            can_fail[clause] |= not clashes(definitions, clause, terms, term, own >> 1)


@view_helper
def terms_of(netlist: Netlist, gate: int) -> UInt32s:
    return netlist.terms[netlist.starts[gate] : netlist.starts[gate + 1]]


@helper
def representative(netlist: Netlist, literal: int) -> int:
    found = signed(literal)
    while netlist.twins[found >> 1] != found & ~1:
        found = netlist.twins[found >> 1] ^ found & 1
    return found


@helper
def is_merged(netlist: Netlist, node: int) -> bool:
    return bool(netlist.twins[node] != 2 * node)


def representatives(netlist: Netlist, literals: Array) -> Array:
    found = literals.astype(np.uint32)
    _replace(netlist, found)
    return found


@kernel
def _replace(netlist: Netlist, literals: UInt32s) -> None:
    for at in range(len(literals)):
        literals[at] = representative(netlist, literals[at])


@kernel
def mark_cones(netlist: Netlist, gates: Int32s, is_marked: Bools) -> None:
    """Mark the operands of the marked ones among these gates, which ascend, and theirs in turn."""
    for place in range(len(gates) - 1, -1, -1):
        if is_marked[gates[place]]:
            for literal in terms_of(netlist, gates[place]):
                is_marked[representative(netlist, literal) >> 1] = True
