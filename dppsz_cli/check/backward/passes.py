"""Forwards to the first conflict without a check, and then back, checking what is needed.

A literal that comes to hold at the root gets a unit clause, which is a lemma like any other. So
its reason may be deleted, and no hint has to derive it again.
"""

from typing import NamedTuple

from dppsz_cli.check.backward.hints import Notes, note, note_conflict
from dppsz_cli.check.backward.trace import EMPTY, LITERALS, NOTHING, PIVOT, SIZE, USER, literals_of
from dppsz_cli.check.backward.watches import Watches, assign, attach, detach, propagate, undo
from dppsz_cli.jit import Array, Int32s, helper, kernel, signed

UNIT_WORDS = LITERALS + 1
_STEPS_A_CALL, _CHECKS_A_CALL = 2**17, 256


class PassCounters:
    taken: int  # steps
    trusted: int  # the first so many steps are the formula
    first_unit: int  # where in the arena the root's unit clauses go
    conflict: int
    candidates: int  # that the lemma at hand has still to be resolved with
    has_failed: bool


class Passes(NamedTuple):
    position: PassCounters
    watches: Watches
    notes: Notes
    steps: Int32s
    roots: Int32s  # by step: the root's height before it
    earliest: Int32s  # see `Trace`
    candidates: Int32s


@kernel
def go_forwards(passes: Passes) -> None:
    position, watches = passes.position, passes.watches
    until = min(position.taken + _STEPS_A_CALL, len(passes.steps))
    while position.taken < until and position.conflict == NOTHING:
        step, passes.roots[position.taken] = passes.steps[position.taken], watches.heights.root
        position.taken += 1
        if step > 0:
            position.conflict = _add(watches, step)
            _extend_root(passes)
        elif step < 0:
            detach(watches, -step)
            watches.arena[SIZE - step] *= -1
    if position.conflict != NOTHING:
        note(passes.notes, 0)
        note_conflict(watches, passes.notes, position.conflict, EMPTY)
        note(passes.notes, EMPTY)


@helper
def _add(watches: Watches, clause: int) -> int:
    literals, unfalsified = literals_of(watches.arena, clause), 0
    for place, literal in enumerate(literals):
        if watches.values[literal] >= 0 and unfalsified < 2:
            literals[place], literals[unfalsified] = literals[unfalsified], literal
            unfalsified += 1
    attach(watches, clause)
    if unfalsified == 1 and watches.values[literals[0]] == 0:
        assign(watches, literals[0], clause)
        return propagate(watches)
    return NOTHING if unfalsified else clause


@helper
def _extend_root(passes: Passes) -> None:
    watches, heights, arena = passes.watches, passes.watches.heights, passes.watches.arena
    for height in range(heights.root, heights.assigned):
        literal, unit = watches.trail[height], passes.position.first_unit + UNIT_WORDS * height
        arena[unit + SIZE], arena[unit + USER] = 1, NOTHING
        arena[unit + PIVOT] = arena[unit + LITERALS] = literal
        reason = watches.reasons[literal >> 1]
        passes.notes.unit_clauses[literal >> 1] = reason if arena[reason + SIZE] == 1 else unit
    heights.root = heights.assigned


@kernel
def go_back(passes: Passes, last_note: int) -> None:
    """Check lemmas for a while, or until the notes reach `last_note`, back to step 0."""
    position, watches, checks = passes.position, passes.watches, 0
    while position.taken and checks < _CHECKS_A_CALL and passes.notes.counters.noted < last_note:
        step, is_trusted = passes.steps[position.taken - 1], position.taken <= position.trusted
        if watches.heights.root > (0 if is_trusted else passes.roots[position.taken - 1]):
            _retract_unit(passes)
        elif is_trusted:
            position.taken = 0
        elif step > 0 and watches.arena[step + USER] != NOTHING:
            if not _follows(passes, step):
                position.has_failed = True
                return
            checks, position.taken = checks + 1, position.taken - (position.candidates == 0)
        else:
            if step > 0:
                detach(watches, step)
            elif step < 0:
                watches.arena[SIZE - step] *= -1
                attach(watches, -step)
            position.taken -= 1


@helper
def _retract_unit(passes: Passes) -> None:
    watches, notes = passes.watches, passes.notes
    watches.heights.root -= 1
    literal = watches.trail[watches.heights.root]
    unit, reason = notes.unit_clauses[literal >> 1], watches.reasons[literal >> 1]
    if unit != reason and watches.arena[unit + USER] != NOTHING:
        notes.is_denied[literal] = True
        note(notes, 0)
        note_conflict(watches, notes, reason, unit)
        note(notes, unit)
    notes.is_denied[literal], notes.unit_clauses[literal >> 1] = False, NOTHING
    undo(watches, watches.heights.root)


@helper
def _follows(passes: Passes, lemma: int) -> bool:
    """Whether the lemma is RUP, or else a RAT, which takes a call for each candidate."""
    position, candidate = passes.position, EMPTY
    if position.candidates:
        position.candidates -= 1
        candidate = passes.candidates[position.candidates]
    else:
        detach(passes.watches, lemma)
        note(passes.notes, 0)
    follows = _is_refuted(passes, lemma, candidate)
    if candidate != EMPTY:
        note(passes.notes, -candidate)
    elif not follows:
        follows = _list_candidates(passes, lemma)
    if not position.candidates:
        note(passes.notes, lemma)
    return follows


@helper
def _list_candidates(passes: Passes, lemma: int) -> bool:
    """The core's clauses with the complement of its pivot. No other is kept past this step."""
    watches, arena, position = passes.watches, passes.watches.arena, passes.position
    complement = arena[lemma + PIVOT] ^ 1
    if arena[lemma + SIZE] == 0:
        return False
    clause = signed(passes.earliest[complement])
    while NOTHING < clause < lemma:
        if arena[clause + USER] != NOTHING and _holds(literals_of(arena, clause), complement):
            passes.candidates[position.candidates] = clause
            position.candidates += 1
        clause += LITERALS + abs(arena[clause + SIZE])
    unit = passes.notes.unit_clauses[complement >> 1]
    return bool(watches.values[complement] <= 0 or arena[unit + USER] == NOTHING)


@helper
def _is_refuted(passes: Passes, lemma: int, candidate: int) -> bool:
    """Whether the lemma and a candidate cannot both be false, but for the pivot's complement."""
    watches, notes, arena = passes.watches, passes.notes, passes.watches.arena
    complement, conflict, is_tautology = arena[lemma + PIVOT] ^ 1, NOTHING, False
    for clause in (signed(lemma), signed(candidate)):
        for literal in literals_of(arena, clause):
            if clause == lemma or literal != complement:
                is_tautology |= notes.is_denied[literal ^ 1]
                notes.is_denied[literal] = True
                if watches.values[literal] == 0:
                    assign(watches, literal ^ 1, NOTHING)
                elif watches.values[literal] > 0:
                    conflict = notes.unit_clauses[literal >> 1]
    if conflict == NOTHING and not is_tautology:
        conflict = propagate(watches)
    if conflict != NOTHING and not is_tautology:
        note_conflict(watches, notes, conflict, lemma)
    for clause in (signed(lemma), signed(candidate)):
        for literal in literals_of(arena, clause):
            notes.is_denied[literal] = False
    undo(watches, watches.heights.root)
    return is_tautology or conflict != NOTHING


@helper
def _holds(literals: Array, wanted: int) -> bool:
    found = False
    for literal in literals:
        found |= literal == wanted
    return found
