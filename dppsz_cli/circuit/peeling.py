"""Finding a circuit's direction, by taking off the gates that no other gate reads.

A definition alone does not show it: any variable of an XOR is defined by the others. Where no
variable is in just one gate, the one with the fewest other clauses goes, and those are taken for
constraints. A wrong guess mostly does no harm, since the result is only an order to try.
"""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.circuit.derivation import Deriver, is_determined, new_deriver
from dppsz_cli.formula import Cnf, literals_of
from dppsz_cli.jit import (
    Array,
    Bools,
    Int32,
    UInt32s,
    helper,
    kernel,
    record,
    records,
    room,
    view_helper,
)

_MOST_OCCURRENCES = 200  # on a variable that is worth a look
_MOST_STRANGERS = 4  # neighbours beyond those in its longest clause, for extraction to be tried
# Levels of doubt. The first is for the variables that need a new look.
_CHANGED, _ONE_SIDED, _OUTPUT, _CONSTRAINED, _UNEXAMINED, _LEVELS = 0, 1, 2, 8, 20, 40
_UNLISTED = -1
_TICKS_PER_LITERAL = 2


class PeelingCounters:
    stamp: int
    guesses: int
    strays: int  # variables that lost all their clauses to others: the inputs, if all went well


class Place:
    """Each level of doubt is a ring of variables, with a head of its own past the variables."""

    before: Int32
    after: Int32
    clauses: Int32  # that are left
    stamp: Int32
    is_fixed: bool  # by a unit: an output, or else a constant
    has_lost_clauses: bool


class _Peeler(NamedTuple):
    deriver: Deriver  # here `unknown` says whether a clause is left
    progress: PeelingCounters
    places: Annotated[Array, Place]
    is_read: Bools  # by literal: it is in a clause that has gone


class Peeled(NamedTuple):
    order: Array  # the variables that came off, those nearest the inputs first
    is_certain: bool  # it took no guess


def peel(cnf: Cnf, allows_one_sided: bool, most_inputs: int, ticks: int) -> Peeled | None:
    """None if far too many variables turn out to have no gate."""
    deriver, n = new_deriver(cnf, allows_one_sided), cnf.variables
    is_unit, places, is_read = cnf.lengths == 1, records(Place, n + _LEVELS), room(2 * n, np.bool_)
    deriver.unknown[:] = ~is_unit
    units = cnf.literals[cnf.starts[:-1][is_unit]]
    is_read[units] = places["is_fixed"][units >> 1] = True
    places["before"] = places["after"] = np.arange(len(places))
    places["clauses"][:n] = np.diff(deriver.occurrences.starts[::2]) - np.bincount(
        units >> 1, None, n
    )
    progress = record(PeelingCounters)
    _peel(_Peeler(deriver, progress, places, is_read), most_inputs + len(units), ticks)
    if progress.strays > most_inputs + len(units):
        return None
    order = deriver.found.order[: deriver.counters.known][::-1]
    return Peeled(order, not progress.guesses and not deriver.unknown.any())


@kernel
def _peel(peeler: _Peeler, most_strays: int, until: int) -> None:
    places, heads, level = peeler.places, peeler.deriver.cnf.variables, _CHANGED
    for variable in range(heads):
        _file(peeler, variable, _CHANGED)
    while level < _LEVELS and peeler.progress.strays <= most_strays:
        variable = places[heads + level].after
        if variable >= heads:
            level += 1
        elif peeler.deriver.extractor.effort.ticks >= until:
            return
        else:
            doubt = _doubt(peeler, variable) if level == _CHANGED else 0
            _file(peeler, variable, doubt if 0 < doubt < _LEVELS else _UNLISTED)
            if doubt == 0:
                peeler.progress.guesses += level != _CHANGED
                _take_off(peeler, variable)
                level = _CHANGED


@helper
def _doubt(peeler: _Peeler, variable: int) -> int:
    """0 if all its clauses are one gate's. Otherwise it grows with the clauses that are not."""
    deriver, place = peeler.deriver, peeler.places[variable]
    if not 0 < place.clauses <= _MOST_OCCURRENCES:
        return _LEVELS
    strangers, longest, positives = _survey(peeler, variable)
    if strangers > _MOST_STRANGERS:
        return _UNEXAMINED + strangers
    constraints = _count_constraints(peeler, variable)
    was_read = peeler.is_read[2 * variable] + 2 * peeler.is_read[2 * variable + 1]
    if is_determined(deriver, variable):
        if constraints > 1:
            return min(_CONSTRAINED + constraints + (not was_read), _UNEXAMINED)
        return _OUTPUT if constraints or (place.is_fixed and place.has_lost_clauses) else 0
    if deriver.counters.allows_one_sided:
        if (was_read == 1 and positives == 0) or (was_read == 2 and positives == place.clauses):
            return _ONE_SIDED
        if constraints == 1:  # the longer that clause, the likelier that it asks for an output
            return max(_CONSTRAINED - longest, _OUTPUT) + 1
    return _LEVELS - 1


