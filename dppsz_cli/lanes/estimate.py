"""How large a tree is, from a walk that keeps only a sample of each level (Knuth, 1975)."""

from random import Random

import numpy as np

from dppsz_cli.goal import Goal
from dppsz_cli.lanes.cubes import Cubes
from dppsz_cli.lanes.strategy import OUT_OF_REACH, Size, Strategy, Walk

_SAMPLE = 128
_MOST_NODES = 2**44
_DEARER = 4  # a sample's steps are half empty, and its lanes are planted anew for each


def sample_size(strategy: Strategy, most_ticks: int) -> Size:
    """A tree that is too costly even to sample is out of reach."""
    walker, cubes = strategy.new_walker(Goal(counting=True)), Cubes.root(strategy.root_gain)
    nodes, literals, weight, ticks, sampled = 0.0, 0.0, 1.0, 0, 0
    random = Random(0)  # Python keeps the stream of its `random` as it is
    while len(cubes):
        outcome = walker.walk(Walk(cubes, ticks=1))
        nodes += weight * outcome.nodes
        # Two nodes share a lemma, which is added and deleted.
        literals += weight * outcome.nodes * (int(cubes.depths.max()) + 2)
        ticks += outcome.ticks
        sampled += outcome.nodes
        if nodes > _MOST_NODES or ticks > most_ticks:
            return OUT_OF_REACH
        cubes = outcome.left
        if len(cubes) > _SAMPLE:
            weight *= len(cubes) / _SAMPLE
            # One from each stretch of the level; a fixed pattern would favour one kind of child.
            places = np.arange(_SAMPLE) + [random.random() for _ in range(_SAMPLE)]
            cubes = Cubes(cubes.rows[(places * len(cubes)).astype(np.int64) // _SAMPLE])
    return Size(nodes, nodes * ticks / sampled / _DEARER, literals)
