"""The notes of a backward check as the steps of an LRAT proof (see `formats.lrat`)."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from dppsz_cli.check.backward.trace import EMPTY, LINK, PIVOT, SIZE, USER, literals_of
from dppsz_cli.formats.proofs.lrat import FORGET
from dppsz_cli.jit import Array, Int32s, Int64s, helper, kernel, record, signed

_NUMBERS_AT_ONCE = 2**20
_FRAME = 5  # numbers around a lemma and the deletion after it: its own, FORGET, and three zeros


class LratCursor:
    unread: int  # notes
    number: int  # of the last clause
    count: int  # numbers in the batch


class Inputs(NamedTuple):
    """The formula's clauses."""

    clauses: Array  # in the arena
    is_needed: Array
    repeats_a_literal: Array


def lrat_steps(arena: Array, notes: Array, inputs: Inputs, names: Array) -> Iterator[Array]:
    """Each clause is deleted after its last use."""
    count = len(inputs.clauses)
    arena[inputs.clauses + LINK] = np.arange(1, count + 1)
    yield np.concatenate([[FORGET], (~inputs.is_needed).nonzero()[0] + 1, [0]])
    progress = record(LratCursor, unread=len(notes), number=count)
    # Other checkers take no clause for a unit while it repeats that literal, so it gets a copy.
    # So do the clauses after it, since lrat-check wants the hints of a RAT in ascending order.
    is_copied = np.logical_or.accumulate(inputs.is_needed & inputs.repeats_a_literal)
    copied = inputs.clauses[is_copied & inputs.is_needed]
    numbers = np.empty(int(_room_for(np.abs(arena[copied + SIZE]), 1).sum()), np.int64)
    if len(copied):
        _copy(arena, names, copied, progress, numbers)
        yield numbers[: progress.count]
    wanted = _NUMBERS_AT_ONCE
    while progress.unread:
        numbers = numbers if wanted <= len(numbers) else np.empty(wanted, np.int64)
        progress.count = 0
        wanted = _translate(arena, names, notes, progress, numbers)
        yield numbers[: progress.count]


@kernel
def _copy(
    arena: Int32s, names: Int32s, clauses: Int32s, progress: LratCursor, numbers: Int64s
) -> None:
    """Derive each clause from itself, without repeats, and delete the original."""
    for clause in clauses:
        original = signed(arena[clause + LINK])
        progress.number += 1
        arena[clause + LINK] = progress.number
        _put_lemma(arena, names, clause, progress, numbers)
        for number in (original, 0, FORGET, original, 0):
            _put(progress, numbers, number)


@kernel
def _translate(
    arena: Int32s, names: Int32s, notes: Int32s, progress: LratCursor, numbers: Int64s
) -> int:
    """Return the room that the next lemma wants."""
    while progress.unread:
        lemma, start = notes[progress.unread - 1], progress.unread - 1
        while notes[start - 1]:
            start -= 1
        hints = notes[start : progress.unread - 1]
        wanted = _room_for(abs(arena[lemma + SIZE]), len(hints))
        if progress.count + wanted > len(numbers):
            return int(wanted)
        progress.unread, progress.number = start - 1, progress.number + 1
        arena[lemma + LINK] = progress.number
        _put_lemma(arena, names, lemma, progress, numbers)
        _put_hints(arena, hints, progress, numbers)
        if lemma != EMPTY:
            _put_deletion(arena, lemma, hints, progress, numbers)
    return 0


@helper
def _room_for(literals: Any, hints: int) -> Any:
    """Each hint may be deleted straight after the lemma. Python may pass an array of sizes."""
    return literals + 2 * hints + _FRAME


@helper
def _put_lemma(
    arena: Array, names: Array, lemma: int, progress: LratCursor, numbers: Array
) -> None:
    _put(progress, numbers, progress.number)
    for is_pivot in (True, False):
        for literal in literals_of(arena, lemma):
            if (literal == arena[lemma + PIVOT]) == is_pivot:
                _put(
                    progress, numbers, -names[literal >> 1] if literal & 1 else names[literal >> 1]
                )
    _put(progress, numbers, 0)


@helper
def _put_hints(arena: Array, hints: Array, progress: LratCursor, numbers: Array) -> None:
    for place in range(len(hints) - 1, -1, -1):
        number = arena[abs(hints[place]) + LINK]
        _put(progress, numbers, number if hints[place] > 0 else -number)
    _put(progress, numbers, 0)


@helper
def _put_deletion(
    arena: Array, lemma: int, hints: Array, progress: LratCursor, numbers: Array
) -> None:
    before = progress.count
    _put(progress, numbers, FORGET)
    for hint in hints:
        if hint > 0 and arena[hint + USER] == lemma:
            arena[hint + USER] = EMPTY  # a RAT may name it twice
            _put(progress, numbers, arena[hint + LINK])
    _put(progress, numbers, 0)
    progress.count = progress.count if progress.count > before + 2 else before


@helper
def _put(progress: LratCursor, numbers: Array, number: int) -> None:
    numbers[progress.count] = number
    progress.count += 1
