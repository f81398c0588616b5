"""A *window*: a cut's leaves and gates that they determine, as a miter for the gate program."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.circuit.derivation import NOBODY, Derivation
from dppsz_cli.circuit.inputs import Circuit
from dppsz_cli.circuit.sweeping.netlist import (
    TRUE_NODE,
    Netlist,
    is_merged,
    mark_cones,
    representative,
    representatives,
    spans,
    terms_of,
)
from dppsz_cli.circuit.sweeping.samples import (
    Classes,
    Sampler,
    find_leaders,
    new_classes,
    sample,
)
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array, Bools, kernel

# Gates beside the pair's own, so that one run decides all outputs of a multiplier.
_FURTHER_GATES, _FURTHER_PER_GATE = 1024, 4
_TICKS_PER_LITERAL = 2


class Pairs(NamedTuple):
    """Nodes, and the earlier literal that each seems to equal."""

    nodes: Array
    twins: Array


def pairs_of(sampler: Sampler, classes: Classes, nodes: Array) -> Pairs:
    followers = nodes[classes.leaders[nodes] != nodes]
    leaders = classes.leaders[followers]
    return Pairs(followers, 2 * leaders + (sampler.phases[followers] ^ sampler.phases[leaders]))


class Window:
    """Its own classes are finer than the netlist's, since its leaves may take any values."""

    def __init__(
        self, netlist: Netlist, sampler: Sampler, classes: Classes, leaves: Array, cone: Array
    ) -> None:
        self.leaves, self._netlist, self._sampler = leaves, netlist, sampler
        is_inside = np.zeros(len(netlist.twins), np.bool_)
        is_inside[np.concatenate([[TRUE_NODE], leaves, cone])] = True
        most = _FURTHER_GATES + _FURTHER_PER_GATE * len(cone)
        sampler.counters.ticks += _close(netlist, is_inside, int(leaves[0]), most)
        self._ascending = is_inside.nonzero()[0].astype(np.int32)
        self.gates = np.setdiff1d(self._ascending[1:], leaves, assume_unique=True)
        self._nodes = np.concatenate([self._ascending[:1], leaves, self.gates])
        self._classes = new_classes(classes.signatures.copy())

    def split(self, centre: Array | int) -> None:
        """By a sample near these values of the leaves."""
        self._sampler.centre[self.leaves] = centre
        sample(self._netlist, self._sampler, self._classes, self._nodes, len(self.leaves))
        find_leaders(self._netlist, self._sampler, self._classes, self._ascending)

    @property
    def pairs(self) -> Pairs:
        return pairs_of(self._sampler, self._classes, self.gates)

    def agrees_on(self, node: int, other: int) -> bool:
        return bool(self._classes.leaders[node] == self._classes.leaders[other])

    def miter(self) -> Circuit:
        """It has a model if a pair can differ. Its variables start with node 0 and the leaves."""
        netlist, (nodes, twins) = self._netlist, self.pairs
        is_needed = np.zeros(len(netlist.twins), np.bool_)
        is_needed[nodes] = is_needed[twins >> 1] = True
        mark_cones(netlist, self.gates, is_needed)
        gates = self.gates[is_needed[self.gates]]
        kept = np.concatenate([[TRUE_NODE], self.leaves, gates])
        numbers = np.zeros(2 * len(netlist.twins), np.int64)
        numbers.reshape(-1, 2)[kept] = np.arange(2 * len(kept)).reshape(-1, 2)
        places, starts = spans(netlist.starts, gates)
        terms = netlist.terms[places]
        ends = (terms >> 1 == gates.repeat(np.diff(starts))).nonzero()[0] + 1
        x, y = numbers[2 * nodes], numbers[twins]
        differs = 2 * (len(kept) + np.arange(len(nodes)))
        comparisons = np.column_stack([x, y ^ 1, differs, x ^ 1, y, differs]).ravel()
        parts = [2 * TRUE_NODE], numbers[representatives(netlist, terms)], comparisons, differs
        lengths = [1], np.diff(ends, prepend=0), np.full(2 * len(nodes), 3), [len(nodes)]
        return _as_circuit(np.concatenate(parts), np.concatenate(lengths), len(self.leaves))


def _as_circuit(literals: Array, lengths: Array, inputs: int) -> Circuit:
    """Each clause but the last is a term of the variable that ends it."""
    starts = np.append(0, lengths.cumsum()).astype(np.uint32)
    owners = np.append(literals[starts[1:-1] - 1] >> 1, NOBODY).astype(np.int32)
    order = np.arange(owners[-2] + 1, dtype=np.int32)
    cnf = Cnf(len(order), literals.astype(np.uint32), starts, order + 1, starts[:0])
    return Circuit(cnf, order[:0], Derivation(order[1 : inputs + 1], order, owners))


@kernel
def _close(netlist: Netlist, is_inside: Bools, first: int, most: int) -> int:
    """Take in up to so many gates whose operands are all inside. Return the ticks."""
    steps = 0
    for gate in range(max(first, netlist.inputs + 1), len(is_inside) - 1):
        if most and not (is_inside[gate] or is_merged(netlist, gate)):
            is_inside[gate] = True
            for literal in terms_of(netlist, gate):
                steps += 1
                if not is_inside[representative(netlist, literal) >> 1]:
                    is_inside[gate] = False
                    break
            most -= is_inside[gate]
    return _TICKS_PER_LITERAL * (steps + len(is_inside))
