"""Open lanes as cubes: the decisions that lead to each. They describe all the work that is left."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dppsz_cli.jit import Array
from dppsz_cli.lanes.tree import DEPTH, GAIN, PATH
from dppsz_cli.once import cached

_WEIGHT_BITS = 40


@dataclass(frozen=True)
class Cubes:
    """Rows of lanes in the stack's order: the last is searched first."""

    rows: Array

    @classmethod
    def root(cls, gain: int) -> "Cubes":
        rows = np.zeros((1, PATH), np.uint16)
        rows[0, GAIN] = gain
        return cls(rows)

    @classmethod
    def from_tails(cls, depths: Array, sizes: Array, tails: Array, gain: int) -> "Cubes":
        """The inverse of `tails`."""
        levels = np.arange(depths.max(initial=0))
        is_own = (levels >= (depths - sizes)[:, None]) & (levels < depths[:, None])
        paths = np.zeros(is_own.shape, np.uint16)
        paths[is_own] = tails
        owners = np.maximum.accumulate(np.arange(len(depths))[:, None] * is_own)
        rows = np.zeros((len(depths), PATH + len(levels)), np.uint16)
        rows[:, DEPTH], rows[:, GAIN], rows[:, PATH:] = depths, gain, paths[owners, levels]
        return cls(rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Array]:
        """The paths, in the order of the search."""
        return (self.path(index) for index in reversed(range(len(self))))

    @property
    def depths(self) -> Array:
        return self.rows[:, DEPTH].astype(np.int64)

    def path(self, index: int) -> Array:
        return self.rows[index, PATH : PATH + self.rows[index, DEPTH]]

    @cached
    def measure(self) -> float:
        """The share of all assignments that lies in these cubes; the same on every machine."""
        if not len(self):
            return 0.0
        return math.ldexp(int(self._weights().sum()), -_WEIGHT_BITS - int(self.depths.min()))

    def halves(self) -> tuple["Cubes", "Cubes"]:
        """Two parts of about equal measure, the one to search first in front."""
        below = np.cumsum(self._weights())
        middle = int(np.abs(2 * below[:-1] - below[-1]).argmin()) + 1
        return Cubes(self.rows[middle:]), Cubes(self.rows[:middle])

    def tails(self) -> tuple[Array, Array]:
        """What each path does not share with the one before: its size, and all such literals."""
        paths, depths = self.rows[:, PATH:], self.depths
        shared = np.zeros(len(self), np.int64)
        if len(self) > 1:
            shared[1:] = (paths[1:] != paths[:-1]).argmax(axis=1)
        sizes = depths - shared
        owners = np.repeat(np.arange(len(self)), sizes)
        return sizes, paths[owners, np.arange(len(owners)) - (np.cumsum(sizes) - depths)[owners]]

    def repeat_a_variable(self) -> bool:
        paths = self.rows[:, PATH:].astype(np.int32)
        levels = np.arange(paths.shape[1])
        variables = np.where(levels < self.depths[:, None], paths >> 1, -1 - levels)
        return bool((np.diff(np.sort(variables)) == 0).any())

    def _weights(self) -> Array:
        depths = self.depths
        return np.asarray(1 << np.maximum(_WEIGHT_BITS + depths.min() - depths, 0))


NO_PATH: Array = np.zeros(0, np.uint16)


def shared_depth(path: Array, other: Array) -> int:
    depth = min(len(path), len(other))
    differences = np.flatnonzero(path[:depth] != other[:depth])
    return int(differences[0]) if len(differences) else depth
