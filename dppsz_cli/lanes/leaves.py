"""Lanes in which every clause is satisfied: each stands for 2^free models."""

import numpy as np

from dppsz_cli.formula import FREE
from dppsz_cli.jit import helper, signed
from dppsz_cli.jit.primitives import leading_zeros
from dppsz_cli.jit.vector import WORDS, Vector, is_zero, load, splat, store
from dppsz_cli.lanes.tree import COLUMN, GUESSES, Tree


@helper
def harvest(tree: Tree) -> None:
    """Keep or count the satisfied children, in the tree's order, and take them out of `live`."""
    step = tree.step
    satisfied = _satisfied_lanes(tree)
    if is_zero(satisfied):
        return
    store(step.scratch, 0, satisfied)
    for word in range(WORDS - 1, -1, -1):
        waiting = signed(step.scratch[word])
        while waiting:
            bit = COLUMN - 1 - leading_zeros(waiting)
            waiting ^= 1 << bit
            _take(tree, word, bit)
    store(step.live, 0, load(step.live, 0) & ~satisfied)


@helper
def _satisfied_lanes(tree: Tree) -> Vector:
    """Unless there is such a lane, this ends after a few clauses."""
    clauses, lanes = tree.step.clauses, load(tree.step.live, 0)
    for run, length in enumerate(clauses.lengths):
        for clause in range(clauses.starts[run], clauses.starts[run + 1], length):
            holds = splat(np.uint64(0))
            for at in range(clause, clause + length):
                holds |= load(tree.step.planes, clauses.slots[at])
            lanes &= holds
            if is_zero(lanes):
                return lanes
    return lanes


@helper
def _take(tree: Tree, word: int, bit: int) -> None:
    step, leaves, counters = tree.step, tree.leaves, tree.counters
    free = 0
    for variable in range(tree.shape.variables):
        is_true = signed(step.planes[2 * variable * WORDS + word]) >> bit & 1
        is_false = signed(step.planes[(2 * variable + 1) * WORDS + word]) >> bit & 1
        assert not (is_true and is_false)
        leaves.assignments[counters.found, variable] = is_true - is_false
        free += is_true - is_false == FREE
    counters.ticks += tree.shape.variables
    if counters.counting:
        leaves.by_free_variables[free] += 1
    else:
        row = (word * COLUMN + bit >> 1) * tree.shape.stride
        is_guess = signed(step.live[word]) >> (bit ^ 1) & 1
        leaves.guesses[counters.found] = step.parents.rows[row + GUESSES] + is_guess
        counters.found += 1
