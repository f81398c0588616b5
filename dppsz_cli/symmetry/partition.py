"""Colour refinement: splitting the nodes into *cells* that no count of neighbours tells apart.

Cells are ranges of an order, named by their start. Each choice depends on those names alone, so
two partitions that a symmetry maps to each other stay so (McKay and Piperno, JSC 2014).
"""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.jit import ROWS, Bools, Int32s, Int64s, helper, kernel, record, room
from dppsz_cli.symmetry.graph import Graph, neighbours_of

ORDER, PLACE, CELL, SIZE = range(4)  # rows: by place, twice by node, and by cell
Partition = Annotated[Int32s, ROWS]
_NEGATION = 2**26  # counts for more than all other edges of a node
_KEY_SHIFT, _NODE_MASK = 32, 2**32 - 1
_TICKS_PER_EDGE, _TICKS_PER_NODE = 3, 12


class RefinerCounters:
    ticks: int
    touched: int
    waiting: int
    trace: int  # a hash of the splits so far


class Refiner(NamedTuple):
    graph: Graph
    counters: RefinerCounters
    counts: Int32s  # by node
    touched: Int32s  # the nodes that have a count
    tails: Int32s  # by cell: how many of them it has, at its end
    cells: Int64s  # those that have some
    keys: Int64s
    waiting: Int32s  # cells whose neighbours are still to be counted
    is_waiting: Bools


def new_refiner(graph: Graph) -> Refiner:
    kinds = np.int32, np.int32, np.int32, np.int64, np.int64, np.int32, np.bool_
    return Refiner(graph, record(RefinerCounters), *(room(len(graph.starts), k) for k in kinds))


def first_partition(refiner: Refiner) -> Partition:
    """Literals and clauses. It is still to be refined."""
    nodes, literals = len(refiner.graph.starts) - 1, refiner.graph.literals
    partition = room(4 * nodes, np.int32).reshape(4, -1)
    partition[ORDER] = partition[PLACE] = np.arange(nodes)
    for start, end in ((0, literals), (literals, nodes))[: 1 + (nodes > literals)]:
        partition[CELL, start:end], partition[SIZE, start] = start, end - start
        refiner.waiting[refiner.counters.waiting], refiner.is_waiting[start] = start, True
        refiner.counters.waiting += 1
    return partition


@kernel
def refine_until(refiner: Refiner, partition: Partition, until: int) -> None:
    refine(refiner, partition, until)


@kernel
def split_by(refiner: Refiner, partition: Partition, nodes: Int32s, keys: Int32s) -> None:
    """Set these nodes apart, by their keys, which are positive. It is then to be refined."""
    for place, node in enumerate(nodes):
        count(refiner, partition, node, keys[place])
    split_touched(refiner, partition)


@helper
def refine(refiner: Refiner, partition: Partition, until: int) -> None:
    counters, graph = refiner.counters, refiner.graph
    while counters.waiting and counters.ticks < until:
        counters.waiting -= 1
        cell = refiner.waiting[counters.waiting]
        refiner.is_waiting[cell] = False
        for place in range(cell, cell + partition[SIZE, cell]):
            node = partition[ORDER, place]
            for neighbour in neighbours_of(graph, node):
                count(refiner, partition, neighbour, 1)
            if node < graph.literals:
                count(refiner, partition, node ^ 1, _NEGATION)
            counters.ticks += _TICKS_PER_NODE + _TICKS_PER_EDGE * len(neighbours_of(graph, node))
        split_touched(refiner, partition)


@helper
def count(refiner: Refiner, partition: Partition, node: int, amount: int) -> None:
    if refiner.counts[node]:
        refiner.counts[node] += amount
    elif partition[SIZE, partition[CELL, node]] > 1:
        refiner.counts[node], refiner.touched[refiner.counters.touched] = amount, node
        refiner.counters.touched += 1


@helper
def split_touched(refiner: Refiner, partition: Partition) -> None:
    counters, cells = refiner.counters, 0
    for node in refiner.touched[: counters.touched]:
        cell = partition[CELL, node]
        refiner.cells[cells] = cell
        cells += refiner.tails[cell] == 0
        refiner.tails[cell] += 1
        place = cell + partition[SIZE, cell] - refiner.tails[cell]
        _put(partition, partition[ORDER, place], partition[PLACE, node])
        _put(partition, node, place)
    counters.ticks += _TICKS_PER_NODE * counters.touched
    counters.touched = 0
    _sort(refiner, refiner.cells[:cells])
    for cell in refiner.cells[:cells]:
        _split(refiner, partition, cell)


@helper
def _split(refiner: Refiner, partition: Partition, cell: int) -> None:
    """The nodes without a count keep the cell's name, and the others follow by their counts."""
    counters, end = refiner.counters, cell + partition[SIZE, cell]
    keys, first, start = refiner.keys[: refiner.tails[cell]], end - refiner.tails[cell], cell
    refiner.tails[cell], is_even = 0, True
    for at in range(len(keys)):
        node = partition[ORDER, first + at]
        keys[at], refiner.counts[node] = refiner.counts[node] << _KEY_SHIFT | node, 0
        is_even &= keys[at] >> _KEY_SHIFT == keys[0] >> _KEY_SHIFT
    if not is_even:
        _sort(refiner, keys)
    for at, key in enumerate(keys):
        if first + at > cell and (at == 0 or key >> _KEY_SHIFT != keys[at - 1] >> _KEY_SHIFT):
            partition[SIZE, start], start = first + at - start, first + at
            counters.trace = (counters.trace ^ start ^ key & ~_NODE_MASK) * 0x2545F4914F6CDD1D
            counters.trace ^= counters.trace >> 32
        _put(partition, key & _NODE_MASK, first + at)
        partition[CELL, key & _NODE_MASK] = start
    partition[SIZE, start] = end - start
    _enqueue_parts(refiner, partition, cell, end)


@helper
def _enqueue_parts(refiner: Refiner, partition: Partition, cell: int, end: int) -> None:
    """If the whole has been counted, the counts for its largest part follow from the others'."""
    spared = part = cell
    while part < end and not refiner.is_waiting[cell]:
        spared = part if partition[SIZE, part] > partition[SIZE, spared] else spared
        part += partition[SIZE, part]
    part = cell
    while part < end:
        if part != spared:
            refiner.waiting[refiner.counters.waiting], refiner.is_waiting[part] = part, True
            refiner.counters.waiting += 1
        part += partition[SIZE, part]


@helper
def _put(partition: Partition, node: int, place: int) -> None:
    partition[ORDER, place], partition[PLACE, node] = node, place


@helper
def _sort(refiner: Refiner, keys: Int64s) -> None:
    """Shell's method, which needs no room and is quick on the few keys that are usual."""
    gap = 1
    while 3 * gap + 1 < len(keys):
        gap = 3 * gap + 1
    while gap:
        for done in range(gap, len(keys)):
            key, place = keys[done], done
            while place >= gap and keys[place - gap] > key:
                keys[place] = keys[place - gap]
                place -= gap
            keys[place] = key
        refiner.counters.ticks += 4 * len(keys)
        gap //= 3
