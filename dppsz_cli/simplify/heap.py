"""Variables or literals that wait for a technique, the one with the least key first."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.jit import Int32s, Int64s, helper, record, room


class HeapCounters:
    size: int


class Heap(NamedTuple):
    counters: HeapCounters
    items: Int32s  # by place, as are the keys
    keys: Int64s
    places: Int32s  # by item: its place plus one, or 0 if it is not waiting


def new_heap(items: int) -> Heap:
    arrays = (room(items, kind) for kind in (np.int32, np.int64, np.int32))
    return Heap(record(HeapCounters), *arrays)


@helper
def put(heap: Heap, item: int, key: int) -> None:
    """Add the item, or change its key."""
    if not heap.places[item]:
        heap.counters.size += 1
        heap.places[item] = heap.counters.size
    _settle(heap, heap.places[item] - 1, item, key)


@helper
def pop(heap: Heap) -> int:
    top, last = heap.items[0], heap.counters.size - 1
    heap.counters.size = last
    _settle(heap, 0, heap.items[last], heap.keys[last])
    heap.places[top] = 0
    return int(top)


@helper
def _settle(heap: Heap, start: int, item: int, key: int) -> None:
    """Move it up or down from a place that is free."""
    place, size = start, heap.counters.size
    while place and key < heap.keys[(place - 1) >> 1]:
        place = _move(heap, (place - 1) >> 1, place)
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and heap.keys[child + 1] < heap.keys[child]
        if key <= heap.keys[child]:
            break
        place = _move(heap, child, place)
    heap.items[place], heap.keys[place], heap.places[item] = item, key, place + 1


@helper
def _move(heap: Heap, source: int, target: int) -> int:
    heap.items[target], heap.keys[target] = heap.items[source], heap.keys[source]
    heap.places[heap.items[target]] = target + 1
    return source
