"""Whether some clauses of a variable *define* it: with it struck out, they are unsatisfiable.

Then every assignment of their other variables forces it, by a single clause. That covers AND, XOR,
if-then-else and adders in any encoding. A small search decides it, and notes the clauses it used.

It is not `simplify.subsolver`, whose speed rests on a limit of 64 variables, and which does not
know the clauses that it used. Wide gates have more variables, and elimination needs those clauses.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import FALSE, FREE, TRUE, Cnf, literals_of
from dppsz_cli.jit import Bools, Int8s, Int32s, helper, record, room, signed

_NONE, _FIRST_VALUE, _SECOND_VALUE = -1, -2, -3
_MOST_SCANS = 300  # enough for the parity of seven variables
_TICKS_PER_LITERAL = 3


class Effort:
    ticks: int
    most_scans: int
    count: int  # clauses that may hold a definition
    assigned: int
    choice: int  # a free literal of a shortest open clause


class Extractor(NamedTuple):
    effort: Effort
    clauses: Int32s
    is_used: Bools  # for each of `clauses`
    values: Int8s
    trail: Int32s
    reasons: Int32s  # for each of `trail`: a place in `clauses`, or which value of a decision
    is_involved: Bools  # by variable


def new_extractor(cnf: Cnf) -> Extractor:
    def integers(count: int) -> Int32s:
        return room(count, np.int32)

    n, m = cnf.variables, cnf.clauses
    used, values, blamed = room(m, np.bool_), room(2 * n, np.int8), room(n, np.bool_)
    effort = record(Effort, most_scans=_MOST_SCANS)
    return Extractor(effort, integers(m), used, values, integers(n), integers(n), blamed)


@helper
def defines(cnf: Cnf, extractor: Extractor, variable: int) -> bool:
    """Try the first `effort.count` of `extractor.clauses`. False may also mean that it gave up."""
    effort, values = extractor.effort, extractor.values
    values[2 * variable] = values[2 * variable + 1] = FALSE
    for place in range(effort.count):
        extractor.is_used[place] = False
    is_refuted = False
    for _ in range(effort.most_scans):
        before = effort.assigned
        conflict = _scan(cnf, extractor)
        if conflict != _NONE:
            _mark_used(cnf, extractor, conflict)
            is_refuted = not _try_second_value(cnf, extractor)
            if is_refuted:
                break
        elif effort.assigned == before:
            if effort.choice == _NONE:
                break
            _assign(extractor, effort.choice, _FIRST_VALUE)
    while effort.assigned:
        _unassign(extractor)
    values[2 * variable] = values[2 * variable + 1] = FREE
    extractor.is_involved[variable] = False
    return is_refuted


@helper
def _scan(cnf: Cnf, extractor: Extractor) -> int:
    """Assign the units that one look at each clause shows; return a falsified one's place."""
    effort, shortest = extractor.effort, len(extractor.values)
    effort.choice = _NONE
    for place in range(effort.count):
        clause, free, last, is_satisfied = extractor.clauses[place], 0, 0, False
        for literal in literals_of(cnf, clause):
            is_satisfied |= extractor.values[literal] == TRUE
            if extractor.values[literal] == FREE:
                free, last = free + 1, signed(literal)
            effort.ticks += _TICKS_PER_LITERAL
        if is_satisfied:
            continue
        if free == 0:
            return place
        if free == 1:
            _assign(extractor, last, place)
        elif free < shortest:
            shortest, effort.choice = free, last
    return _NONE


@helper
def _try_second_value(cnf: Cnf, extractor: Extractor) -> bool:
    """Go back to the last decision that the conflict rests on; False if there is none."""
    while extractor.effort.assigned:
        top = extractor.effort.assigned - 1
        literal, reason = extractor.trail[top], extractor.reasons[top]
        is_involved = extractor.is_involved[literal >> 1]
        if is_involved and reason >= 0:
            _mark_used(cnf, extractor, reason)
        _unassign(extractor)
        if is_involved and reason == _FIRST_VALUE:
            _assign(extractor, literal ^ 1, _SECOND_VALUE)
            return True
    return False


@helper
def _mark_used(cnf: Cnf, extractor: Extractor, place: int) -> None:
    extractor.is_used[place] = True
    clause = extractor.clauses[place]
    for literal in literals_of(cnf, clause):
        extractor.is_involved[literal >> 1] = True


@helper
def _assign(extractor: Extractor, literal: int, reason: int) -> None:
    extractor.values[literal], extractor.values[literal ^ 1] = TRUE, FALSE
    extractor.trail[extractor.effort.assigned] = literal
    extractor.reasons[extractor.effort.assigned] = reason
    extractor.effort.assigned += 1


@helper
def _unassign(extractor: Extractor) -> None:
    extractor.effort.assigned -= 1
    literal = extractor.trail[extractor.effort.assigned]
    extractor.values[literal] = extractor.values[literal ^ 1] = FREE
    extractor.is_involved[literal >> 1] = False
