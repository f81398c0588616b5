"""Whether some clauses of a variable *define* it: with it struck out, they are unsatisfiable.

Then every assignment of their other variables forces it, by a single clause. That covers AND, XOR,
if-then-else and adders in any encoding. A small search decides it, and notes the clauses it used.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import FALSE, FREE, TRUE, Cnf, literals_of
from dppsz_cli.jit import Bools, Int8s, Int32s, helper, record, room

_NONE, _FIRST_VALUE, _SECOND_VALUE = -1, -2, -3
_MOST_SCANS = 300  # enough for the parity of seven variables
_TICKS_PER_LITERAL = 3


class Effort:
    ticks: int
    most_scans: int
    count: int  # clauses on trial
    assigned: int
    choice: int  # a free literal of a shortest open clause


class Trial(NamedTuple):
    effort: Effort
    clauses: Int32s
    is_used: Bools  # for each of `clauses`
    values: Int8s
    trail: Int32s
    reasons: Int32s  # for each of `trail`: a place in `clauses`, or which value of a decision
    is_blamed: Bools  # by variable


def new_trial(cnf: Cnf) -> Trial:
    def integers(count: int) -> Int32s:
        return room(count, np.int32)

    n, m = cnf.variables, cnf.clauses
    used, values, blamed = room(m, np.bool_), room(2 * n, np.int8), room(n, np.bool_)
    effort = record(Effort, most_scans=_MOST_SCANS)
    return Trial(effort, integers(m), used, values, integers(n), integers(n), blamed)


@helper
def defines(cnf: Cnf, trial: Trial, variable: int) -> bool:
    """Try the first `effort.count` of `trial.clauses`. False may also mean that it gave up."""
    effort, values = trial.effort, trial.values
    values[2 * variable] = values[2 * variable + 1] = FALSE
    for place in range(effort.count):
        trial.is_used[place] = False
    is_refuted = False
    for _ in range(effort.most_scans):
        before = effort.assigned
        conflict = _scan(cnf, trial)
        if conflict != _NONE:
            _blame(cnf, trial, conflict)
            is_refuted = not _try_second_value(cnf, trial)
            if is_refuted:
                break
        elif effort.assigned == before:
            if effort.choice == _NONE:
                break
            _assign(trial, effort.choice, _FIRST_VALUE)
    while effort.assigned:
        _unassign(trial)
    values[2 * variable] = values[2 * variable + 1] = FREE
    trial.is_blamed[variable] = False
    return is_refuted


@helper
def _scan(cnf: Cnf, trial: Trial) -> int:
    """Assign the units that one look at each clause shows; return a falsified one's place."""
    effort, shortest = trial.effort, len(trial.values)
    effort.choice = _NONE
    for place in range(effort.count):
        clause, free, last, is_satisfied = trial.clauses[place], 0, 0, False
        for literal in literals_of(cnf, clause):
            is_satisfied |= trial.values[literal] == TRUE
            if trial.values[literal] == FREE:
                free, last = free + 1, literal + 0
            effort.ticks += _TICKS_PER_LITERAL
        if is_satisfied:
            continue
        if free == 0:
            return place
        if free == 1:
            _assign(trial, last, place)
        elif free < shortest:
            shortest, effort.choice = free, last
    return _NONE


@helper
def _try_second_value(cnf: Cnf, trial: Trial) -> bool:
    """Go back to the last decision that the conflict rests on; False if there is none."""
    while trial.effort.assigned:
        top = trial.effort.assigned - 1
        literal, reason = trial.trail[top], trial.reasons[top]
        is_blamed = trial.is_blamed[literal >> 1]
        if is_blamed and reason >= 0:
            _blame(cnf, trial, reason)
        _unassign(trial)
        if is_blamed and reason == _FIRST_VALUE:
            _assign(trial, literal ^ 1, _SECOND_VALUE)
            return True
    return False


@helper
def _blame(cnf: Cnf, trial: Trial, place: int) -> None:
    trial.is_used[place] = True
    clause = trial.clauses[place]
    for literal in literals_of(cnf, clause):
        trial.is_blamed[literal >> 1] = True


@helper
def _assign(trial: Trial, literal: int, reason: int) -> None:
    trial.values[literal], trial.values[literal ^ 1] = TRUE, FALSE
    trial.trail[trial.effort.assigned], trial.reasons[trial.effort.assigned] = literal, reason
    trial.effort.assigned += 1


@helper
def _unassign(trial: Trial) -> None:
    trial.effort.assigned -= 1
    literal = trial.trail[trial.effort.assigned]
    trial.values[literal] = trial.values[literal ^ 1] = FREE
    trial.is_blamed[literal >> 1] = False
