"""Taking variables in a sequence, and calling those *inputs* that are not yet determined.

A variable is *determined* once it is defined by clauses whose other variables are all known.

A Plaisted–Greenbaum encoding has only the clauses that force a gate one way. So a variable is also
determined, *one-sidedly*, once all clauses of one of its literals are such: that literal is to be
false unless they force it. This keeps some model for each assignment of the inputs that has one,
but not all, so it is of no use for counting.
"""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.circuit.definition import Extractor, defines, new_extractor
from dppsz_cli.formula import Cnf, Occurrences, list_occurrences, literals_of
from dppsz_cli.jit import Array, Bools, Int32, Int32s, helper, kernel, record, records, room

NOBODY = -1
_WHOLE = 2**24  # clauses that rule out less than all assignments cannot be unsatisfiable
_TICKS_PER_OCCURRENCE = 4


class Derivation(NamedTuple):
    inputs: Int32s
    order: Int32s  # all variables that occur, each after those that define it
    owners: Int32s  # for each clause, the variable whose definition it is in, or NOBODY


class DeriverCounters:
    inputs: int
    known: int
    waiting: int
    tried: int
    allows_one_sided: bool


class VariableState:
    ruled_out: Int32  # by its clauses whose other variables are known, in parts of _WHOLE
    positives: Int32  # among those clauses
    negatives: Int32
    is_known: bool
    is_waiting: bool


class Deriver(NamedTuple):
    cnf: Cnf
    occurrences: Occurrences
    extractor: Extractor
    counters: DeriverCounters
    states: Annotated[Array, VariableState]
    unknown: Int32s  # for each clause, how many of its variables are
    waiting: Int32s  # a ring of the variables whose extraction is worth trying
    found: Derivation


def new_deriver(cnf: Cnf, allows_one_sided: bool) -> Deriver:
    n, m = cnf.variables, cnf.clauses
    unknown, waiting, *found = (room(size, np.int32) for size in (m, n, n, n, m))
    shared = (
        cnf,
        list_occurrences(cnf),
        new_extractor(cnf),
        record(DeriverCounters, allows_one_sided=allows_one_sided),
    )
    return Deriver(*shared, records(VariableState, n), unknown, waiting, Derivation(*found))


def derive(
    deriver: Deriver, sequence: Array, most_inputs: int, until: int, given: int = 0
) -> Derivation | None:
    """None if it takes more inputs or ticks, or the sequence does not determine everything.

    Its first `given` variables are inputs, even if some of them determine another.
    """
    deriver.states[:] = 0
    deriver.unknown[:] = deriver.cnf.lengths
    deriver.found.owners[:] = NOBODY
    counters, found = deriver.counters, deriver.found
    counters.inputs = counters.known = counters.waiting = counters.tried = 0
    _derive(deriver, sequence.astype(np.int32), given, most_inputs, until)
    if deriver.unknown.any():
        return None
    inputs, order = found.inputs[: counters.inputs], found.order[: counters.known]
    return Derivation(inputs.copy(), order.copy(), found.owners.copy())


def find_undefinable(deriver: Deriver, variables: Array, most: int, ticks: int) -> Array:
    """Return variables that not even all others determine, up to `most` and one more."""
    marks = np.zeros(len(variables), np.bool_)
    deriver.unknown[:], until = 1, deriver.extractor.effort.ticks + ticks
    _mark_undefinable(deriver, variables.astype(np.int32), marks, most, until)
    return np.asarray(variables[marks])


@kernel
def _derive(deriver: Deriver, sequence: Int32s, given: int, most_inputs: int, until: int) -> None:
    counters, taken = deriver.counters, 0
    while deriver.extractor.effort.ticks < until:
        if counters.tried < counters.waiting and counters.inputs >= given:
            variable = _dequeue(deriver)
            if deriver.states[variable].is_known or not _takes_clauses(deriver, variable):
                continue
        else:
            while taken < len(sequence) and deriver.states[sequence[taken]].is_known:
                taken += 1
            if taken == len(sequence) or counters.inputs == most_inputs:
                return
            variable = deriver.found.inputs[counters.inputs] = sequence[taken]
            counters.inputs += 1
        _make_known(deriver, variable)


