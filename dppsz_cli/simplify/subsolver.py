"""The subsolver: clause learning on 64 variables, where a set of them is one word.

Its literal 2v is the variable v, and 2v + 1 the negation.
"""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.jit import ROWS, Int32s, Int64s, UInt16s, helper, record
from dppsz_cli.jit.primitives import trailing_zeros

SUBSOLVER_VARIABLES, SUBSOLVER_CLAUSES = 64, 1024
SATISFIED, REFUTED, GAVE_UP = range(3)
_NONE = -1


class Assignment:
    ticks: int
    clauses: int
    variables: int  # the set of those in use
    true: int
    false: int
    assigned: int
    propagated: int


class Subsolver(NamedTuple):
    assignment: Assignment
    positives: Int64s  # by clause: the variables that it has plain, …
    negatives: Int64s  # … and those that it negates
    occurrences: Annotated[UInt16s, ROWS]  # by literal: its clauses, …
    sizes: Int32s  # … and how many
    trail: Int32s
    reasons: Int32s  # by place on the trail


def new_subsolver() -> Subsolver:
    occurrences = np.zeros((2 * SUBSOLVER_VARIABLES, SUBSOLVER_CLAUSES), np.uint16)
    sizes = np.zeros(2 * SUBSOLVER_VARIABLES, np.int32)
    positives, negatives = np.zeros((2, SUBSOLVER_CLAUSES), np.int64)
    trail, reasons = np.zeros((2, SUBSOLVER_VARIABLES), np.int32)
    return Subsolver(record(Assignment), positives, negatives, occurrences, sizes, trail, reasons)


@helper
def empty(subsolver: Subsolver) -> None:
    subsolver.assignment.clauses = subsolver.assignment.variables = 0
    for literal in range(len(subsolver.sizes)):
        subsolver.sizes[literal] = 0


@helper
def add_clause(subsolver: Subsolver, positive: int, negative: int) -> int:
    clause, variables = subsolver.assignment.clauses, positive | negative
    subsolver.positives[clause], subsolver.negatives[clause] = positive, negative
    subsolver.assignment.clauses = clause + 1
    subsolver.assignment.variables = subsolver.assignment.variables | variables
    while variables:
        variable, variables = trailing_zeros(variables), variables & variables - 1
        literal = 2 * variable + (negative >> variable & 1)
        subsolver.occurrences[literal, subsolver.sizes[literal]] = clause
        subsolver.sizes[literal] += 1
        subsolver.assignment.ticks += 3
    return clause


@helper
def solve(subsolver: Subsolver, first: int, second: int, phases: int) -> int:
    """Solve under two assumptions, which may be one. A model is left in `assignment.true`.

    If they are REFUTED, propagation alone shows it, with the clauses that were learned.
    """
    assignment = subsolver.assignment
    _undo(subsolver, 0)
    while assignment.clauses < SUBSOLVER_CLAUSES:
        conflict = _propagate(subsolver)
        free = assignment.variables & ~(assignment.true | assignment.false)
        if conflict != _NONE:
            if not _learn(subsolver, conflict):
                return REFUTED
        elif _is_true(assignment, first ^ 1) or _is_true(assignment, second ^ 1):
            return REFUTED
        elif not (_is_true(assignment, first) and _is_true(assignment, second)):
            _assign(subsolver, second if _is_true(assignment, first) else first, _NONE)
        elif free:
            variable = trailing_zeros(free)
            _assign(subsolver, 2 * variable + (phases >> variable & 1), _NONE)
        else:
            return SATISFIED
    return GAVE_UP


@helper
def _is_true(assignment: Assignment, literal: int) -> bool:
    return (assignment.false if literal & 1 else assignment.true) >> (literal >> 1) & 1 == 1


@helper
def _assign(subsolver: Subsolver, literal: int, reason: int) -> None:
    assignment = subsolver.assignment
    assignment.true |= (~literal & 1) << (literal >> 1)
    assignment.false |= (literal & 1) << (literal >> 1)
    subsolver.trail[assignment.assigned], subsolver.reasons[assignment.assigned] = literal, reason
    assignment.assigned += 1


@helper
def _undo(subsolver: Subsolver, kept: int) -> None:
    assignment = subsolver.assignment
    for literal in subsolver.trail[kept : assignment.assigned]:
        assignment.true &= ~(1 << (literal >> 1))
        assignment.false &= ~(1 << (literal >> 1))
    assignment.assigned = assignment.propagated = kept


@helper
def _propagate(subsolver: Subsolver) -> int:
    assignment = subsolver.assignment
    while assignment.propagated < assignment.assigned:
        falsified = subsolver.trail[assignment.propagated] ^ 1
        assignment.propagated += 1
        assignment.ticks += 12 + 2 * subsolver.sizes[falsified]
        for at in range(subsolver.sizes[falsified]):
            clause = subsolver.occurrences[falsified, at]
            positive, negative = subsolver.positives[clause], subsolver.negatives[clause]
            left = positive & ~assignment.false | negative & ~assignment.true
            if (left & left - 1) | (left & (assignment.true | assignment.false)):
                continue
            if not left:
                return int(clause)
            _assign(subsolver, 2 * trailing_zeros(left) + (left & negative != 0), clause)
    return _NONE


@helper
def _learn(subsolver: Subsolver, conflict: int) -> bool:
    """Resolve up to the first implication point, and go back. False if no decision is left."""
    assignment, level, start = subsolver.assignment, 0, subsolver.assignment.assigned
    while start and (start == assignment.assigned or subsolver.reasons[start] != _NONE):
        start -= 1
        level |= 1 << (subsolver.trail[start] >> 1)
    if subsolver.reasons[start] != _NONE:
        return False
    clause = subsolver.positives[conflict] | subsolver.negatives[conflict]
    at = assignment.assigned - 1
    while (clause & level) & (clause & level) - 1:
        pivot, reason = 1 << (subsolver.trail[at] >> 1), subsolver.reasons[at]
        if clause & pivot:
            clause = (clause | subsolver.positives[reason] | subsolver.negatives[reason]) & ~pivot
        at -= 1
    point = trailing_zeros(clause & level)
    asserted = 2 * point + (assignment.true >> point & 1)
    learned = add_clause(subsolver, clause & assignment.false, clause & assignment.true)
    kept = start
    while start and not clause >> (subsolver.trail[start - 1] >> 1) & 1:
        start -= 1
        kept = start if subsolver.reasons[start] == _NONE else kept
    assignment.ticks += 40 + 2 * assignment.assigned
    _undo(subsolver, kept)
    _assign(subsolver, asserted, learned)
    return True
