"""Rebuilding the bits of lanes from their decisions."""

import numpy as np

from dppsz_cli.jit import kernel
from dppsz_cli.jit.vector import WORDS, splat, store
from dppsz_cli.lanes.propagate import propagate
from dppsz_cli.lanes.stack import mark_live, push_planes
from dppsz_cli.lanes.tree import CHILDREN, DEPTH, PATH, Tree


@kernel
def load_cubes(tree: Tree, count: int) -> None:
    """Make a stack of the first `count` rows. A lane with a conflict stays: its children die."""
    step, rows = tree.step, tree.stack.rows
    tree.counters.height = tree.counters.sweeps = 0
    for first in range(0, count, CHILDREN):
        lanes = min(CHILDREN, count - first)
        for slot in range(0, len(step.planes), WORDS):
            store(step.planes, slot, splat(np.uint64(0)))
        for lane in range(lanes):
            row = (first + lane) * tree.shape.stride
            for at in range(row + PATH, row + PATH + rows[row + DEPTH]):
                step.planes[rows[at] * WORDS + (lane >> 6)] |= np.uint64(1) << (lane & 63)
        mark_live(step.live, lanes)
        propagate(tree, tree.shape.clauses, 0, 0)
        mark_live(step.live, lanes)
        push_planes(tree)
