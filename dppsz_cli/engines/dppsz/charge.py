"""Which steps of the bit-sliced walk count as guesses.

A step is a guess only if both values survive propagation and neither is τ-implied. Both values
are propagated anyway, and that finds every 3-implied literal.
"""

import numpy as np

from dppsz_cli.jit import helper, kernel, signed
from dppsz_cli.lanes.tree import COLUMN, GUESSES, Tree
from dppsz_cli.paper.implication import NONE, Implication, ask, resume

_CAUGHT_BY_PROPAGATION = 3
_ODD_CHILD, _EVEN_CHILD, _BOTH_CHILDREN = 2, 1, 3


class Charging:
    budget: int
    parent: int  # the next to be judged
    asking: bool


@kernel
def charge(tree: Tree, search: Implication, charging: Charging, until: int) -> bool:
    """Drop the children that τ-implication or the budget rules out; False if out of ticks."""
    step = tree.step
    while charging.parent < tree.counters.parents:
        parent = charging.parent
        word, shift = 2 * parent // COLUMN, 2 * parent % COLUMN
        if signed(step.live[word]) >> shift & _BOTH_CHILDREN == _BOTH_CHILDREN:
            implied = NONE
            if search.query.tau > _CAUGHT_BY_PROPAGATION:
                if not charging.asking:
                    _copy_assignment(tree, parent, search)
                    ask(search, signed(step.choices[parent]) & ~1)
                charging.asking = not resume(search, until)
                if charging.asking:
                    return False
                implied = search.query.literal
            if implied != NONE:
                dropped = _EVEN_CHILD if implied == step.choices[parent] else _ODD_CHILD
            elif step.parents.rows[parent * tree.shape.stride + GUESSES] >= charging.budget:
                dropped = _BOTH_CHILDREN
            else:
                dropped = 0
            step.live[word] &= np.uint64(~(dropped << shift))
        charging.parent += 1
    charging.parent = 0
    return True


@helper
def _copy_assignment(tree: Tree, parent: int, search: Implication) -> None:
    columns, column = tree.step.parents.columns, parent // COLUMN * tree.shape.width
    bit = parent % COLUMN
    for literal in range(len(search.values)):
        is_true = signed(columns[column + literal]) >> bit & 1
        is_false = signed(columns[column + (literal ^ 1)]) >> bit & 1
        search.values[literal] = is_true - is_false
    search.query.ticks += len(search.values)
