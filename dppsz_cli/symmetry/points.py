"""Symmetries that permute *points*: the vertices of a graph, say, or its colours.

A variable belongs to some points, as an edge does to its two ends. They are found from the group
alone, so a shuffled file has the same. Each permutation here is a product of checked symmetries,
so a wrong guess at the points costs only speed.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from dppsz_cli.jit import Array
from dppsz_cli.symmetry.group import Symmetries
from dppsz_cli.symmetry.partition import CELL, ORDER, SIZE

LEAST_POINTS = 5  # with fewer, an edge cannot be told from its complement
_LEAST_PART = 16  # the edges of one colour are at least one in so many literals
_MOST_SEEDS = 4
_MIXER = 0x9E3779B1
_MOST_IMAGES = 2**22  # of all transpositions together
_TICKS_PER_IMAGE, _TICKS_PER_ROW = 6, 2000


class Points(NamedTuple):
    """Row p of `star` has each literal's image when the points 0 and p are swapped."""

    star: Array

    def swap(self, p: int, q: int) -> Array:
        """For p < q."""
        first = self.star[p]
        return np.asarray(first[self.star[q][first]])

    def members(self) -> Array:
        """By point and variable: whether most swaps of that point move the variable."""
        points, positives = len(self.star), np.arange(0, self.star.shape[1], 2)
        moves = np.zeros((points, len(positives)), np.int32)
        for q in range(points):
            for p in range(q):
                moves[[p, q]] += self.swap(p, q)[::2] != positives
        return np.asarray(2 * moves >= points)


def find_points(symmetries: Symmetries) -> Generator[None, None, list[Points]]:
    """Sets of points that are permuted independently, a graph's first. Without a graph, none."""
    partition, literals = symmetries.partition, symmetries.graph.literals
    cell = int(partition[CELL, partition[SIZE][partition[CELL, :literals]].argmax()])
    members = np.sort(partition[ORDER, cell : cell + partition[SIZE, cell]])
    if len(members) < max(literals // _LEAST_PART, LEAST_POINTS * (LEAST_POINTS - 1) // 2):
        return []
    of_graphs, others = yield from _seeds(symmetries, members)
    if not of_graphs:
        return []
    # Between scattered members a few symmetries will do.
    scattered = members[(np.arange(len(members)) * _MIXER % 2**32).argsort(kind="stable")]
    generators = yield from symmetries.generators(scattered.tolist())
    found: list[Points] = []
    for seed in of_graphs[:1] + others:
        if all(_commute(other.star, seed).all() for other in found):
            most = min(len(members), _MOST_IMAGES // literals)
            points = _points_of((yield from _conjugates(symmetries, seed, generators, most)))
            if not (found or (points and _is_graph(points))):
                break
            found += [points] if points else []
    return found


def _seeds(
    symmetries: Symmetries, members: Array
) -> Generator[None, None, tuple[list[Array], list[Array]]]:
    """Swaps of the first member with each kind of neighbour: of vertices, it seems, and others.

    If a kind has k members, a swap of two rows of a matrix moves 2 / (k + 1) of all members. A swap
    of two vertices moves two to four times that, and up to nine times in a hypergraph.
    """
    first, stabiliser = int(members[0]), symmetries.copy()
    yield from stabiliser.set_apart(members[:1], np.ones(1))
    cells = stabiliser.partition[CELL, : symmetries.graph.literals]
    _, places, sizes = np.unique(cells[members[1:]], return_index=True, return_counts=True)
    of_graphs, others = list[Array](), list[Array]()
    for kind in np.lexsort((places, sizes))[:_MOST_SEEDS]:
        seed = yield from _swap(symmetries, cells, first, int(members[1 + places[kind]]))
        if seed is not None:
            moved = np.count_nonzero(seed[members] != members) * (sizes[kind] + 1) / len(members)
            (of_graphs if 3 < moved < 18 else others).append(seed)
    return of_graphs, others + of_graphs[1:]


def _swap(
    symmetries: Symmetries, cells: Array, first: int, second: int
) -> Generator[None, None, Array | None]:
    """It moves no literal that stands to the second as it does, by these cells, to the first."""
    stabiliser = symmetries.copy()
    yield from stabiliser.set_apart(np.array([second]), np.ones(1))
    indifferent = (cells == stabiliser.partition[CELL, : len(cells)]).nonzero()[0]
    stabiliser = symmetries.copy()
    yield from stabiliser.set_apart(indifferent, 1 + np.arange(len(indifferent)))
    images = stabiliser.mapping(first, second)
    is_involution = images is not None and (images[images] == np.arange(len(images))).all()
    return images if is_involution else None


def _conjugates(
    symmetries: Symmetries, seed: Array, generators: list[Array], most: int
) -> Generator[None, None, Array]:
    """The seed comes first. If it swaps two points, these swap any two."""
    found, newest = {seed.tobytes(): seed}, [seed]
    while newest and len(found) <= most:
        rows, newest = np.array(newest), []
        for images in generators:
            symmetries.counters.ticks += len(rows) * (_TICKS_PER_ROW + _TICKS_PER_IMAGE * len(seed))
            for row in images[rows[:, images.argsort()]]:
                if len(found) <= most and row.tobytes() not in found:
                    newest.append(found.setdefault(row.tobytes(), row.copy()))
            yield
    return np.array(list(found.values()))


def _points_of(swaps: Array) -> Points | None:
    """Two swaps share a point unless they commute. Of (0 1) and (0 2), so does (1 2)."""
    first, star = swaps[0], swaps[~_commute(swaps, swaps[0])]
    if len(star):
        second, third = star[0], first[star[0][first]]
        is_other = ~_commute(star, second) & (star != third).any(axis=1)
        star = np.vstack([second, star[is_other]])
    star = np.vstack([np.arange(len(first), dtype=first.dtype), first, star])
    return Points(star) if len(star) * (len(star) - 1) == 2 * len(swaps) else None


def _commute(rows: Array, images: Array) -> Array:
    return np.asarray((rows[:, images] == images[rows]).all(axis=1))


def _is_graph(points: Points) -> bool:
    """Whether most of the variables that it moves belong to several points."""
    if len(points.star) < LEAST_POINTS:
        return False
    ends = points.members().sum(axis=0)
    return bool(np.count_nonzero(ends > 1) > np.count_nonzero(ends == 1))
