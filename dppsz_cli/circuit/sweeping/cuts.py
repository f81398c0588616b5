"""Looking for a *cut* of two nodes, on whose *leaves* they agree.

A cut separates the pair from the inputs. The region above it grows as in FlowCutter (Hamann and
Strasser, JEA 2018), by a flow of which each node carries one unit. So the cuts come in order of
size, each as deep as its size allows, and the narrow place below a multiplier is among them.

A node has two *sides*: the flow enters at its top, and leaves at its bottom for the operands.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.circuit.sweeping.netlist import TRUE_NODE, Netlist, representative
from dppsz_cli.circuit.sweeping.samples import (
    NO_LANE,
    Sampler,
    draw,
    evaluate,
    first_lane,
    value_of,
)
from dppsz_cli.formula import FREE
from dppsz_cli.jit import Array, Bools, Int32s, helper, kernel, record, signed
from dppsz_cli.jit.vector import BITS, WORDS, count_bits, store

FEW_LEAVES = 12  # all assignments of these are tried on the spot
MOST_LEAVES = 40
_LANE_LEAVES = 9  # that vary across the lanes of a sample
# A wide cut is for what `learn` is poor at. A divider has leaves² gates above it. A multiplier may
# have only a third of that, but then its outputs change with one flip of a leaf in five.
_LEAVES_SQUARED_PER_GATE, _FLIPS_PER_CHANGE = 3, 5
_TOP, _BOTTOM = 0, 1
_NONE = -1
_TICKS_PER_STEP = 4


class CutCounters:
    leaves: int
    gates: int
    seen: int
    carriers: int
    differing: int  # leaves of the last cut on which the pair differed


class Cutter(NamedTuple):
    counters: CutCounters
    leaves: Int32s
    gates: Int32s  # above the cut, each after its operands
    difference: Int32s  # that cut's true literals
    above: Int32s  # by node: where its flow comes from
    is_seen: Bools  # by side: it is in the region, or the search at hand has come by
    seen: Int32s
    path: Int32s
    cursors: Int32s  # for each item of the path, the next way on
    carriers: Int32s  # the nodes that have had any flow
    has_carried: Bools
    is_listed: Bools


def new_cutter(netlist: Netlist) -> Cutter:
    nodes = len(netlist.twins)
    leaves, gates, difference, carriers = (np.zeros(nodes, np.int32) for _ in range(4))
    seen, path, cursors = (np.zeros(2 * nodes, np.int32) for _ in range(3))
    above, is_seen = np.full(nodes, _NONE, np.int32), np.zeros(2 * nodes, np.bool_)
    is_seen[2 * TRUE_NODE + _TOP] = True  # it is never a leaf
    lists = leaves, gates, difference, above, is_seen, seen, path, cursors, carriers
    return Cutter(record(CutCounters), *lists, *np.zeros((2, nodes), np.bool_))


def cut_of(cutter: Cutter) -> tuple[Array, Array]:
    """The leaves and the gates of the cut that was found, in ascending order."""
    counters = cutter.counters
    return np.sort(cutter.leaves[: counters.leaves]), np.sort(cutter.gates[: counters.gates])


@kernel
def find_cut(
    netlist: Netlist, sampler: Sampler, cutter: Cutter, x: int, y: int, least: int, most: int
) -> bool:
    """With so many leaves. On up to FEW_LEAVES the two literals are equal; on more they may be."""
    counters, root = cutter.counters, len(netlist.twins) - 1
    netlist.terms[netlist.starts[root]], netlist.terms[netlist.starts[root] + 1] = x, y
    counters.leaves = counters.seen = counters.differing = flow = 0
    pierced, is_found = root, False
    while pierced != _NONE and not is_found:
        while flow <= most and _search(netlist, sampler, cutter, pierced, True):
            flow += 1
        if flow > most:
            break
        pierced = _deepen(netlist, sampler, cutter)
        if counters.leaves >= least:
            _list_gates(netlist, sampler, cutter)
            is_found = _agree(netlist, sampler, cutter, x, y)
    _clear(cutter)
    return is_found


@helper
def _deepen(netlist: Netlist, sampler: Sampler, cutter: Cutter) -> int:
    """Take in each leaf that costs no further one. Return the highest gate among those left."""
    counters, highest, place = cutter.counters, _NONE, 0
    while place < counters.leaves:
        leaf = cutter.leaves[place]
        if leaf > netlist.inputs and not cutter.is_seen[2 * leaf + _BOTTOM]:
            _search(netlist, sampler, cutter, leaf, False)
        place += 1
    place = 0
    for leaf in cutter.leaves[: counters.leaves]:
        if not cutter.is_seen[2 * leaf + _BOTTOM]:
            cutter.leaves[place], place = leaf, place + 1
            highest = max(highest, leaf if leaf > netlist.inputs else _NONE)
    counters.leaves = place
    return highest


@helper
def _search(netlist: Netlist, sampler: Sampler, cutter: Cutter, gate: int, augments: bool) -> bool:
    """Whether more can flow from the gate to an input. If not, what it reaches joins the region."""
    counters, path, before, height = cutter.counters, cutter.path, cutter.counters.seen, 0
    side = 2 * gate + _BOTTOM
    while side != _NONE or height:
        sampler.counters.ticks += _TICKS_PER_STEP
        if side == _NONE:
            height -= 1
        elif not cutter.is_seen[side]:
            cutter.is_seen[side], cutter.seen[counters.seen] = True, side
            path[height], cutter.cursors[height] = side, 0
            counters.seen, height = counters.seen + 1, height + 1
            if side & 1 == _BOTTOM and side >> 1 <= netlist.inputs:
                break
        side = _next_side(netlist, cutter, height - 1) if height else _NONE
    for side in cutter.seen[before : counters.seen]:
        if height:
            cutter.is_seen[side] = False
        elif side & 1 == _TOP and not cutter.is_seen[side + 1]:
            cutter.leaves[counters.leaves] = side >> 1
            counters.leaves += 1
    if height:
        counters.seen = before
    for step in range(1, height if augments else 0):
        if path[step] & 1 == _TOP:
            node, source = path[step] >> 1, path[step - 1] >> 1
            cutter.above[node] = _NONE if source == node else source
            cutter.carriers[counters.carriers] = node
            counters.carriers += not cutter.has_carried[node]
            cutter.has_carried[node] = True
    return height > 0


@helper
def _next_side(netlist: Netlist, cutter: Cutter, step: int) -> int:
    """A way that has room for more flow, or has flow that can be taken back."""
    node, way = cutter.path[step] >> 1, cutter.cursors[step]
    cutter.cursors[step] += 1
    if cutter.path[step] & 1 == _TOP:
        onward = node if cutter.above[node] == _NONE else cutter.above[node]
        return _NONE if way else 2 * onward + _BOTTOM
    at, end = signed(netlist.starts[node]) + way, signed(netlist.starts[node + 1])
    while at < end and netlist.terms[at] >> 1 == node:
        at += 1
        cutter.cursors[step] += 1
    if at < end:
        return (representative(netlist, netlist.terms[at]) & ~1) + _TOP
    return 2 * node + _TOP if at == end and cutter.above[node] != _NONE else _NONE


@helper
def _list_gates(netlist: Netlist, sampler: Sampler, cutter: Cutter) -> None:
    counters, path, cursors, height = cutter.counters, cutter.path, cutter.cursors, 1
    root, counters.gates = len(netlist.twins) - 1, 0
    path[0], cursors[0] = root, netlist.starts[root]
    while height:
        gate = path[height - 1]
        sampler.counters.ticks += _TICKS_PER_STEP
        if cursors[height - 1] == netlist.starts[gate + 1]:
            cutter.gates[counters.gates], height = gate, height - 1
            counters.gates += gate != root
        else:
            operand = representative(netlist, netlist.terms[cursors[height - 1]]) >> 1
            cursors[height - 1] += 1
            if cutter.is_seen[2 * operand + _BOTTOM] and not cutter.is_listed[operand]:
                cutter.is_listed[operand] = True
                path[height], cursors[height] = operand, netlist.starts[operand]
                height += 1
    for gate in cutter.gates[: counters.gates]:
        cutter.is_listed[gate] = False


@helper
def _agree(netlist: Netlist, sampler: Sampler, cutter: Cutter, x: int, y: int) -> bool:
    """On all assignments of few leaves, or else on a sample."""
    counters, root = cutter.counters, len(netlist.twins) - 1
    leaves, is_few = cutter.leaves[: counters.leaves], counters.leaves <= FEW_LEAVES
    if not is_few and _LEAVES_SQUARED_PER_GATE * counters.gates < len(leaves) * len(leaves):
        return False
    for block in range(1 << max(counters.leaves - _LANE_LEAVES, 0) if is_few else 1):
        for place, leaf in enumerate(leaves):
            if is_few:
                _enumerate(sampler, leaf, place, block)
            else:
                draw(sampler, leaf, FREE)
        for gate in cutter.gates[: counters.gates]:
            evaluate(netlist, sampler, gate)
        differing = value_of(netlist, sampler, x) ^ value_of(netlist, sampler, y)
        store(sampler.values, WORDS * root, differing)
        lane = first_lane(sampler, root)
        if lane != NO_LANE:
            for place, leaf in enumerate(leaves):
                word = signed(sampler.values[WORDS * leaf + (lane >> 6)])
                cutter.difference[place] = 2 * leaf + (~word >> (lane & 63) & 1)
            counters.differing = counters.leaves
            return False
    is_dense = counters.gates >= len(leaves) * len(leaves)
    return is_few or is_dense or _is_sensitive(netlist, sampler, cutter, x)


@helper
def _is_sensitive(netlist: Netlist, sampler: Sampler, cutter: Cutter, literal: int) -> bool:
    """In each lane of the sample at hand, one leaf is flipped."""
    before = value_of(netlist, sampler, literal)
    for lane in range(BITS):
        leaf = cutter.leaves[lane % cutter.counters.leaves]
        sampler.values[WORDS * leaf + (lane >> 6)] ^= np.uint64(1 << (lane & 63))
    for gate in cutter.gates[: cutter.counters.gates]:
        evaluate(netlist, sampler, gate)
    return _FLIPS_PER_CHANGE * count_bits(before ^ value_of(netlist, sampler, literal)) >= BITS


@helper
def _enumerate(sampler: Sampler, leaf: int, place: int, block: int) -> None:
    """In each lane the leaf gets that bit of the lane's number."""
    for word in range(WORDS):
        if place < 6:
            bits = ~(~np.uint64(0) // np.uint64((1 << (1 << place)) + 1))
        else:
            bits = np.uint64(-(WORDS * block + word >> place - 6 & 1))
        sampler.values[WORDS * leaf + word] = bits
    sampler.counters.ticks += 2 * WORDS


@helper
def _clear(cutter: Cutter) -> None:
    counters = cutter.counters
    for side in cutter.seen[: counters.seen]:
        cutter.is_seen[side] = False
    for node in cutter.carriers[: counters.carriers]:
        cutter.above[node], cutter.has_carried[node] = _NONE, False
    counters.carriers = 0
