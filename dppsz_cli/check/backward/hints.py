"""Noting the clauses that a conflict rests on, and taking them into the core.

The notes run backwards, like the check. Read from their end, each is a lemma, its hints and 0.
Every hint is unit or falsified when its turn comes.
"""

from typing import NamedTuple

from dppsz_cli.check.backward.trace import NOTHING, USER, literals_of
from dppsz_cli.check.backward.watches import Watches, attach, detach
from dppsz_cli.jit import Bools, Int32s, helper


class NoteCounters:
    noted: int
    units: int  # in `Notes.units`


class Notes(NamedTuple):
    counters: NoteCounters
    words: Int32s
    is_denied: Bools  # by literal: the check at hand assumes that it is false
    is_seen: Bools  # by variable
    unit_clauses: Int32s  # by variable; NOTHING unless it has a value at the root
    units: Int32s  # variables at the root that the conflict at hand rests on


@helper
def note(notes: Notes, word: int) -> None:
    notes.words[notes.counters.noted] = word
    notes.counters.noted += 1


@helper
def note_conflict(watches: Watches, notes: Notes, conflict: int, lemma: int) -> None:
    open_variables, at = _note_hint(watches, notes, conflict, lemma), watches.heights.assigned
    while open_variables:
        at -= 1
        variable = watches.trail[at] >> 1
        if notes.is_seen[variable]:
            open_variables += _note_hint(watches, notes, watches.reasons[variable], lemma) - 1
            notes.is_seen[variable] = False
    for variable in notes.units[: notes.counters.units]:
        notes.is_seen[variable] = False
        note(notes, notes.unit_clauses[variable])
        _need(watches, notes.unit_clauses[variable], lemma)
    notes.counters.units = 0


@helper
def _note_hint(watches: Watches, notes: Notes, clause: int, lemma: int) -> int:
    """Return how many more variables above the root need their reasons."""
    note(notes, clause)
    _need(watches, clause, lemma)
    found = 0
    for literal in literals_of(watches.arena, clause):
        variable = literal >> 1
        if not notes.is_seen[variable] and not notes.is_denied[literal]:
            notes.is_seen[variable] = True
            if notes.unit_clauses[variable] == NOTHING:
                found += 1
            else:
                notes.units[notes.counters.units] = variable
                notes.counters.units += 1
    return found


@helper
def _need(watches: Watches, clause: int, lemma: int) -> None:
    if watches.arena[clause + USER] == NOTHING:
        detach(watches, clause)
        watches.arena[clause + USER] = lemma
        attach(watches, clause)