@helper
def _survey(peeler: _Peeler, variable: int) -> tuple[int, int, int]:
    """Its neighbours beyond those of its longest clause, that length, and its positive clauses."""
    deriver, neighbours, longest, positives = peeler.deriver, 0, 0, 0
    peeler.progress.stamp += 2
    for clause in _clauses_of(deriver, 2 * variable, 2):
        literals = _literals_left(deriver, clause)
        for literal in literals:
            neighbours += peeler.places[literal >> 1].stamp != peeler.progress.stamp
            peeler.places[literal >> 1].stamp = peeler.progress.stamp
            positives += literal == 2 * variable
        longest = max(longest, len(literals))
        deriver.extractor.effort.ticks += _TICKS_PER_LITERAL * (len(literals) + 1)
    return neighbours - longest, longest, positives


@helper
def _count_constraints(peeler: _Peeler, variable: int) -> int:
    """A gate never forces both values. These are the clauses of one sign that could."""
    deriver, fewest = peeler.deriver, _MOST_OCCURRENCES
    for literal in range(2 * variable, 2 * variable + 2):
        count = 0
        for clause in _clauses_of(deriver, literal, 1):
            if deriver.unknown[clause] and count < fewest:
                count += _has_resolvent(peeler, clause, literal)
        fewest = min(fewest, count)
    return fewest


@helper
def _has_resolvent(peeler: _Peeler, clause: int, pivot: int) -> bool:
    deriver, places, stamp = peeler.deriver, peeler.places, peeler.progress.stamp + 2
    peeler.progress.stamp = stamp
    for literal in literals_of(deriver.cnf, clause):
        places[literal >> 1].stamp = stamp + (literal & 1)
    for other in _clauses_of(deriver, pivot ^ 1, 1):
        clashes, literals = 0, _literals_left(deriver, other)
        for literal in literals:
            clashes += places[literal >> 1].stamp == stamp + 1 - (literal & 1)
        deriver.extractor.effort.ticks += _TICKS_PER_LITERAL * (len(literals) + 1)
        if clashes == 1:
            return True
    return False


@view_helper
def _clauses_of(deriver: Deriver, literal: int, literals: int) -> UInt32s:
    """Return the clauses of so many literals, from that literal on."""
    starts = deriver.occurrences.starts
    return deriver.occurrences.clauses[starts[literal] : starts[literal + literals]]


@view_helper
def _literals_left(deriver: Deriver, clause: int) -> UInt32s:
    starts = deriver.cnf.starts
    return deriver.cnf.literals[starts[clause] : starts[clause + deriver.unknown[clause]]]


@helper
def _take_off(peeler: _Peeler, variable: int) -> None:
    deriver = peeler.deriver
    _list(deriver, variable)
    for clause in _clauses_of(deriver, 2 * variable, 2):
        for literal in _literals_left(deriver, clause):
            place = peeler.places[literal >> 1]
            peeler.is_read[literal], place.has_lost_clauses = True, True
            place.clauses -= 1
            if literal >> 1 != variable:
                _file(peeler, literal >> 1, _CHANGED)
                if not place.clauses:
                    peeler.progress.strays += 1
                    _list(deriver, literal >> 1)
        deriver.unknown[clause] = 0


@helper
def _list(deriver: Deriver, variable: int) -> None:
    deriver.found.order[deriver.counters.known] = variable
    deriver.counters.known += 1


@helper
def _file(peeler: _Peeler, variable: int, level: int) -> None:
    """Move it to the end of that level's ring."""
    places, place = peeler.places, peeler.places[variable]
    places[place.before].after, places[place.after].before = place.after, place.before
    place.before = place.after = variable
    if level != _UNLISTED:
        head = peeler.deriver.cnf.variables + level
        place.before, place.after = places[head].before, head
        places[place.before].after = places[head].before = variable
