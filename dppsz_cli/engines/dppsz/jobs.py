"""The jobs of one instance of Section 4: which order to walk, under what budget of guesses."""

from collections.abc import Iterator
from itertools import combinations, count
from typing import NamedTuple

import numpy as np

from dppsz_cli.jit import Array
from dppsz_cli.paper.orders import HashFamily

FIRST_STAGE = 9  # 512 lanes hold nine guesses at no extra cost


class Job(NamedTuple):
    subset: tuple[int, ...]
    member: int
    budget: int

    def sigma(self, family: HashFamily, numbering: Array) -> Array:
        """The member's order, with the subset moved to the front."""
        order = family.order(self.member)
        subset = np.array(self.subset, order.dtype)
        return np.asarray(numbering[np.concatenate([subset, order[~np.isin(order, subset)]])])


def jobs(instance: int, family: HashFamily) -> Iterator[Job]:
    """Stage t gives the j-th order the budget t − 2⌊log2 j⌋, beyond the subset's own guesses.

    That tree has about 2^t / j² leaves, so a stage costs O(2^t) however many orders it reaches.
    """
    for stage in count(FIRST_STAGE):
        for member in range(min(family.size, 2 ** ((stage + 1) // 2) - 1)):
            for subset in combinations(range(family.variables), instance):
                yield Job(subset, member, instance + stage - 2 * ((member + 1).bit_length() - 1))
