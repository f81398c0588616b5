"""Simulating a netlist on 512 assignments at once, and the classes of nodes that have agreed.

A node's *signature* is a hash of all values that it has had, negated if it is true where all
inputs are false. Nodes with one signature are a *class*, and the first of them is its *leader*.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.circuit.sweeping.netlist import (
    TRUE_NODE,
    Netlist,
    is_merged,
    representative,
    terms_of,
)
from dppsz_cli.formula import FALSE, FREE, TRUE, Cnf, literals_of
from dppsz_cli.jit import (
    Array,
    Int8s,
    Int32s,
    UInt64s,
    aligned,
    helper,
    kernel,
    record,
    signed,
)
from dppsz_cli.jit.primitives import trailing_zeros
from dppsz_cli.jit.random import new_stream, random_below, random_word
from dppsz_cli.jit.vector import WORDS, Vector, is_zero, load, splat, store

NO_LANE = -1
_TICKS_PER_LITERAL, _TICKS_PER_NODE, _TICKS_PER_WORD = 3, 12, 2
_MIXER = 0x2545F4914F6CDD1D


class SamplerCounters:
    ticks: int


class Sampler(NamedTuple):
    counters: SamplerCounters
    stream: UInt64s
    values: UInt64s  # by node, a vector each
    phases: Int8s  # by node: its value where all inputs are false
    centre: Int8s  # by node: what a sample is to be near, or FREE


class Classes(NamedTuple):
    signatures: UInt64s
    leaders: Int32s
    table: Int32s  # 1 + a leader, by its signature


def new_sampler(netlist: Netlist, seed: int) -> Sampler:
    nodes = len(netlist.twins)
    values, phases = aligned(WORDS * nodes, np.uint64), np.zeros(nodes, np.int8)
    sampler = Sampler(record(SamplerCounters), new_stream(seed), values, phases, phases.copy())
    values[:WORDS] = ~np.uint64(0)
    _evaluate_all(netlist, sampler, np.arange(netlist.inputs + 1, nodes - 1, dtype=np.int32))
    phases[:] = values[::WORDS] & 1
    return sampler


def new_classes(signatures: Array) -> Classes:
    table = np.zeros(2 << len(signatures).bit_length(), np.int32)
    return Classes(signatures, np.zeros(len(signatures), np.int32), table)


def values_in(sampler: Sampler, nodes: Array, lane: int) -> Array:
    return np.asarray(sampler.values[WORDS * nodes + lane // 64] >> np.uint64(lane % 64) & 1 == 1)


@kernel
def sample(
    netlist: Netlist, sampler: Sampler, classes: Classes, nodes: Int32s, leaves: int
) -> None:
    """Split the classes of these nodes. After node 0 come so many leaves, and then gates."""
    for leaf in nodes[1 : leaves + 1]:
        draw(sampler, leaf, sampler.centre[leaf])
    for gate in nodes[leaves + 1 :]:
        if not is_merged(netlist, gate):
            evaluate(netlist, sampler, gate)
    for node in nodes:
        signature, negation = classes.signatures[node], np.uint64(-sampler.phases[node])
        for word in sampler.values[WORDS * node : WORDS * (node + 1)]:
            signature = (signature ^ word ^ negation) * np.uint64(_MIXER)
            signature ^= signature >> np.uint64(32)
        classes.signatures[node] = signature
    sampler.counters.ticks += _TICKS_PER_WORD * WORDS * len(nodes)


@kernel
def find_leaders(netlist: Netlist, sampler: Sampler, classes: Classes, nodes: Int32s) -> None:
    """Among these nodes, which ascend."""
    table, size = classes.table, 1
    while size < 2 * len(nodes):
        size *= 2
    table[:size] = 0
    for node in nodes:
        classes.leaders[node], signature = node, classes.signatures[node]
        if not is_merged(netlist, node):
            slot = signed(signature) & size - 1
            while table[slot] and classes.signatures[table[slot] - 1] != signature:
                slot = slot + 1 & size - 1
            table[slot] = table[slot] if table[slot] else node + 1
            classes.leaders[node] = table[slot] - 1
    sampler.counters.ticks += _TICKS_PER_NODE * len(nodes)


@kernel
def satisfying_lane(netlist: Netlist, sampler: Sampler, constraints: Cnf) -> int:
    """After a sample of the whole netlist."""
    alive, spare = splat(~np.uint64(0)), len(netlist.twins) - 1
    for clause in range(len(constraints.starts) - 1):
        satisfied = splat(np.uint64(0))
        for literal in literals_of(constraints, clause):
            satisfied |= value_of(netlist, sampler, literal)
            sampler.counters.ticks += _TICKS_PER_LITERAL
        alive &= satisfied
        if is_zero(alive):
            return NO_LANE
    store(sampler.values, WORDS * spare, alive)
    return first_lane(sampler, spare)


@kernel
def justify(netlist: Netlist, sampler: Sampler) -> None:
    """Pass the centre's values down to the inputs. It is a guess, and never backtracks."""
    centre = sampler.centre
    centre[TRUE_NODE] = TRUE
    for gate in range(len(centre) - 2, netlist.inputs, -1):
        start, wanted = signed(netlist.starts[gate]), centre[gate]
        for end in range(start, netlist.starts[gate + 1] if wanted != FREE else start):
            sampler.counters.ticks += 2 * _TICKS_PER_LITERAL
            if netlist.terms[end] >> 1 == gate:
                if wanted == FALSE:
                    _spoil(netlist, sampler, start, end)
                elif not _is_spoiled(netlist, sampler, start, end):
                    for literal in netlist.terms[start:end]:
                        _want(netlist, sampler, signed(literal) ^ 1)
                    break
                start = end + 1
    sampler.counters.ticks += len(centre)


