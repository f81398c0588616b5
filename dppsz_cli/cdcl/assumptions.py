"""Deciding on the assumptions before all else (Eén and Sörensson, BMC 2003)."""

from dppsz_cli.cdcl.state import Counters, Trail
from dppsz_cli.cdcl.trail import assume
from dppsz_cli.formula import FREE, TRUE
from dppsz_cli.jit import helper


@helper
def assume_next(counters: Counters, trail: Trail) -> bool:
    """The first that is not true yet, if there is one. Return False if that one is false."""
    while counters.held < counters.assumptions:
        literal = trail.assumptions[counters.held]
        counters.ticks += 2
        if trail.values[literal] != TRUE:
            if trail.values[literal] != FREE:
                return False
            assume(counters, trail, literal)
            counters.assumed_levels = counters.level
            break
        counters.held += 1
    return True
