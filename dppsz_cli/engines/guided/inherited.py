"""The costs that children inherit: for each variable, a row of bytes beside the stack's lanes.

A byte holds the costs of both literals. Cubes carry none, so loaded lanes start *cold*.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.jit import Int32s, UInt8s, aligned, helper, record, signed
from dppsz_cli.jit.primitives import trailing_zeros
from dppsz_cli.jit.vector import BYTES, QUARTER, WORDS, load_quarter, lookup, store
from dppsz_cli.lanes.tree import CHILDREN, COLUMN, PARENTS, Shape, Tree, capacity

FRESH_ROW = PARENTS + BYTES
_TICKS_PER_RUN = 1


class ColdLanes:
    height: int  # the lanes below it are cold


class InheritedCosts(NamedTuple):
    cold: ColdLanes
    row: int  # the length of each in `kept`
    kept: UInt8s
    fresh: UInt8s  # those of this step's parents
    # A run is up to QUARTER children whose parents lie within QUARTER lanes: one shuffle.
    sources: Int32s
    targets: Int32s
    picks: UInt8s


def new_inherited_costs(shape: Shape) -> InheritedCosts:
    row = BYTES * ((capacity(shape) + 2 * CHILDREN) // BYTES | 1)
    kept = aligned(shape.variables * row, np.uint8)
    fresh = aligned(shape.variables * FRESH_ROW, np.uint8)
    sources, targets = np.zeros((2, CHILDREN), np.int32)
    return InheritedCosts(
        record(ColdLanes), row, kept, fresh, sources, targets, aligned(CHILDREN * QUARTER, np.uint8)
    )


def start_cold(inherited: InheritedCosts, lanes: int, cost: int) -> None:
    inherited.cold.height = lanes
    inherited.kept.reshape(-1, inherited.row)[:, :lanes] = cost << 4 | cost


@helper
def pass_on_costs(tree: Tree, inherited: InheritedCosts, bottom: int) -> None:
    """Copy the costs to the live children, which have been pushed from `bottom` up."""
    inherited.cold.height = min(inherited.cold.height, bottom)
    runs = _find_runs(tree, inherited, bottom)
    for variable in range(tree.shape.variables):
        fresh, kept = variable * FRESH_ROW, variable * inherited.row
        for run in range(runs):
            costs = load_quarter(inherited.fresh, fresh + inherited.sources[run])
            picks = load_quarter(inherited.picks, run * QUARTER)
            store(inherited.kept, kept + inherited.targets[run], lookup(costs, picks))
    tree.counters.ticks += _TICKS_PER_RUN * runs * tree.shape.variables // 2


@helper
def _find_runs(tree: Tree, inherited: InheritedCosts, target: int) -> int:
    runs, source, filled = 0, 0, QUARTER
    for word in range(WORDS):
        waiting = signed(tree.step.live[word])
        while waiting:
            parent = (word * COLUMN + trailing_zeros(waiting)) >> 1
            waiting &= waiting - 1
            if filled == QUARTER or parent - source >= QUARTER:
                inherited.sources[runs], inherited.targets[runs] = parent, target
                runs, source, filled = runs + 1, parent, 0
            inherited.picks[(runs - 1) * QUARTER + filled] = parent - source
            filled, target = filled + 1, target + 1
    return runs
