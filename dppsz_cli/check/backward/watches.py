"""Unit propagation that prefers the clauses which the refutation needs already: the *core*."""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.check.backward.trace import LITERALS, NOTHING, SIZE, USER, Trace
from dppsz_cli.jit import Array, Int8s, Int32, Int32s, Int64s, helper, record, records, room, signed

CORE, OTHER = 1, -1  # also the direction in which each kind of list grows
_CLAUSE_SHIFT = 32  # a watch has its clause above this, and below it another of its literals
_LITERAL_MASK = (1 << _CLAUSE_SHIFT) - 1


class Heights:
    assigned: int
    root: int  # literals that hold with nothing assumed


class Watchers:
    """Room for all clauses of a literal: the core's from one end, others' from the other."""

    start: Int32
    end: Int32
    core: Int32
    others: Int32


class Watches(NamedTuple):
    heights: Heights
    arena: Int32s
    words: Int64s
    watchers: Annotated[Array, Watchers]
    values: Int8s  # by literal
    reasons: Int32s  # by variable
    trail: Int32s


def new_watches(trace: Trace) -> Watches:
    held = trace.most_occurrences.nonzero()[0]
    ends, literals = trace.most_occurrences[held].cumsum(), len(trace.marks) + 1
    watchers = records(Watchers, literals)
    watchers["start"][held], watchers["end"][held] = ends - trace.most_occurrences[held], ends - 1
    words, values = room(int(ends.max(initial=0)), np.int64), room(literals, np.int8)
    reasons, trail = (room(literals // 2 + 1, np.int32) for _ in range(2))
    return Watches(record(Heights), trace.arena, words, watchers, values, reasons, trail)


@helper
def assign(watches: Watches, literal: int, reason: int) -> None:
    watches.values[literal], watches.values[literal ^ 1] = 1, -1
    watches.reasons[literal >> 1], watches.trail[watches.heights.assigned] = reason, literal
    watches.heights.assigned += 1


@helper
def undo(watches: Watches, height: int) -> None:
    for literal in watches.trail[height : watches.heights.assigned]:
        watches.values[literal] = watches.values[literal ^ 1] = 0
    watches.heights.assigned = height


@helper
def attach(watches: Watches, clause: int) -> None:
    arena, first = watches.arena, clause + LITERALS
    for side in range(2 * (abs(arena[clause + SIZE]) > 1)):
        word = clause << _CLAUSE_SHIFT | arena[first + 1 - side]
        _append(watches, arena[first + side], _kind_of(arena, clause), word)


@helper
def detach(watches: Watches, clause: int) -> None:
    arena, kind = watches.arena, _kind_of(watches.arena, clause)
    for side in range(2 * (abs(arena[clause + SIZE]) > 1)):
        literal = arena[clause + LITERALS + side]
        at = last = _pop(watches, literal, kind)
        while watches.words[at] >> _CLAUSE_SHIFT != clause:
            at -= kind
        watches.words[at] = watches.words[last]


@helper
def propagate(watches: Watches) -> int:
    """Propagate the literals above the root. Return a falsified clause, or NOTHING."""
    heights, conflict, passed = watches.heights, NOTHING, 0
    for_core = for_others = heights.root
    while conflict == NOTHING and for_others < heights.assigned:
        if for_core < heights.assigned:
            conflict, _ = _visit(watches, watches.trail[for_core] ^ 1, CORE, 0)
            for_core += 1
        else:
            conflict, passed = _visit(watches, watches.trail[for_others] ^ 1, OTHER, passed)
            if for_core == heights.assigned:
                for_others, passed = for_others + 1, 0
    return conflict


@helper
def _visit(watches: Watches, falsified: int, kind: int, passed: int) -> tuple[int, int]:
    """Outside the core it stops at the first unit. Return a conflict, and the watches passed."""
    arena, values, words = watches.arena, watches.values, watches.words
    watchers = watches.watchers[falsified]
    base = signed(watchers.start if kind == CORE else watchers.end)
    at = base + kind * passed
    end = base + kind * (watchers.core if kind == CORE else watchers.others)
    while at != end:
        word = words[at]
        if values[word & _LITERAL_MASK] > 0:
            at += kind
            continue
        clause = word >> _CLAUSE_SHIFT
        first = clause + LITERALS
        other = arena[first] ^ arena[first + 1] ^ falsified
        word = words[at] = clause << _CLAUSE_SHIFT | other
        if values[other] > 0:
            at += kind
            continue
        place, last = first + 2, first + arena[clause + SIZE]
        while place < last and values[arena[place]] < 0:
            place += 1
        if place < last:
            _append(watches, arena[place], kind, word)
            arena[first], arena[first + 1], arena[place] = other, arena[place], falsified
            end = _pop(watches, falsified, kind)
            words[at] = words[end]
        elif values[other] < 0:
            return clause, 0
        else:
            assign(watches, other, clause)
            at += kind
            if kind == OTHER:
                break
    return NOTHING, (at - base) * kind


@helper
def _kind_of(arena: Array, clause: int) -> int:
    return OTHER if arena[clause + USER] == NOTHING else CORE


@helper
def _append(watches: Watches, literal: int, kind: int, word: int) -> None:
    watchers = watches.watchers[literal]
    if kind == CORE:
        watches.words[watchers.start + watchers.core] = word
        watchers.core += 1
    else:
        watches.words[watchers.end - watchers.others] = word
        watchers.others += 1


@helper
def _pop(watches: Watches, literal: int, kind: int) -> int:
    """Shorten a list, and return the place of the watch that fell off."""
    watchers = watches.watchers[literal]
    if kind == CORE:
        watchers.core -= 1
        return signed(watchers.start + watchers.core)
    watchers.others -= 1
    return signed(watchers.end - watchers.others)
