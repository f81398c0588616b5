"""Variables by when they were last in a conflict (move to front; Biere and Fröhlich, SAT 2015)."""

from dppsz_cli.cdcl.sort import ITEM_MASK, KEY_SHIFT, sort_keys
from dppsz_cli.cdcl.state import NO_VARIABLE, Counters, Order, State, Trail
from dppsz_cli.formula import FREE
from dppsz_cli.jit import helper

_TICKS_PER_MOVE = 6


@helper
def move_to_front(solver: State, count: int) -> None:
    """The first so many marked variables, which have values. They keep their order."""
    counters, analysis, queue = solver.counters, solver.analysis, solver.order.queue
    for place, variable in enumerate(analysis.marked[:count]):
        analysis.keys[place] = queue[variable].stamp << KEY_SHIFT | variable
    sort_keys(counters, analysis, count)
    for key in analysis.keys[:count]:
        link = queue[key & ITEM_MASK]
        if link.newer != NO_VARIABLE:
            queue[link.newer].older = link.older
            if link.older != NO_VARIABLE:
                queue[link.older].newer = link.newer
            link.older, link.newer = counters.newest, NO_VARIABLE
            queue[counters.newest].newer = key & ITEM_MASK
            counters.newest = key & ITEM_MASK
        counters.enqueued += 1
        link.stamp = counters.enqueued
    counters.ticks += _TICKS_PER_MOVE * count


@helper
def newest_free(counters: Counters, trail: Trail, order: Order) -> int:
    variable, steps = counters.next_free, 0
    while trail.values[2 * variable] != FREE:
        variable, steps = order.queue[variable].older, steps + 1
    counters.next_free = variable
    counters.ticks += 3 * steps
    return variable
