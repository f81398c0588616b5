"""A formula and its whole proof in memory, with each deletion tied to its clause."""

from typing import NamedTuple

import numpy as np

from dppsz_cli.check.store import digest
from dppsz_cli.formats.numbers import DELETE
from dppsz_cli.jit import Array, Bools, Int32s, helper, kernel, record, room, signed, view_helper

# A clause's words. SIZE is negated while it is deleted. USER is the last lemma that needs it, or
# NOTHING. LINK first chains the clauses of a bucket, and in the end holds the number in LRAT.
SIZE, USER, LINK, PIVOT, LITERALS = range(5)
NOTHING = 0
EMPTY = 1  # the clause that ends every refutation
FIRST = EMPTY + LITERALS


class Ends:
    words: int
    steps: int
    live: int  # clauses


class Tape(NamedTuple):
    ends: Ends
    arena: Int32s  # literal 2v is the variable v, 2v + 1 its negation
    steps: Int32s  # a clause that is added, its negation if deleted, or NOTHING
    buckets: Int32s
    marks: Bools  # by literal, as are the next three
    holders: Int32s
    most_holders: Int32s  # at any one step
    earliest: Int32s  # its first clause


def new_tape() -> Tape:
    arena, steps, buckets, *by_literal = (np.zeros(size, np.int32) for size in (FIRST, *[1] * 5))
    return Tape(
        record(Ends, words=FIRST), arena, steps, buckets, np.zeros(1, np.bool_), *by_literal
    )


def with_steps(tape: Tape, numbers: Array) -> Tape:
    ends, steps = tape.ends, len(numbers) - int(np.count_nonzero(numbers))
    literals = 2 * int(np.abs(numbers).max(initial=0)) + 2  # DELETE stays negative
    tape = Tape(
        ends,
        at_least(tape.arena, ends.words + len(numbers) + LITERALS * steps),
        at_least(tape.steps, ends.steps + steps),
        tape.buckets,
        *(at_least(by_literal, literals) for by_literal in tape[4:]),
    )
    if ends.live + steps > len(tape.buckets):
        old, size = tape.buckets, 2 << (ends.live + steps).bit_length()
        tape = tape._replace(buckets=room(size, np.int32))
        _rehash(tape, old)
    _take(tape, numbers)
    return tape


def at_least(array: Array, size: int) -> Array:
    if size <= len(array):
        return array
    if size >= 2**31:
        raise MemoryError
    longer = room(min(max(size, 2 * len(array)), 2**31 - 1), array.dtype)
    longer[: len(array)] = array
    return longer


@view_helper
def literals_of(arena: Int32s, clause: int) -> Int32s:
    return arena[clause + LITERALS : clause + LITERALS + abs(arena[clause + SIZE])]


@kernel
def _take(tape: Tape, numbers: Int32s) -> None:
    at, ends, arena = 0, tape.ends, tape.arena
    while at < len(numbers):
        is_deletion, clause, size = numbers[at] == DELETE, ends.words, 0
        at += is_deletion
        while numbers[at]:
            literal = arena[clause + LITERALS + size] = 2 * abs(numbers[at]) + (numbers[at] < 0)
            size += not tape.marks[literal]
            tape.marks[literal], at = True, at + 1
        arena[clause + SIZE], arena[clause + PIVOT] = size, arena[clause + LITERALS]
        arena[clause + USER] = NOTHING
        tape.steps[ends.steps] = -_delete(tape, clause) if is_deletion else _add(tape, clause)
        for literal in literals_of(arena, clause):
            tape.marks[literal] = False
        at, ends.steps = at + 1, ends.steps + 1


@helper
def _add(tape: Tape, clause: int) -> int:
    _link(tape, clause)
    for literal in literals_of(tape.arena, clause):
        tape.holders[literal] += 1
        tape.most_holders[literal] = max(tape.most_holders[literal], tape.holders[literal])
        tape.earliest[literal] = tape.earliest[literal] if tape.earliest[literal] else clause
    tape.ends.words += LITERALS + tape.arena[clause + SIZE]
    tape.ends.live += 1
    return clause


@helper
def _delete(tape: Tape, wanted: int) -> int:
    """The latest clause with the marked literals. As in drat-trim, a unit stays for good."""
    arena, bucket = tape.arena, _bucket(tape, wanted)
    before, clause = NOTHING, signed(tape.buckets[bucket])
    while clause != NOTHING and not _is_marked(tape, clause, arena[wanted + SIZE]):
        before, clause = clause, signed(arena[clause + LINK])
    if clause == NOTHING or arena[clause + SIZE] < 2:
        return NOTHING
    if before == NOTHING:
        tape.buckets[bucket] = arena[clause + LINK]
    else:
        arena[before + LINK] = arena[clause + LINK]
    for literal in literals_of(arena, clause):
        tape.holders[literal] -= 1
    tape.ends.live -= 1
    return clause


@helper
def _is_marked(tape: Tape, clause: int, size: int) -> bool:
    is_marked = tape.arena[clause + SIZE] == size
    for literal in literals_of(tape.arena, clause)[: size * is_marked]:
        is_marked &= tape.marks[literal]
    return bool(is_marked)


@kernel
def _rehash(tape: Tape, old: Int32s) -> None:
    for first in old:
        clause = signed(first)
        while clause != NOTHING:
            following = signed(tape.arena[clause + LINK])
            _link(tape, clause)
            clause = following


@helper
def _link(tape: Tape, clause: int) -> None:
    bucket = _bucket(tape, clause)
    tape.arena[clause + LINK], tape.buckets[bucket] = tape.buckets[bucket], clause


@helper
def _bucket(tape: Tape, clause: int) -> int:
    return digest(literals_of(tape.arena, clause)) & len(tape.buckets) - 1
