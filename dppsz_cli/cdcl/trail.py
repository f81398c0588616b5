"""Assigning literals and taking them back."""

from dppsz_cli.cdcl.heap import insert
from dppsz_cli.cdcl.state import NO_CLAUSE, Counters, Order, Trail
from dppsz_cli.formula import FALSE, FREE, TRUE
from dppsz_cli.jit import helper

_TICKS_PER_LITERAL = 6


@helper
def assign(counters: Counters, trail: Trail, literal: int, reason: int) -> None:
    assert trail.values[literal] == FREE
    trail.values[literal], trail.values[literal ^ 1] = TRUE, FALSE
    trail.reasons[literal >> 1].level = counters.level
    trail.reasons[literal >> 1].place = counters.assigned
    trail.reasons[literal >> 1].clause = reason
    trail.literals[counters.assigned] = literal
    counters.assigned += 1


@helper
def assume(counters: Counters, trail: Trail, literal: int) -> None:
    """Open a level with a decision."""
    assert counters.propagated == counters.assigned
    counters.level += 1
    trail.level_starts[counters.level] = counters.assigned
    assign(counters, trail, literal, NO_CLAUSE)


@helper
def backtrack(counters: Counters, trail: Trail, order: Order, level: int, saving: bool) -> None:
    """Undo the levels above `level`, `saving` the phases of their variables or not."""
    assert 0 <= level <= counters.level
    if level == counters.level:
        return
    kept, next_free, stable = trail.level_starts[level + 1], counters.next_free, counters.stable
    newest = order.queue[next_free].stamp
    for literal in trail.literals[kept : counters.assigned]:
        variable = literal >> 1
        if saving:
            order.saved[variable] = TRUE - 2 * (literal & 1)
        trail.values[literal] = trail.values[literal ^ 1] = FREE
        if stable:
            if order.places[variable] < 0:
                insert(counters, order, variable)
        elif order.queue[variable].stamp > newest:
            next_free, newest = variable, order.queue[variable].stamp
    counters.next_free = next_free
    counters.ticks += _TICKS_PER_LITERAL * (counters.assigned - kept)
    counters.assigned = counters.propagated = kept
    counters.level = level
    if level < counters.assumed_levels:
        counters.assumed_levels, counters.held = level, 0
