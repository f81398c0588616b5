"""Replacing a learned clause's literals of one level by one that implies them all.

That is the level's own unique implication point (Fleury and Biere, SAT 2021).
"""

from dppsz_cli.cdcl.clauses import literals_of, reason_of
from dppsz_cli.cdcl.minimize import IMPLIED, SEEN, UNMARKED, is_implied, mark
from dppsz_cli.cdcl.sort import ITEM_MASK, KEY_SHIFT, sort_keys
from dppsz_cli.cdcl.state import State
from dppsz_cli.jit import Array, helper

_NO_POINT = -1
_TICKS_PER_LITERAL = 6


@helper
def shrink(solver: State) -> None:
    """Call this straight after `minimize`. It leaves the clause in trail order, latest first."""
    counters, analysis, reasons = solver.counters, solver.analysis, solver.trail.reasons
    keys, end = analysis.keys, counters.learned_size - 1
    for place, literal in enumerate(analysis.learned[1 : end + 1]):
        keys[place] = reasons[literal >> 1].place << KEY_SHIFT | literal
    sort_keys(counters, analysis, end)
    size = 1
    while end:
        level, start = reasons[(keys[end - 1] & ITEM_MASK) >> 1].level, end - 1
        while start and keys[start - 1] >> KEY_SHIFT >= solver.trail.level_starts[level]:
            start -= 1
        point = _implication_point(solver, keys[start:end], level) if end - start > 1 else _NO_POINT
        if point != _NO_POINT:
            analysis.learned[size], size = point ^ 1, size + 1
        else:
            for place in range(end - 1, start - 1, -1):
                analysis.learned[size], size = keys[place] & ITEM_MASK, size + 1
        end = start
    counters.learned_size = size


@helper
def _implication_point(solver: State, block: Array, level: int) -> int:
    """_NO_POINT if resolving up to it would bring in a literal of another level."""
    counters, trail, stamps = solver.counters, solver.trail, solver.analysis.block_stamps
    for key in block:
        stamps[(key & ITEM_MASK) >> 1] = counters.stamp
    at, unresolved = block[len(block) - 1] >> KEY_SHIFT, len(block)
    while True:
        while stamps[trail.literals[at] >> 1] != counters.stamp:
            at -= 1
            counters.ticks += 1
        if unresolved == 1:
            return int(trail.literals[at])
        for literal in literals_of(
            solver.database.arena, reason_of(solver, trail.literals[at] >> 1)
        ):
            counters.ticks += _TICKS_PER_LITERAL
            if trail.reasons[literal >> 1].level == level:
                unresolved += stamps[literal >> 1] != counters.stamp
                stamps[literal >> 1] = counters.stamp
            elif not _is_covered(solver, literal >> 1):
                return _NO_POINT
        at, unresolved = at - 1, unresolved - 1


@helper
def _is_covered(solver: State, variable: int) -> bool:
    analysis, level = solver.analysis, solver.trail.reasons[variable].level
    if analysis.marks[variable] == UNMARKED and level:
        if analysis.level_stamps[level] != solver.counters.stamp or not is_implied(
            solver, variable
        ):
            return False
        mark(solver.counters, analysis, variable, IMPLIED)
    return bool(
        analysis.marks[variable] == SEEN or analysis.marks[variable] == IMPLIED or level == 0
    )
