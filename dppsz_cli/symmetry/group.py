"""The symmetries of a formula that keep a partition, found as they are asked for."""

from collections import defaultdict
from collections.abc import Generator, Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import Cnf, Occurrences
from dppsz_cli.jit import CALL_TICKS, Array
from dppsz_cli.symmetry.clause_set import is_symmetry, new_clause_set
from dppsz_cli.symmetry.graph import new_graph
from dppsz_cli.symmetry.matching import match, new_matcher
from dppsz_cli.symmetry.partition import CELL, first_partition, new_refiner, refine_until, split_by

WIDE = 16  # literals; a symmetry that moves fewer is one that simplification deals with
_WIDE_PART = 256  # nor does it promise much if it moves less than one in so many
_MOST_FAILURES = 32  # in one orbit; a cell is seldom more than an orbit
_MATCH_TICKS = 2**27
_TICKS_PER_LITERAL = 25  # for the clause set and the graph
_TICKS_PER_MATCH, _TICKS_PER_PERMUTATION, _TICKS_PER_EDGE = 50_000, 8000, 300  # Python's


class Permutation(NamedTuple):
    moved: Array  # literals
    images: Array


class Orbit:
    """The literals to which the first is known to map, each with the last step of the way."""

    def __init__(self, first: int, wide: int) -> None:
        self.first, self._wide = first, wide
        self.steps: dict[int, tuple[int, Permutation] | None] = {first: None}
        self.is_wide = False  # one of the steps is
        self._edges: defaultdict[int, list[tuple[int, Permutation]]] = defaultdict(list)

    def add(self, permutation: Permutation, is_relevant: Array) -> None:
        sources, targets = (side[is_relevant].tolist() for side in permutation)
        for source, target in zip(sources, targets, strict=True):
            self._edges[source].append((target, permutation))
        reached = [source for source in sources if source in self.steps]
        for source in reached:
            for target, step in self._edges.pop(source, ()):
                if target not in self.steps:
                    self.steps[target] = source, step
                    self.is_wide |= len(step.moved) >= self._wide
                    reached.append(target)

    def permutation_to(self, target: int, literals: int) -> Array:
        """Each literal's image, under a symmetry that maps the first to the target."""
        images = np.arange(literals, dtype=np.int32)
        while step := self.steps[target]:
            target, (moved, own) = step
            images[moved] = images[own]
        return images


class Symmetries:
    def __init__(self, cnf: Cnf, occurrences: Occurrences) -> None:
        self._clauses = new_clause_set(cnf, occurrences)
        self.graph = new_graph(self._clauses)
        self._refiner = new_refiner(self.graph)
        self.partition, self.counters = first_partition(self._refiner), self._refiner.counters
        self._matcher = new_matcher(self._refiner, self.partition)
        self._identity = np.arange(self.graph.literals, dtype=np.int32)
        self._known: list[Permutation] = []
        self.wide_finds, self._wide = 0, max(WIDE, self.graph.literals // _WIDE_PART)
        self.counters.ticks = _TICKS_PER_LITERAL * len(cnf.literals)

    def refine(self) -> Iterator[None]:
        while self.counters.waiting:
            refine_until(self._refiner, self.partition, self.counters.ticks + CALL_TICKS)
            yield
        self._known = [*filter(self._keeps_cells, self._known)]

    def copy(self) -> "Symmetries":
        """It has a partition and finds of its own, and counts its ticks with these."""
        other = copy(self)
        other.partition, other._known = self.partition.copy(), []
        return other

    def mapping(self, source: int, target: int) -> Array | None:
        """Each literal's image, under a symmetry that maps the source to the target."""
        are_alike = self.partition[CELL, source] == self.partition[CELL, target]
        found = self._find(source, target) if are_alike else None
        return self._images(found) if found else None

    def generators(self, literals: list[int]) -> Generator[None, None, list[Array]]:
        """Symmetries by which these literals map to each other, as far as they do."""
        own = self.copy()
        yield from own.orbit(literals[0], literals[1:])
        return [*map(self._images, own._known)]

    def _images(self, permutation: Permutation) -> Array:
        images = self._identity.copy()
        images[permutation.moved] = permutation.images
        return images

    def set_apart(self, literals: Array, keys: Array) -> Iterator[None]:
        """From now on these map only to those with the same key."""
        split_by(self._refiner, self.partition, literals.astype(np.int32), keys.astype(np.int32))
        return self.refine()

    def orbit(self, first: int, wanted: list[int]) -> Generator[None, None, Orbit]:
        """It has as many of the wanted literals as can be reached, and perhaps others."""
        orbit, failures, hub = Orbit(first, self._wide), 0, first
        for permutation in self._known:
            self._extend(orbit, permutation)
        for target in reversed(wanted):
            if target not in orbit.steps and failures < _MOST_FAILURES:
                if found := self._find(hub, target):
                    self._known.append(found)
                    self.wide_finds += len(found.moved) >= self._wide
                    self._extend(orbit, found)
                    # Fixing a literal loses the symmetries that move it. The last is fixed last.
                    hub = target if hub == first else hub
                failures += not found
                yield
        return orbit

    def _extend(self, orbit: Orbit, permutation: Permutation) -> None:
        cells = self.partition[CELL]
        is_relevant = cells[permutation.moved] == cells[orbit.first]
        orbit.add(permutation, is_relevant)
        self.counters.ticks += _TICKS_PER_PERMUTATION + _TICKS_PER_EDGE * int(is_relevant.sum())

    def _find(self, source: int, target: int) -> Permutation | None:
        matcher, counters = self._matcher, self.counters
        matcher.left[:] = matcher.right[:] = self.partition
        counters.ticks += _TICKS_PER_MATCH + self.partition.size
        if not match(self._refiner, matcher, source, target, counters.ticks + _MATCH_TICKS):
            return None
        moved = (matcher.images != self._identity).nonzero()[0].astype(np.int32)
        found = Permutation(moved, matcher.images[moved])
        if not (len(moved) and found.images.max() < len(self._identity)):
            return None
        holds, ticks = is_symmetry(self._clauses, matcher.images, moved)
        counters.ticks += ticks
        return found if holds and self._keeps_cells(found) else None

    def _keeps_cells(self, permutation: Permutation) -> bool:
        cells = self.partition[CELL]
        self.counters.ticks += _TICKS_PER_PERMUTATION + 4 * len(permutation.moved)
        return bool((cells[permutation.moved] == cells[permutation.images]).all())
