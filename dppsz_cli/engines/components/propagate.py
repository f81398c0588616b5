"""Unit propagation over occurrence lists: the split that follows reads those clauses anyway."""

from dppsz_cli.engines.components.state import Counter
from dppsz_cli.formula import FALSE, FREE, TRUE, literals_of
from dppsz_cli.jit import helper

_TICKS_PER_CLAUSE = 7
_MOST_ACTIVITY = 2**10


@helper
def propagate(counter: Counter, decision: int) -> bool:
    """Return False at a conflict."""
    cnf, starts, done = counter.cnf, counter.occurrences.starts, counter.counters.assigned
    _assign(counter, decision)
    while done < counter.counters.assigned:
        falsified, done = counter.trail[done] ^ 1, done + 1
        for clause in counter.occurrences.clauses[starts[falsified] : starts[falsified + 1]]:
            counter.counters.ticks += _TICKS_PER_CLAUSE
            free = last = 0
            for literal in literals_of(cnf, clause):
                if counter.values[literal] != FALSE:
                    free, last = free + 1 + (counter.values[literal] == TRUE), literal + 0
                    if free > 1:
                        break
            if free == 1:
                _assign(counter, last)
            elif free == 0:
                _blame(counter, clause)
                return False
    return True


@helper
def retract(counter: Counter, assigned: int) -> None:
    for literal in counter.trail[assigned : counter.counters.assigned]:
        counter.values[literal] = counter.values[literal ^ 1] = FREE
    counter.counters.assigned = assigned


@helper
def _assign(counter: Counter, literal: int) -> None:
    counter.values[literal], counter.values[literal ^ 1] = TRUE, FALSE
    counter.trail[counter.counters.assigned] = literal
    counter.counters.assigned += 1


@helper
def _blame(counter: Counter, clause: int) -> None:
    cnf, is_full = counter.cnf, False
    for literal in literals_of(cnf, clause):
        counter.activity[literal >> 1] += 1
        is_full |= counter.activity[literal >> 1] == _MOST_ACTIVITY
    for variable in range(cnf.variables * is_full):
        counter.activity[variable] >>= 1
