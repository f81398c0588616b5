"""Looking for a symmetry that maps one literal to another, and moves few others.

Each of the two is set apart in a copy of the partition, and both copies are refined. As in saucy
(Darga, Sakallah and Markov, DAC 2008), that goes on only until their larger cells are the same.
It never backtracks: missing a symmetry does no harm.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.jit import Int32s, helper, kernel, signed
from dppsz_cli.symmetry.graph import neighbours_of
from dppsz_cli.symmetry.partition import (
    CELL,
    ORDER,
    SIZE,
    Partition,
    Refiner,
    count,
    refine,
    split_touched,
)

_NONE = -1
_NO_LIMIT = 2**62


class Matcher(NamedTuple):
    left: Partition
    right: Partition
    images: Int32s  # by literal


def new_matcher(refiner: Refiner, partition: Partition) -> Matcher:
    images = np.zeros(refiner.graph.literals, np.int32)
    return Matcher(np.empty_like(partition), np.empty_like(partition), images)


@kernel
def match(refiner: Refiner, matcher: Matcher, source: int, target: int, until: int) -> bool:
    """Both copies must equal the partition. The images are only a guess, and must be checked."""
    left, right, images = matcher
    while source != _NONE:
        if _set_apart(refiner, left, source) != _set_apart(refiner, right, target):
            return False
        source = _unmatched(matcher)
        target = _partner(refiner, matcher, source) if source != _NONE else 0
        refiner.counters.ticks += len(images)
        if target == _NONE or refiner.counters.ticks > until:
            return False
    for literal in range(len(images)):
        cell = left[CELL, literal]
        images[literal] = right[ORDER, cell] if left[SIZE, cell] == 1 else literal
    return True


@helper
def _set_apart(refiner: Refiner, partition: Partition, node: int) -> int:
    refiner.counters.trace = 0
    count(refiner, partition, node, 1)
    split_touched(refiner, partition)
    refine(refiner, partition, _NO_LIMIT)
    return refiner.counters.trace


@helper
def _unmatched(matcher: Matcher) -> int:
    """A literal that has no image yet and cannot stay; if possible, one that is an image."""
    left, right, found = matcher.left, matcher.right, _NONE
    for literal in range(len(matcher.images)):
        if left[CELL, literal] != right[CELL, literal] and left[SIZE, left[CELL, literal]] > 1:
            if right[SIZE, right[CELL, literal]] == 1:
                return literal
            found = literal
    return found


@helper
def _partner(refiner: Refiner, matcher: Matcher, literal: int) -> int:
    """The start of the path that ends in the literal, if that closes a cycle."""
    left, right, start = matcher.left, matcher.right, literal
    cell = left[CELL, literal]
    for _ in range(len(matcher.images)):
        if right[SIZE, right[CELL, start]] > 1:
            break
        start = left[ORDER, right[CELL, start]]
    return start if right[CELL, start] == cell else _nearest(refiner, matcher, literal)


@helper
def _nearest(refiner: Refiner, matcher: Matcher, literal: int) -> int:
    """A possible image, at best from one of its clauses: then twins are not shuffled as well."""
    left, right, found = matcher.left, matcher.right, _NONE
    cell = left[CELL, literal]
    _mark_around(refiner, literal, 1)
    for other in right[ORDER, cell : cell + left[SIZE, cell]]:
        if left[CELL, other] != cell:
            found = other
            if _meets_mark(refiner, other):
                break
    _mark_around(refiner, literal, 0)
    return found


@helper
def _mark_around(refiner: Refiner, literal: int, mark: int) -> None:
    for own in (literal, literal ^ 1):
        refiner.counts[own] = mark
        for node in neighbours_of(refiner.graph, own):
            refiner.counts[node] = mark


@helper
def _meets_mark(refiner: Refiner, literal: int) -> bool:
    for own in (signed(literal), signed(literal) ^ 1):
        refiner.counters.ticks += 2 * len(neighbours_of(refiner.graph, own))
        for node in neighbours_of(refiner.graph, own):
            if refiner.counts[node]:
                return True
    return False
