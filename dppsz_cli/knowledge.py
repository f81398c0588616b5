"""Clauses and phases in DIMACS numbers, which mean the same to every search and every release."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dppsz_cli.jit import Array, Int32s

_NOTHING = np.zeros(0, np.int32)


class ClauseBuffer(NamedTuple):
    """Clauses one after the other. None is empty, and an irredundant one has the glue 0."""

    literals: Int32s
    sizes: Int32s
    glues: Int32s

    @staticmethod
    def joined(buffers: Iterable["ClauseBuffer"]) -> "ClauseBuffer":
        return ClauseBuffer(*map(np.concatenate, zip(NO_CLAUSES, *buffers, strict=True)))

    @property
    def starts(self) -> Array:
        """Where each clause starts, and then where the last one ends."""
        starts = np.zeros(len(self.sizes) + 1, np.uint32)
        np.cumsum(self.sizes, out=starts[1:])
        return starts

    def select(self, mask: Array) -> "ClauseBuffer":
        literals = self.literals[mask.repeat(self.sizes)]
        return ClauseBuffer(literals, self.sizes[mask], self.glues[mask])

    def over(self, names: Array) -> "ClauseBuffer":
        """The clauses that have no variable but these."""
        is_known = np.isin(np.abs(self.literals), names)
        return self.select(np.logical_and.reduceat(is_known, self.starts[:-1]))

    def digests(self) -> Array:
        return digests_of(self.literals, self.starts)


NO_CLAUSES = ClauseBuffer(_NOTHING, _NOTHING, _NOTHING)


class Effort(NamedTuple):
    """How far one search has come. Its schedules go on from there."""

    conflicts: int = 0
    ticks: int = 0


class Knowledge(NamedTuple):
    """What `learn` can go on from.

    The clauses have a model if the input has one, and `extension` turns any model of the
    irredundant ones into a model of the input. The rest are hints.
    """

    clauses: ClauseBuffer
    extension: Array  # as `ExtensionStack` keeps it
    phases: Array  # a literal for each variable; the last one is to be decided first
    effort: Effort
    rounds: int  # of simplification
    is_reformulated: bool = False  # symmetry was broken, or gates were merged

    @property
    def last_name(self) -> int:
        both = self.clauses.literals, self.extension
        return max(int(np.abs(numbers).max(initial=0)) for numbers in both)


def digests_of(literals: Array, starts: Array) -> Array:
    """A hash of each clause, whatever the order of its literals."""
    mixed = literals.astype(np.int64) * 0x2545F4914F6CDD1D
    return np.asarray(np.add.reduceat(mixed * (mixed >> 29), starts[:-1]))
