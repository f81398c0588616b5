"""When to restart.

The focused mode does so whenever recent glue is above the long-run average (Audemard and Simon,
CP 2012), which suits refutations. The stable mode waits by the Luby sequence, which suits models.
"""

from dppsz_cli.cdcl.decide import next_variable, rank
from dppsz_cli.cdcl.state import Counters, Order, Trail
from dppsz_cli.cdcl.trail import backtrack
from dppsz_cli.jit import helper

_FAST_WINDOW, _SLOW_WINDOW = 33, 100_000
_MARGIN = 1.1
_LEAST_INTERVAL = 4


@helper
def note_glue(counters: Counters, glue: int) -> None:
    # Until a window is full, these are plain means.
    if not counters.stable:
        counters.focused_conflicts += 1
        seen = counters.focused_conflicts
        counters.fast_glue += (glue - counters.fast_glue) / min(seen, _FAST_WINDOW)
        counters.slow_glue += (glue - counters.slow_glue) / min(seen, _SLOW_WINDOW)


@helper
def should_restart(counters: Counters) -> bool:
    waited = counters.conflicts - counters.restarted_at
    if counters.stable:
        return waited >= counters.luby_unit * counters.luby_v
    return waited >= _LEAST_INTERVAL and counters.fast_glue > _MARGIN * counters.slow_glue


@helper
def restart(counters: Counters, trail: Trail, order: Order) -> None:
    """Keep the decisions that would be made again (van der Tak, Ramos and Heule, JSAT 2011)."""
    rival = rank(counters, order, next_variable(counters, trail, order))
    level = counters.assumed_levels
    while level < counters.level:
        if rank(counters, order, trail.literals[trail.level_starts[level + 1]] >> 1) <= rival:
            break
        level += 1
    backtrack(counters, trail, order, level, True)
    counters.restarts += 1
    counters.restarted_at = counters.conflicts
    if counters.stable:  # Knuth's "reluctant doubling"
        if counters.luby_u & -counters.luby_u == counters.luby_v:
            counters.luby_u, counters.luby_v = counters.luby_u + 1, 1
        else:
            counters.luby_v *= 2
