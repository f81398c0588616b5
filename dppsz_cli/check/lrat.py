"""Checking an LRAT proof: each lemma names the clauses that propagate to its conflict."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dppsz_cli.check.model import show_clause
from dppsz_cli.check.numbering import Numbering
from dppsz_cli.errors import InputError
from dppsz_cli.formats.proofs.lrat import FORGET
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array, Bools, Int32s, Int64s, UInt32s, helper, kernel, record

# A clause is its number, or 0 once it is deleted; its size; and its literals, 2v or 2v + 1.
_NUMBER, _SIZE, _LITERALS = range(3)
_ABSENT = 0  # no clause starts here
_TAKEN, _FAILED, _NEEDS_ROOM = range(3)

NO_LSR = "this proof is in LSR (SR with hints), which verify does not take; give it the SR proof"


class LratCounters:
    used: int
    live: int  # words in clauses that are not deleted
    assigned: int
    at: int  # in the numbers at hand
    wanted_literal: int
    steps: int
    refuted: bool
    has_witness: bool  # a lemma had its first literal twice, as in LSR


class LratStore(NamedTuple):
    counters: LratCounters
    arena: Int64s
    places: Int64s  # a hash table of the clauses by number, never more than half full
    is_true: Bools
    trail: Int64s


class LratChecker:
    def __init__(self, formula: Formula) -> None:
        self._numbering = Numbering(formula)
        formula = self._numbering.formula(formula)
        words, flags = np.zeros(0, np.int64), np.zeros(0, np.bool_)
        self._store = LratStore(record(LratCounters, used=1), words, words, flags, words)
        self._grow(2 * formula.variables + 1, len(formula.literals) + _LITERALS * len(formula))
        _load(self._store, formula.literals, formula.starts)

    @property
    def steps(self) -> int:
        return int(self._store.counters.steps)

    def check(self, batches: Iterator[Array]) -> str | None:
        counters = self._store.counters
        for numbers in map(self._numbering.lrat_steps, batches):
            counters.at = 0
            while (status := _take_steps(self._store, numbers)) == _NEEDS_ROOM:
                self._grow(int(counters.wanted_literal), len(numbers))
            if counters.refuted:
                return None
            if status == _FAILED and counters.has_witness:
                raise InputError(NO_LSR)
            if status == _FAILED:
                number, *rest = numbers[counters.at :].tolist()
                lemma = show_clause(self._numbering.outward(rest[: rest.index(0)]))
                return f"lemma {number} does not follow from its hints: {lemma}"
        return f"the proof ends after {self.steps} steps without refuting the formula"

    def _grow(self, literal: int, words: int) -> None:
        old = self._store
        size = 2 * (int(old.counters.live) + words) + 64
        literals = max(len(old.is_true), 2 * literal + 2 if literal >= len(old.is_true) else 0)
        arena, places = np.zeros(size, np.int64), np.zeros(1 << size.bit_length(), np.int64)
        trail = np.zeros(literals, np.int64)
        self._store = LratStore(old.counters, arena, places, np.zeros(literals, np.bool_), trail)
        _move_in(self._store, old.arena)


@kernel
def _load(store: LratStore, literals: Int32s, starts: UInt32s) -> None:
    for index in range(len(starts) - 1):
        _add(store, index + 1, literals[starts[index] : starts[index + 1]])


@kernel
def _move_in(store: LratStore, old: Int64s) -> None:
    clause, end, used = 1, store.counters.used, 1
    while clause < end:
        words = _LITERALS + old[clause + _SIZE]
        if old[clause + _NUMBER]:
            store.places[_slot(store, old[clause + _NUMBER])] = used
            for word in range(words):
                store.arena[used + word] = old[clause + word]
            used += words
        clause += words
    store.counters.used = used


@kernel
def _take_steps(store: LratStore, numbers: Int64s) -> int:
    counters = store.counters
    while counters.at < len(numbers) and not counters.refuted:
        number, end = numbers[counters.at], _next_zero(numbers, counters.at)
        listed = numbers[counters.at + 1 : end]
        if number == FORGET:
            for forgotten in listed:
                _delete(store, forgotten)
        else:
            if not _has_room(store, listed):
                return _NEEDS_ROOM
            start, end = end + 1, _next_zero(numbers, end + 1)
            for literal in listed[1:]:
                counters.has_witness |= literal == listed[0]
            follows = _follows(store, listed, numbers[start:end])
            _undo(store, 0)
            if not follows:
                return _FAILED
            _add(store, number, listed)
            counters.refuted = len(listed) == 0
        counters.at, counters.steps = end + 1, counters.steps + 1
    return _TAKEN


@helper
def _follows(store: LratStore, lemma: Array, hints: Array) -> bool:
    for literal in lemma:
        if not _assume(store, _code(literal) ^ 1):
            return True
    if _leads_to_conflict(store, hints, 0):
        return True
    return len(lemma) > 0 and _resolvents_follow(store, _code(lemma[0]) ^ 1, hints)


@helper
def _resolvents_follow(store: LratStore, complement: int, hints: Array) -> bool:
    """A negative hint names a clause with the complement, and starts its resolvent's hints."""
    arena, clause, kept = store.arena, 1, store.counters.assigned
    while clause < store.counters.used:
        literals = arena[clause + _LITERALS : clause + _LITERALS + arena[clause + _SIZE]]
        holds_it = is_refuted = False
        for literal in literals:
            holds_it |= literal == complement
        if holds_it and arena[clause + _NUMBER]:
            for literal in literals:
                is_refuted |= literal != complement and not _assume(store, literal ^ 1)
            at = 0
            while at < len(hints) and hints[at] != -arena[clause + _NUMBER]:
                at += 1
            if not is_refuted and not _leads_to_conflict(store, hints, at + 1):
                return False
            _undo(store, kept)
        clause += _LITERALS + len(literals)
    return True


