"""Checking a DRAT proof forwards, so that the first lemma to fail can be named.

The proof is accepted once unit propagation alone refutes the formula with its lemmas.
"""

from collections.abc import Iterator

import numpy as np

from dppsz_cli.check.model import show_clause
from dppsz_cli.check.store import (
    DELETED,
    LITERALS,
    REASON,
    SIZE,
    STATUS,
    Store,
    delete,
    footprint,
    insert,
    new_store,
    with_room,
)
from dppsz_cli.check.units import finds_conflict, make_true, undo
from dppsz_cli.formats.numbers import DELETE, with_zeros
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array, Int32s, helper, kernel

_STEPS_A_CALL = 2048


class DratChecker:
    def __init__(self, formula: Formula) -> None:
        clauses = with_zeros(formula.literals, formula.starts)
        self._store, _ = _replay(new_store(), clauses, trusted=True)
        self._store.ledger.steps = 0

    @property
    def steps(self) -> int:
        return int(self._store.ledger.steps)

    def check(self, batches: Iterator[Array]) -> str | None:
        for numbers in batches:
            self._store, failed = _replay(self._store, numbers, trusted=False)
            if failed is not None:
                lemma = show_clause(failed)
                return f"step {self.steps + 1} is a lemma that does not follow: {lemma}"
            if self._store.ledger.refuted:
                return None
        return f"the proof ends after {self.steps} steps without refuting the formula"


def _replay(store: Store, numbers: Array, trusted: bool) -> tuple[Store, list[int] | None]:
    """Take whole steps; return the store as it has grown, and the lemma that failed, if one did."""
    ends = np.flatnonzero(numbers == 0) + 1
    for steps in np.split(numbers, ends[_STEPS_A_CALL::_STEPS_A_CALL]):
        variables = int(np.abs(steps[steps != DELETE]).max(initial=0))
        store = with_room(store, variables, len(steps) + (LITERALS + 1) * (_STEPS_A_CALL + 1))
        rest = steps[_take_steps(store, steps, trusted) :]
        if store.ledger.refuted:
            break
        if len(rest):
            return store, rest[: np.argmax(rest == 0)].tolist()
    return store, None


@kernel
def _take_steps(store: Store, numbers: Int32s, trusted: bool) -> int:
    """Return where it stopped: at the end, after the refutation, or at a lemma that fails."""
    ledger, at = store.ledger, 0
    while at < len(numbers) and not ledger.refuted:
        is_deletion = numbers[at] == DELETE
        end = _read_clause(store, numbers, at + is_deletion)
        clause = store.clause[: ledger.length]
        if is_deletion:
            delete(store, clause)
        for literal in clause:
            store.marks[literal] = False
        if not is_deletion:
            if not trusted and not _follows(store, clause):
                break
            _add(store, clause)
        ledger.steps += 1
        at = end
    return at


@helper
def _read_clause(store: Store, numbers: Array, start: int) -> int:
    """Fill `store.clause`, mark its literals, and return the place after its 0."""
    at, store.ledger.length = start, 0
    while numbers[at]:
        literal = 2 * abs(numbers[at]) + (numbers[at] < 0)
        store.clause[store.ledger.length] = literal
        store.ledger.length += not store.marks[literal]
        store.marks[literal] = True
        at += 1
    return at + 1


@helper
def _follows(store: Store, lemma: Array) -> bool:
    """By unit propagation (RUP), or as a resolution asymmetric tautology on its first literal."""
    kept = store.ledger.assigned
    follows = _is_refuted_when_false(store, lemma, -1)
    if not follows and len(lemma):
        follows = _resolvents_follow(store, lemma[0] ^ 1)
    undo(store, kept)
    return follows


@helper
def _resolvents_follow(store: Store, complement: int) -> bool:
    arena, clause, kept = store.arena, 2, store.ledger.assigned
    while clause < store.ledger.used:
        literals = arena[clause + LITERALS : clause + LITERALS + arena[clause + SIZE]]
        holds_it = False
        for literal in literals:
            holds_it |= literal == complement
        if holds_it and arena[clause + STATUS] != DELETED:
            if not _is_refuted_when_false(store, literals, complement):
                return False
            undo(store, kept)
        clause += footprint(len(literals))
    return True


@helper
def _is_refuted_when_false(store: Store, literals: Array, spared: int) -> bool:
    for literal in literals:
        if literal != spared and not make_true(store, literal ^ 1):
            return True
    return finds_conflict(store, False)


@helper
def _add(store: Store, literals: Array) -> None:
    unfalsified = 0
    for place in range(len(literals)):
        if store.values[literals[place]] >= 0:
            literals[unfalsified], literals[place] = literals[place], literals[unfalsified]
            unfalsified += 1
    clause = insert(store, literals)
    if unfalsified == 1 and store.values[literals[0]] == 0:
        store.arena[clause + STATUS] = REASON
        make_true(store, literals[0])
    store.ledger.refuted = unfalsified == 0 or finds_conflict(store, True)
