"""A pocket solver: clause learning on 64 variables, where a set of them is one word.

Its literal 2v is the variable v, and 2v + 1 the negation.
"""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.jit import ROWS, Int32s, Int64s, UInt16s, helper, record
from dppsz_cli.jit.primitives import trailing_zeros

VARIABLES, CLAUSES = 64, 1024
SATISFIED, REFUTED, GAVE_UP = range(3)
_NONE = -1


class Position:
    ticks: int
    clauses: int
    variables: int  # the set of those in use
    true: int
    false: int
    assigned: int
    propagated: int


class Pocket(NamedTuple):
    position: Position
    positives: Int64s  # by clause: the variables that it has plain, …
    negatives: Int64s  # … and those that it negates
    holders: Annotated[UInt16s, ROWS]  # by literal: its clauses, …
    sizes: Int32s  # … and how many
    trail: Int32s
    reasons: Int32s  # by place on the trail


def new_pocket() -> Pocket:
    holders, sizes = (
        np.zeros((2 * VARIABLES, CLAUSES), np.uint16),
        np.zeros(2 * VARIABLES, np.int32),
    )
    positives, negatives = np.zeros((2, CLAUSES), np.int64)
    trail, reasons = np.zeros((2, VARIABLES), np.int32)
    return Pocket(record(Position), positives, negatives, holders, sizes, trail, reasons)


@helper
def empty(pocket: Pocket) -> None:
    pocket.position.clauses = pocket.position.variables = 0
    for literal in range(len(pocket.sizes)):
        pocket.sizes[literal] = 0


@helper
def add_clause(pocket: Pocket, positive: int, negative: int) -> int:
    clause, variables = pocket.position.clauses, positive | negative
    pocket.positives[clause], pocket.negatives[clause] = positive, negative
    pocket.position.clauses, pocket.position.variables = (
        clause + 1,
        pocket.position.variables | variables,
    )
    while variables:
        variable, variables = trailing_zeros(variables), variables & variables - 1
        literal = 2 * variable + (negative >> variable & 1)
        pocket.holders[literal, pocket.sizes[literal]] = clause
        pocket.sizes[literal] += 1
        pocket.position.ticks += 3
    return clause


@helper
def solve(pocket: Pocket, first: int, second: int, phases: int) -> int:
    """Under two assumptions, which may be one. A model is left in `position.true`.

    If they are REFUTED, propagation alone shows it, with the clauses that were learned.
    """
    position = pocket.position
    _undo(pocket, 0)
    while position.clauses < CLAUSES:
        conflict = _propagate(pocket)
        free = position.variables & ~(position.true | position.false)
        if conflict != _NONE:
            if not _learn(pocket, conflict):
                return REFUTED
        elif _is_true(position, first ^ 1) or _is_true(position, second ^ 1):
            return REFUTED
        elif not (_is_true(position, first) and _is_true(position, second)):
            _assign(pocket, second if _is_true(position, first) else first, _NONE)
        elif free:
            variable = trailing_zeros(free)
            _assign(pocket, 2 * variable + (phases >> variable & 1), _NONE)
        else:
            return SATISFIED
    return GAVE_UP


@helper
def _is_true(position: Position, literal: int) -> bool:
    return (position.false if literal & 1 else position.true) >> (literal >> 1) & 1 == 1


@helper
def _assign(pocket: Pocket, literal: int, reason: int) -> None:
    position = pocket.position
    position.true |= (~literal & 1) << (literal >> 1)
    position.false |= (literal & 1) << (literal >> 1)
    pocket.trail[position.assigned], pocket.reasons[position.assigned] = literal, reason
    position.assigned += 1


@helper
def _undo(pocket: Pocket, kept: int) -> None:
    position = pocket.position
    for literal in pocket.trail[kept : position.assigned]:
        position.true &= ~(1 << (literal >> 1))
        position.false &= ~(1 << (literal >> 1))
    position.assigned = position.propagated = kept


@helper
def _propagate(pocket: Pocket) -> int:
    position = pocket.position
    while position.propagated < position.assigned:
        falsified = pocket.trail[position.propagated] ^ 1
        position.propagated += 1
        position.ticks += 12 + 2 * pocket.sizes[falsified]
        for at in range(pocket.sizes[falsified]):
            clause = pocket.holders[falsified, at]
            positive, negative = pocket.positives[clause], pocket.negatives[clause]
            left = positive & ~position.false | negative & ~position.true
            if (left & left - 1) | (left & (position.true | position.false)):
                continue
            if not left:
                return int(clause)
            _assign(pocket, 2 * trailing_zeros(left) + (left & negative != 0), clause)
    return _NONE


@helper
def _learn(pocket: Pocket, conflict: int) -> bool:
    """Resolve up to the first implication point, and go back. False if no decision is left."""
    position, level, start = pocket.position, 0, pocket.position.assigned
    while start and (start == position.assigned or pocket.reasons[start] != _NONE):
        start -= 1
        level |= 1 << (pocket.trail[start] >> 1)
    if pocket.reasons[start] != _NONE:
        return False
    clause, at = pocket.positives[conflict] | pocket.negatives[conflict], position.assigned - 1
    while (clause & level) & (clause & level) - 1:
        pivot, reason = 1 << (pocket.trail[at] >> 1), pocket.reasons[at]
        if clause & pivot:
            clause = (clause | pocket.positives[reason] | pocket.negatives[reason]) & ~pivot
        at -= 1
    point = trailing_zeros(clause & level)
    asserted = 2 * point + (position.true >> point & 1)
    learned = add_clause(pocket, clause & position.false, clause & position.true)
    kept = start
    while start and not clause >> (pocket.trail[start - 1] >> 1) & 1:
        start -= 1
        kept = start if pocket.reasons[start] == _NONE else kept
    position.ticks += 40 + 2 * position.assigned
    _undo(pocket, kept)
    _assign(pocket, asserted, learned)
    return True
