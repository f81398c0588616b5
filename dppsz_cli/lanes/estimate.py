"""How large a tree is, from a walk that keeps only a sample of each level (Knuth, 1975)."""

import math

import numpy as np

from dppsz_cli.formula import Cnf
from dppsz_cli.lanes.cubes import Cubes
from dppsz_cli.lanes.walker import Goal, Walk, Walker

_SAMPLE = 128
_MOST_NODES = 2**44


def estimate_nodes(kind: type[Walker], cnf: Cnf, most_ticks: int) -> float:
    """Infinite if the tree is out of reach, or too costly even to sample."""
    walker = kind(cnf, Goal(counting=True))
    cubes = Cubes.root(walker.root_gain(cnf))
    nodes, weight, ticks = 0.0, 1.0, 0
    random = np.random.RandomState(0)  # numpy keeps this generator's stream as it is
    while len(cubes):
        outcome = walker.walk(Walk(cubes, ticks=1))
        nodes += weight * outcome.nodes
        ticks += outcome.ticks
        if nodes > _MOST_NODES or ticks > most_ticks:
            return math.inf
        cubes = outcome.left
        if len(cubes) > _SAMPLE:
            weight *= len(cubes) / _SAMPLE
            # One from each stretch of the level; a fixed pattern would favour one kind of child.
            places = np.arange(_SAMPLE) + random.random_sample(_SAMPLE)
            cubes = Cubes(cubes.rows[(places * len(cubes)).astype(np.int64) // _SAMPLE])
    return nodes