@helper
def _leads_to_conflict(store: LratStore, hints: Array, start: int) -> bool:
    for at in range(start, len(hints)):
        clause = store.places[_slot(store, hints[at])] if hints[at] > 0 else _ABSENT
        if clause == _ABSENT:
            break
        unit = unfalsified = 0
        for place in range(clause + _LITERALS, clause + _LITERALS + store.arena[clause + _SIZE]):
            literal = store.arena[place]
            if not store.is_true[literal ^ 1] and literal != unit:
                unit, unfalsified = literal, unfalsified + 1
        if unfalsified == 0:
            return True
        if unfalsified == 1:
            _assume(store, unit)
    return False


@helper
def _assume(store: LratStore, literal: int) -> bool:
    """Return False if the literal is false already."""
    if not store.is_true[literal] and not store.is_true[literal ^ 1]:
        store.is_true[literal] = True
        store.trail[store.counters.assigned] = literal
        store.counters.assigned += 1
    return bool(store.is_true[literal])


@helper
def _undo(store: LratStore, kept: int) -> None:
    for literal in store.trail[kept : store.counters.assigned]:
        store.is_true[literal] = False
    store.counters.assigned = kept


@helper
def _has_room(store: LratStore, lemma: Array) -> bool:
    largest = 0
    for literal in lemma:
        largest = max(largest, _code(literal))
    store.counters.wanted_literal = largest
    needed = store.counters.used + _LITERALS + len(lemma)
    return largest < len(store.is_true) and needed <= len(store.arena)


@helper
def _add(store: LratStore, number: int, literals: Array) -> None:
    _delete(store, number)
    clause = store.places[_slot(store, number)] = store.counters.used
    store.arena[clause + _NUMBER], store.arena[clause + _SIZE] = number, len(literals)
    for place, literal in enumerate(literals):
        store.arena[clause + _LITERALS + place] = _code(literal)
    store.counters.used += _LITERALS + len(literals)
    store.counters.live += _LITERALS + len(literals)


@helper
def _delete(store: LratStore, number: int) -> None:
    """Its slot stays taken, so that the clauses behind it are still found."""
    clause = store.places[_slot(store, number)]
    if clause != _ABSENT:
        store.arena[clause + _NUMBER] = 0
        store.counters.live -= _LITERALS + store.arena[clause + _SIZE]


@helper
def _slot(store: LratStore, number: int) -> int:
    """Where the clause of that number is listed, or would be."""
    places = store.places
    slot = number * 0x2545F4914F6CDD1D >> 24 & len(places) - 1
    while places[slot] != _ABSENT and store.arena[places[slot] + _NUMBER] != number:
        slot = slot + 1 & len(places) - 1
    return slot


@helper
def _next_zero(numbers: Array, at: int) -> int:
    while numbers[at]:
        at += 1
    return at


@helper
def _code(literal: int) -> int:
    return 2 * abs(literal) + (literal < 0)