@helper
def _is_spoiled(netlist: Netlist, sampler: Sampler, start: int, end: int) -> bool:
    """Whether the centre keeps that term from forcing its gate."""
    is_spoiled = False
    for literal in netlist.terms[start:end]:
        found = representative(netlist, literal)
        is_spoiled |= sampler.centre[found >> 1] == (FALSE if found & 1 else TRUE)
    return is_spoiled


@helper
def _spoil(netlist: Netlist, sampler: Sampler, start: int, end: int) -> None:
    if end > start and not _is_spoiled(netlist, sampler, start, end):
        first = random_below(sampler.stream, end - start)
        for step in range(first, first + end - start):
            if _want(netlist, sampler, netlist.terms[start + step % (end - start)]):
                return


@helper
def _want(netlist: Netlist, sampler: Sampler, literal: int) -> bool:
    found = representative(netlist, literal)
    is_free = sampler.centre[found >> 1] == FREE
    if is_free:
        sampler.centre[found >> 1] = FALSE if found & 1 else TRUE
    return bool(is_free)


@kernel
def _evaluate_all(netlist: Netlist, sampler: Sampler, gates: Int32s) -> None:
    for gate in gates:
        evaluate(netlist, sampler, gate)


@helper
def draw(sampler: Sampler, leaf: int, centre: int) -> None:
    """The first word has the centre itself. In the others it is flipped ever more often."""
    flips = ~np.uint64(0)
    for word in range(WORDS - 1, -1, -1):
        bits = random_word(sampler.stream)
        flips = flips & bits if word else np.uint64(0)
        near = ~flips if centre == TRUE else flips
        sampler.values[WORDS * leaf + word] = bits if centre == FREE else near
    sampler.counters.ticks += _TICKS_PER_WORD * WORDS


@helper
def evaluate(netlist: Netlist, sampler: Sampler, gate: int) -> None:
    unforced, spoiled = splat(~np.uint64(0)), splat(np.uint64(0))
    for literal in terms_of(netlist, gate):
        if literal >> 1 == gate:
            unforced, spoiled = unforced & spoiled, splat(np.uint64(0))
        else:
            spoiled |= value_of(netlist, sampler, literal)
    store(sampler.values, WORDS * gate, unforced ^ splat(~np.uint64(0)))
    sampler.counters.ticks += _TICKS_PER_LITERAL * len(terms_of(netlist, gate))


@helper
def value_of(netlist: Netlist, sampler: Sampler, literal: int) -> Vector:
    found = representative(netlist, literal)
    return load(sampler.values, WORDS * (found >> 1)) ^ splat(np.uint64(-(found & 1)))


@helper
def first_lane(sampler: Sampler, node: int) -> int:
    """In which the node is true."""
    for word in range(WORDS):
        if sampler.values[WORDS * node + word]:
            return 64 * word + trailing_zeros(sampler.values[WORDS * node + word])
    return NO_LANE
