"""Checking a lemma of an SR proof (Codel, Avigad and Heule, FMCAD 2024).

Its first literal, the *pivot*, stands again before the literals that the witness makes true, and
a third time before pairs of a literal and its image. The lemma follows if, with it false, unit
propagation implies the image of every clause, and of the lemma itself. As in dsr-trim, a pair may
give the pivot another image.
"""

from dppsz_cli.check.store import END, LITERALS, SIZE, DratStore
from dppsz_cli.check.units import refutes, undo
from dppsz_cli.formats.numbers import DELETE
from dppsz_cli.jit import Array, Int32s, helper, kernel, signed

_UNMOVED, _TRUE, _FALSE = 0, -2, -1  # images; like literals, the last two differ in their last bit


@helper
def witness_start(numbers: Array, at: int) -> int:
    """Where the step's pivot stands again, or else its 0."""
    end = at + (numbers[at] != 0)
    while numbers[end] and numbers[end] != numbers[at]:
        end += 1
    return int(end)


@kernel
def has_witness(steps: Int32s) -> bool:
    """Whether any lemma among these has its pivot twice. DRAT may, but hardly ever does."""
    at = 0
    while at < len(steps):
        if steps[at] != DELETE and steps[witness_start(steps, at)]:
            return True
        while steps[at]:
            at += 1
        at += 1
    return False


@helper
def is_redundant(store: DratStore, lemma: Array, numbers: Array, start: int) -> bool:
    undo(store, 0)
    end, follows = _read_witness(store, numbers, start)
    if follows and not refutes(store, lemma, END):
        follows = _image_follows(store, lemma) and _images_follow(store)
    undo(store, 0)
    for number in numbers[start:end]:
        store.images[_literal(number)] = store.images[_literal(number) ^ 1] = _UNMOVED
    return follows


@helper
def has_pairs(numbers: Array, start: int) -> bool:
    """Whether the pivot stands a third time, with more behind it."""
    third = witness_start(numbers, start)
    return bool(numbers[third] != 0 and numbers[third + 1] != 0)


@helper
def _read_witness(store: DratStore, numbers: Array, start: int) -> tuple[int, bool]:
    """Return its end, and whether it is well formed: no variable has two images."""
    third, is_sound = witness_start(numbers, start), True
    for number in numbers[start:third]:
        is_sound &= _map(store, _literal(number), _TRUE)
    at, pivot = third + (numbers[third] != 0), _literal(numbers[start])
    while numbers[at] and numbers[at + 1]:
        if _literal(numbers[at]) >> 1 == pivot >> 1:
            store.images[pivot] = store.images[pivot ^ 1] = _UNMOVED
        if numbers[at] != numbers[at + 1]:
            is_sound &= _map(store, _literal(numbers[at]), _literal(numbers[at + 1]))
        at += 2
    return at, is_sound and numbers[at] == 0


@helper
def _map(store: DratStore, literal: int, image: int) -> bool:
    if store.images[literal] != _UNMOVED:
        return bool(store.images[literal] == image)
    store.images[literal], store.images[literal ^ 1] = image, image ^ 1
    return True


@helper
def _images_follow(store: DratStore) -> bool:
    """Units are on the trail, and the other clauses in the arena."""
    counters, clause = store.counters, 1
    units = store.level_starts[0] if counters.level else counters.assigned
    for place in range(units):
        if not _still_holds(store, store.trail[place : place + 1]):
            return False
    while clause < counters.used:
        size = signed(store.arena[clause + SIZE])
        if not _still_holds(
            store, store.arena[clause + LITERALS : clause + LITERALS + max(size, 0)]
        ):
            return False
        clause += LITERALS + abs(size)
    return True


@helper
def _still_holds(store: DratStore, clause: Array) -> bool:
    is_moved = False
    for literal in clause:
        is_moved |= store.images[literal] != _UNMOVED
    return not is_moved or _image_follows(store, clause)


@helper
def _image_follows(store: DratStore, literals: Array) -> bool:
    for literal in literals:
        if store.images[literal] == _TRUE:
            return True
    length, level = 0, store.counters.level
    for literal in literals:
        store.image[length] = (
            literal if store.images[literal] == _UNMOVED else store.images[literal]
        )
        length += store.images[literal] != _FALSE
    follows = refutes(store, store.image[:length], END)
    undo(store, level)
    return follows


@helper
def _literal(number: int) -> int:
    return 2 * abs(number) + (number < 0)
