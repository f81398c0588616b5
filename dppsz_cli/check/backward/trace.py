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


class Trace(NamedTuple):
    ends: Ends
    arena: Int32s  # literal 2v is the variable v, 2v + 1 its negation
    steps: Int32s  # a clause that is added, its negation if deleted, or NOTHING
    buckets: Int32s
    marks: Bools  # by literal, as are the next three
    occurrences: Int32s
    most_occurrences: Int32s  # at any one step
    earliest: Int32s  # its first clause


def new_trace() -> Trace:
    arena, steps, buckets, *by_literal = (np.zeros(size, np.int32) for size in (FIRST, *[1] * 5))
    return Trace(
        record(Ends, words=FIRST), arena, steps, buckets, np.zeros(1, np.bool_), *by_literal
    )


def with_steps(trace: Trace, numbers: Array) -> Trace:
    ends, steps = trace.ends, len(numbers) - int(np.count_nonzero(numbers))
    literals = 2 * int(np.abs(numbers).max(initial=0)) + 2  # DELETE stays negative
    trace = Trace(
        ends,
        at_least(trace.arena, ends.words + len(numbers) + LITERALS * steps),
        at_least(trace.steps, ends.steps + steps),
        trace.buckets,
        *(at_least(by_literal, literals) for by_literal in trace[4:]),
    )
    if ends.live + steps > len(trace.buckets):
        old, size = trace.buckets, 2 << (ends.live + steps).bit_length()
        trace = trace._replace(buckets=room(size, np.int32))
        _rehash(trace, old)
    _take(trace, numbers)
    return trace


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
def _take(trace: Trace, numbers: Int32s) -> None:
    at, ends, arena = 0, trace.ends, trace.arena
    while at < len(numbers):
        is_deletion, clause, size = numbers[at] == DELETE, ends.words, 0
        at += is_deletion
        while numbers[at]:
            literal = arena[clause + LITERALS + size] = 2 * abs(numbers[at]) + (numbers[at] < 0)
            size += not trace.marks[literal]
            trace.marks[literal], at = True, at + 1
        arena[clause + SIZE], arena[clause + PIVOT] = size, arena[clause + LITERALS]
        arena[clause + USER] = NOTHING
        trace.steps[ends.steps] = -_delete(trace, clause) if is_deletion else _add(trace, clause)
        for literal in literals_of(arena, clause):
            trace.marks[literal] = False
        at, ends.steps = at + 1, ends.steps + 1


@helper
def _add(trace: Trace, clause: int) -> int:
    _link(trace, clause)
    for literal in literals_of(trace.arena, clause):
        trace.occurrences[literal] += 1
        trace.most_occurrences[literal] = max(
            trace.most_occurrences[literal], trace.occurrences[literal]
        )
        trace.earliest[literal] = trace.earliest[literal] if trace.earliest[literal] else clause
    trace.ends.words += LITERALS + trace.arena[clause + SIZE]
    trace.ends.live += 1
    return clause


@helper
def _delete(trace: Trace, wanted: int) -> int:
    """The latest clause with the marked literals. As in drat-trim, a unit stays for good."""
    arena, bucket = trace.arena, _bucket(trace, wanted)
    before, clause = NOTHING, signed(trace.buckets[bucket])
    while clause != NOTHING and not _is_marked(trace, clause, arena[wanted + SIZE]):
        before, clause = clause, signed(arena[clause + LINK])
    if clause == NOTHING or arena[clause + SIZE] < 2:
        return NOTHING
    if before == NOTHING:
        trace.buckets[bucket] = arena[clause + LINK]
    else:
        arena[before + LINK] = arena[clause + LINK]
    for literal in literals_of(arena, clause):
        trace.occurrences[literal] -= 1
    trace.ends.live -= 1
    return clause


@helper
def _is_marked(trace: Trace, clause: int, size: int) -> bool:
    if trace.arena[clause + SIZE] != size:
        return False
    is_marked = True
    for literal in literals_of(trace.arena, clause):
        is_marked &= trace.marks[literal]
    return bool(is_marked)


@kernel
def _rehash(trace: Trace, old: Int32s) -> None:
    for first in old:
        clause = signed(first)
        while clause != NOTHING:
            following = signed(trace.arena[clause + LINK])
            _link(trace, clause)
            clause = following


@helper
def _link(trace: Trace, clause: int) -> None:
    bucket = _bucket(trace, clause)
    trace.arena[clause + LINK], trace.buckets[bucket] = trace.buckets[bucket], clause


@helper
def _bucket(trace: Trace, clause: int) -> int:
    return digest(literals_of(trace.arena, clause)) & len(trace.buckets) - 1
