"""Leaving out, for one step, the clauses that all its parents satisfy with the same literal.

Neighbours in the tree's order share the top of their paths. In a large tree of 5-SAT or 7-SAT that
satisfies a third to a half of the clauses; in 3-SAT too few to pay for the look.
"""

import numpy as np

from dppsz_cli.jit import helper
from dppsz_cli.jit.vector import WORDS
from dppsz_cli.lanes.tree import COLUMN, Tree


@helper
def restrict_to_parents(tree: Tree) -> None:
    """Afterwards `step.clauses` has every clause that is open in some parent."""
    if _note_shared_literals(tree):
        _copy_open_clauses(tree)


@helper
def _note_shared_literals(tree: Tree) -> bool:
    """Return whether they differ from those of the step before."""
    columns, shared, parents = tree.step.parents.columns, tree.step.shared, tree.counters.parents
    last, differs = (parents - 1) // COLUMN, False
    absent = ~np.uint64(0) << np.uint64(1) << np.uint64((parents - 1) % COLUMN)
    for literal in range(tree.shape.width):
        lanes = columns[last * tree.shape.width + literal] | absent
        for column in range(last):
            lanes &= columns[column * tree.shape.width + literal]
        differs |= shared[literal] != (~lanes == 0)
        shared[literal] = ~lanes == 0
    return differs


@helper
def _copy_open_clauses(tree: Tree) -> None:
    whole, kept, end = tree.shape.clauses, tree.step.clauses, 0
    for run, length in enumerate(whole.lengths):
        for clause in range(whole.starts[run], whole.starts[run + 1], length):
            is_satisfied = False
            for place in range(length):
                slot = kept.slots[end + place] = whole.slots[clause + place]
                is_satisfied |= tree.step.shared[slot // np.uint32(WORDS)]
            end += length * (not is_satisfied)
        kept.starts[run + 1] = end
