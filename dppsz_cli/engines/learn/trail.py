"""Assigning literals and taking them back."""

from dppsz_cli.engines.learn.heap import insert
from dppsz_cli.engines.learn.state import NO_CLAUSE, Counters, Order, Trail
from dppsz_cli.formula import FALSE, FREE, TRUE
from dppsz_cli.jit import helper

_TICKS_PER_LITERAL = 6


@helper
def assign(counters: Counters, trail: Trail, literal: int, reason: int) -> None:
    trail.values[literal], trail.values[literal ^ 1] = TRUE, FALSE
    trail.reasons[literal >> 1].level = counters.level
    trail.reasons[literal >> 1].clause = reason
    trail.literals[counters.assigned] = literal
    counters.assigned += 1


@helper
def assume(counters: Counters, trail: Trail, literal: int) -> None:
    """Open a level with a decision."""
    counters.level += 1
    trail.level_starts[counters.level] = counters.assigned
    assign(counters, trail, literal, NO_CLAUSE)


@helper
def backtrack(counters: Counters, trail: Trail, order: Order, level: int, saving: bool) -> None:
    """Undo the levels above `level`, `saving` the phases of their variables or not."""
    if level == counters.level:
        return
    kept = trail.level_starts[level + 1]
    for at in range(kept, counters.assigned):
        literal = trail.literals[at]
        if saving:
            order.saved[literal >> 1] = trail.values[literal & ~1]
        trail.values[literal] = trail.values[literal ^ 1] = FREE
        if order.places[literal >> 1] < 0:
            insert(counters, order, literal >> 1)
    counters.ticks += _TICKS_PER_LITERAL * (counters.assigned - kept)
    counters.assigned = counters.propagated = kept
    counters.level = level
