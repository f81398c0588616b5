"""Variables by activity (VSIDS, as in MiniSat): a binary heap, the most active on top."""

from dppsz_cli.cdcl.state import Counters, Order
from dppsz_cli.jit import helper

_RESCALE_AT = 1e100
_TICKS_PER_LEVEL = 7


@helper
def insert(counters: Counters, order: Order, variable: int) -> None:
    counters.heap_size += 1
    _rise(counters, order, variable, counters.heap_size - 1)


@helper
def bump(counters: Counters, order: Order, variable: int) -> None:
    order.activity[variable] += counters.bump
    if order.places[variable] >= 0:
        _rise(counters, order, variable, order.places[variable])


@helper
def decay(counters: Counters, order: Order, factor: float) -> None:
    """Raising later bumps stands in for lowering every activity."""
    counters.bump /= factor
    if counters.bump > _RESCALE_AT:
        for variable in range(len(order.activity)):
            order.activity[variable] /= _RESCALE_AT
        counters.bump /= _RESCALE_AT


@helper
def remove_top(counters: Counters, order: Order) -> None:
    heap, activity = order.heap, order.activity
    top = heap[0]
    counters.heap_size -= 1
    size, place, child = counters.heap_size, 0, 1
    last = heap[size]
    while child < size:
        # Just past the end stands `last` itself, so reading there is safe.
        child += (child + 1 < size) & (activity[heap[child + 1]] > activity[heap[child]])
        if activity[heap[child]] <= activity[last]:
            break
        heap[place] = heap[child]
        order.places[heap[place]] = place
        place, child = child, 2 * child + 1
        counters.ticks += _TICKS_PER_LEVEL
    heap[place] = last
    order.places[last] = place
    order.places[top] = -1


@helper
def _rise(counters: Counters, order: Order, variable: int, start: int) -> None:
    heap, place = order.heap, start
    while place and order.activity[heap[(place - 1) >> 1]] < order.activity[variable]:
        heap[place] = heap[(place - 1) >> 1]
        order.places[heap[place]] = place
        place = (place - 1) >> 1
        counters.ticks += _TICKS_PER_LEVEL
    heap[place] = variable
    order.places[variable] = place
