"""Choosing the next decision and its value."""

from dppsz_cli.cdcl.heap import remove_top
from dppsz_cli.cdcl.queue import newest_free
from dppsz_cli.cdcl.state import Counters, Order, Trail
from dppsz_cli.cdcl.trail import assume
from dppsz_cli.formula import FALSE, FREE
from dppsz_cli.jit import Array, helper


@helper
def next_variable(counters: Counters, trail: Trail, order: Order) -> int:
    """Some variable must be free."""
    if not counters.stable:
        return newest_free(counters, trail, order)
    while trail.values[2 * order.heap[0]] != FREE:
        remove_top(counters, order)
    return int(order.heap[0])


@helper
def rank(counters: Counters, order: Order, variable: int) -> float:
    return float(order.activity[variable] if counters.stable else order.queue[variable].stamp)


@helper
def decide(counters: Counters, trail: Trail, order: Order) -> None:
    variable = next_variable(counters, trail, order)
    counters.decisions += 1
    phase = order.forced[variable]
    if phase == FREE and counters.stable:
        phase = order.target[variable]
    if phase == FREE:
        phase = order.saved[variable]
    assume(counters, trail, 2 * variable + (phase == FALSE))


@helper
def remember_phases(counters: Counters, trail: Trail, order: Order) -> None:
    """At a conflict, note the trail below it if that is a record (Biere and Fleury, POS 2020)."""
    consistent = trail.level_starts[counters.level]
    if counters.stable and consistent > counters.target_size:
        counters.target_size = _copy_phases(counters, trail, consistent, order.target)
    if counters.stable and consistent > counters.best_size:
        counters.best_size = _copy_phases(counters, trail, consistent, order.best)


@helper
def _copy_phases(counters: Counters, trail: Trail, count: int, phases: Array) -> int:
    for literal in trail.literals[:count]:
        phases[literal >> 1] = trail.values[literal & ~1]
    counters.ticks += count
    return count