@kernel
def _mark_undefinable(
    deriver: Deriver, variables: Int32s, marks: Bools, most: int, until: int
) -> None:
    for place, variable in enumerate(variables):
        if most < 0 or deriver.extractor.effort.ticks >= until:
            return
        marks[place] = not is_determined(deriver, variable)
        most -= marks[place]


@helper
def _takes_clauses(deriver: Deriver, variable: int) -> bool:
    """If it is determined, it becomes the owner of the clauses that say how."""
    extractor, starts = deriver.extractor, deriver.occurrences.starts
    if _may_be_defined(deriver, variable) and is_determined(deriver, variable):
        for place in range(extractor.effort.count):
            if extractor.is_used[place]:
                deriver.found.owners[extractor.clauses[place]] = variable
        return True
    literal = _one_sided_literal(deriver, variable)
    if literal != NOBODY:
        for clause in deriver.occurrences.clauses[starts[literal] : starts[literal + 1]]:
            deriver.found.owners[clause] = variable
    return literal != NOBODY


@helper
def _may_be_defined(deriver: Deriver, variable: int) -> bool:
    return bool(deriver.states[variable].ruled_out == _WHOLE)


@helper
def _one_sided_literal(deriver: Deriver, variable: int) -> int:
    state, starts = deriver.states[variable], deriver.occurrences.starts
    for literal in range(2 * variable, 2 * variable + 2 * deriver.counters.allows_one_sided):
        ready = state.negatives if literal & 1 else state.positives
        if 0 < ready == starts[literal + 1] - starts[literal]:
            return literal
    return NOBODY


@helper
def is_determined(deriver: Deriver, variable: int) -> bool:
    starts, effort = deriver.occurrences.starts, deriver.extractor.effort
    effort.count = 0
    for clause in deriver.occurrences.clauses[starts[2 * variable] : starts[2 * variable + 2]]:
        deriver.extractor.clauses[effort.count] = clause
        effort.count += deriver.unknown[clause] == 1
        effort.ticks += _TICKS_PER_OCCURRENCE
    return defines(deriver.cnf, deriver.extractor, variable)


@helper
def _make_known(deriver: Deriver, variable: int) -> None:
    starts = deriver.occurrences.starts
    deriver.states[variable].is_known = True
    deriver.found.order[deriver.counters.known] = variable
    deriver.counters.known += 1
    for clause in deriver.occurrences.clauses[starts[2 * variable] : starts[2 * variable + 2]]:
        deriver.unknown[clause] -= 1
        deriver.extractor.effort.ticks += _TICKS_PER_OCCURRENCE
        if deriver.unknown[clause] == 1:
            _credit_last_unknown(deriver, clause)


@helper
def _credit_last_unknown(deriver: Deriver, clause: int) -> None:
    literals = literals_of(deriver.cnf, clause)
    for literal in literals:
        state = deriver.states[literal >> 1]
        if not state.is_known:
            part = max(_WHOLE >> min(len(literals) - 1, 31), 1)
            state.ruled_out = min(state.ruled_out + part, _WHOLE)
            state.positives += 1 - (literal & 1)
            state.negatives += literal & 1
            variable = literal >> 1
            if (
                _may_be_defined(deriver, variable)
                or _one_sided_literal(deriver, variable) != NOBODY
            ):
                _enqueue(deriver, variable)


@helper
def _enqueue(deriver: Deriver, variable: int) -> None:
    if not deriver.states[variable].is_waiting:
        deriver.states[variable].is_waiting = True
        deriver.waiting[deriver.counters.waiting % len(deriver.waiting)] = variable
        deriver.counters.waiting += 1


@helper
def _dequeue(deriver: Deriver) -> int:
    variable = deriver.waiting[deriver.counters.tried % len(deriver.waiting)]
    deriver.counters.tried += 1
    deriver.states[variable].is_waiting = False
    return int(variable)
