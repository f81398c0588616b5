"""The walk under a fixed order σ: each lane branches on the first variable that it has not set."""

import numpy as np

from dppsz_cli.formula import Cnf
from dppsz_cli.goal import Goal
from dppsz_cli.jit import Array, UInt32s, helper, kernel, signed
from dppsz_cli.jit.primitives import trailing_zeros
from dppsz_cli.lanes.estimate import sample_size
from dppsz_cli.lanes.lemmas import Lemmas
from dppsz_cli.lanes.stack import pop_parents
from dppsz_cli.lanes.step import branch, settle, should_step
from dppsz_cli.lanes.strategy import Size, Strategy
from dppsz_cli.lanes.tree import COLUMN, NO_CHOICE, Tree
from dppsz_cli.lanes.walker import Walker


class OrderedWalker(Walker):
    """`sigma` may be changed between walks."""

    def __init__(self, cnf: Cnf, goal: Goal, sigma: Array) -> None:
        super().__init__(cnf, goal)
        self.sigma = sigma

    def advance(self, until: int) -> None:
        """Finish a step that `begin_step` left open, then go on as usual."""
        _walk_in_order(self.tree, self.sigma, self.lemmas, until, False)

    def begin_step(self) -> None:
        """Branch, and let the caller take children out of `live` before they are pushed."""
        _walk_in_order(self.tree, self.sigma, self.lemmas, int(self.tree.counters.ticks) + 1, True)


class OrderedStrategy(Strategy):
    def __init__(self, cnf: Cnf, goal: Goal, sigma: Array | None = None) -> None:
        super().__init__(cnf, goal)
        self.sigma = np.asarray(np.arange(cnf.variables) if sigma is None else sigma, np.uint32)

    @property
    def numbering(self) -> Array:
        return self.sigma

    def new_walker(self, goal: Goal) -> OrderedWalker:
        return OrderedWalker(self.cnf, goal, self.sigma)

    def estimate(self, most_ticks: int) -> Size:
        return sample_size(self, most_ticks)


@kernel
def _walk_in_order(
    tree: Tree, sigma: UInt32s, lemmas: Lemmas | None, until: int, pausing: bool
) -> None:
    while tree.counters.parents or should_step(tree, lemmas, until):
        if not tree.counters.parents:
            pop_parents(tree)
            _choose(tree, sigma)
            branch(tree)
            if pausing:
                return
        settle(tree, lemmas)


@helper
def _choose(tree: Tree, sigma: Array) -> None:
    step, parents = tree.step, tree.counters.parents
    for parent in range(parents):
        step.choices[parent] = NO_CHOICE
    for first in range(0, parents, COLUMN):
        column = first // COLUMN * tree.shape.width
        waiting = -1 if parents - first >= COLUMN else (1 << parents - first) - 1
        for variable in sigma:
            at = column + 2 * variable
            takers = waiting & ~signed(step.parents.columns[at] | step.parents.columns[at + 1])
            waiting ^= takers
            while takers:
                step.choices[first + trailing_zeros(takers)] = 2 * variable
                takers &= takers - 1
            if not waiting:
                break
