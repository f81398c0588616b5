"""Taking the steps of a DRAT or SR proof, and checking this thread's share of the lemmas."""

from dppsz_cli.check.store import (
    END,
    LITERALS,
    SIZE,
    DratStore,
    find,
    has_room,
    insert,
    literals_of,
    remove,
)
from dppsz_cli.check.units import finds_conflict, make_true, refutes, undo
from dppsz_cli.check.witness import has_pairs, is_redundant, witness_start
from dppsz_cli.formats.numbers import DELETE
from dppsz_cli.jit import Array, Int32s, helper, kernel, signed

GOING, FAILED, FULL = range(3)
TRUSTED = -1  # the worker that checks nothing
_BLOCK = 128  # steps; neighbours share assumptions, so they go to one thread
_STEPS_A_CALL = 2048
_RECENT = 8  # steps
_MUCH_ALIKE = 0.75


@kernel
def take_steps(
    store: DratStore, numbers: Int32s, at: int, worker: int, workers: int
) -> tuple[int, int]:
    """Return how it went, and the place of the first step not taken."""
    counters, until = store.counters, store.counters.steps + _STEPS_A_CALL * workers
    while at < len(numbers) and not counters.refuted and counters.steps < until:
        is_deletion, is_mine = numbers[at] == DELETE, counters.steps // _BLOCK % workers == worker
        is_witnessed = not is_deletion and _is_witnessed(store, numbers, at, worker)
        end = _read_clause(store, numbers, at + is_deletion, is_witnessed)
        clause, status = store.clause[: counters.length], GOING
        if is_deletion:
            _delete(store, clause)
        elif not has_room(store, clause):
            status = FULL
        elif not is_witnessed and is_mine and not _is_plain_lemma(store, clause, numbers, at):
            status = FAILED
        for literal in clause:
            store.marks[literal] = False
        if status != GOING or not is_mine:
            undo(store, 0)
        if status != GOING:
            return status, at
        if not is_deletion:
            _add(store, clause)
        at, counters.steps = end, counters.steps + 1
    return GOING, at


@helper
def _is_witnessed(store: DratStore, numbers: Array, at: int, worker: int) -> bool:
    """Whether it is a lemma of SR that follows. Every thread must know, to add the same clause."""
    start = witness_start(numbers, at)
    if worker == TRUSTED or not numbers[start]:
        return False
    _read_clause(store, numbers, at, True)
    lemma = store.clause[: store.counters.length]
    for literal in lemma:
        store.marks[literal] = False
    return is_redundant(store, lemma, numbers, start)


@helper
def _is_plain_lemma(store: DratStore, lemma: Array, numbers: Array, at: int) -> bool:
    """DRAT may repeat a literal too. But a permutation that fails must not pass as a tautology."""
    start = witness_start(numbers, at)
    if numbers[start] and has_pairs(numbers, start):
        for literal in lemma:
            if store.marks[literal ^ 1]:
                return False
    return _follows(store, lemma)


@helper
def _read_clause(store: DratStore, numbers: Array, at: int, has_witness: bool) -> int:
    """Fill `store.clause`, mark its literals, and return the place after the step's 0."""
    length, end = 0, witness_start(numbers, at) if has_witness else len(numbers)
    while numbers[at]:
        if at < end:
            literal = store.clause[length] = 2 * abs(numbers[at]) + (numbers[at] < 0)
            length += not store.marks[literal]
            store.marks[literal] = True
        at += 1
    store.counters.length = length
    return at + 1


@helper
def _follows(store: DratStore, lemma: Array) -> bool:
    """Whether the lemma is RUP, or a RAT on its first literal."""
    counters, level = store.counters, 0
    while level < counters.level and store.marks[store.trail[store.level_starts[level]] ^ 1]:
        level += 1
    undo(store, level)
    recent = 0
    for literal in lemma:
        recent += store.last_steps[literal] >= counters.steps - _RECENT
    # Where lemmas are much alike, the next will want those assumptions too: each gets a level.
    follows, is_alike = False, recent >= _MUCH_ALIKE * len(lemma)
    for place, literal in enumerate(lemma):
        is_recent = store.last_steps[literal] >= counters.steps - _RECENT
        if is_alike and is_recent and store.values[literal] >= 0 and not follows:
            follows = refutes(store, lemma[place : place + 1], END)
        store.last_steps[literal] = counters.steps
    level = counters.level
    follows = follows or refutes(store, lemma, END)
    follows = follows or (len(lemma) > 0 and _resolvents_follow(store, lemma[0] ^ 1))
    undo(store, level)
    return follows


@helper
def _resolvents_follow(store: DratStore, complement: int) -> bool:
    if store.values[complement] > 0 and store.causes[complement].level == 0:
        return False  # the unit is a clause too, and its resolvent is the lemma itself
    occurrences = store.occurrences[complement]
    left, clause = signed(occurrences.count), signed(occurrences.earliest)
    while left:
        size, holds_it = store.arena[clause + SIZE], False
        literals = store.arena[clause + LITERALS : clause + LITERALS + max(size, 0)]
        for literal in literals:
            holds_it |= literal == complement
        if holds_it and not refutes(store, literals, complement):
            return False
        left, clause = left - holds_it, clause + LITERALS + abs(size)
    return True


@helper
def _add(store: DratStore, literals: Array) -> None:
    """Assumptions are taken back until two literals can be watched."""
    for side in range(min(len(literals), 2)):
        best = side
        for place in range(side, len(literals)):
            if _falsified_at(store, literals[place]) >= _falsified_at(store, literals[best]):
                best = place
        literals[side], literals[best] = literals[best], literals[side]
    second = _falsified_at(store, literals[1]) if len(literals) > 1 else 0
    undo(store, max(second - 1, 0))
    if len(literals) > 1:
        insert(store, literals)
    if len(literals) == 0 or store.values[literals[0]] < 0:
        store.counters.refuted = True
    elif second == 0 and store.values[literals[0]] == 0:
        make_true(store, literals[0], END)
        store.counters.refuted = finds_conflict(store)


@helper
def _falsified_at(store: DratStore, literal: int) -> int:
    return store.causes[literal ^ 1].level if store.values[literal] < 0 else len(store.trail)


@helper
def _delete(store: DratStore, literals: Array) -> None:
    """As in drat-trim, a clause that is not there is passed over, and a unit stays for good."""
    clause = find(store, literals) if len(literals) > 1 else END
    if clause != END:
        for literal in literals_of(store.arena, clause)[:2]:
            cause = store.causes[literal]
            if store.values[literal] > 0 and cause.clause == clause and cause.level:
                undo(store, cause.level - 1)
        remove(store, clause)
