"""The scored order: each lane chooses the variable whose two values constrain it most.

A literal's *weight* says how likely it is to end up false: 1 if it is false, 0 if it is true. A
literal's *pressure* is the sum, over its clauses, of the product of the other literals' weights.
Free literals start with equal weights; each reweighing then raises the weight of those whose
complement is under more pressure. The variable with the greatest product of its two pressures is
chosen, and the value under more pressure is tried first.

Weights are held as *costs*, their negated logarithms. A product is then a sum and a table
look-up, and a byte a lane is enough. For the last pass each lane inherits a *gain* from its parent
and adjusts it, which keeps the pressures within a byte at every depth.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.engines.guided.pressure import TRUE_COST, Pressures, pressures_at, spread_pressures
from dppsz_cli.jit import Array, UInt8s, UInt16s, helper
from dppsz_cli.jit.vector import (
    BYTES,
    WORDS,
    Vector,
    add_saturated,
    load,
    load_bytes,
    lookup,
    maximum,
    select,
    splat,
    store,
    widen,
)
from dppsz_cli.lanes.tree import COLUMN, GAIN, NO_CHOICE, Tree

MAX_GAIN = TRUE_COST - 8
_TICKS_PER_PLANE = 3


class Scores(NamedTuple):
    pressures: Pressures
    free_cost: int
    floor: int  # added to both pressures, so that every free variable has a score
    faint: int  # a best score below this raises the gain, …
    loud: int  # … and one above this lowers it
    reweigh_gains: UInt8s
    against: (
        UInt8s  # for each reweighing, tables of a literal's cost by its complement's pressure …
    )
    own: UInt8s  # … and by its own
    gains: UInt8s
    best: UInt16s


@helper
def choose_by_score(tree: Tree, scores: Scores) -> None:
    step, stride, width = tree.step, tree.shape.stride, tree.shape.width
    reweighings = len(scores.reweigh_gains)
    for first in range(0, tree.tally.parents, COLUMN):
        lanes = min(COLUMN, tree.tally.parents - first)
        column = step.parents.columns[first // COLUMN * width :]
        for lane in range(lanes):
            scores.gains[lane] = step.parents.rows[(first + lane) * stride + GAIN]
        _start_costs(scores, column)
        for repeat in range(reweighings + 1):
            is_last = repeat == reweighings
            gain = load(scores.gains, 0) if is_last else splat(scores.reweigh_gains[repeat])
            spread_pressures(scores.pressures, step.clauses, gain)
            if is_last:
                store(step.choices, first, _strongest(scores, column, gain))
            else:
                _reweigh(scores, column, gain, repeat)
        for lane in range(lanes):
            next_gain = scores.gains[lane] + _gain_change(scores, scores.best[lane])
            step.parents.rows[(first + lane) * stride + GAIN] = min(max(next_gain, 0), MAX_GAIN)
        literals = step.clauses.starts[len(step.clauses.lengths)]
        tree.tally.ticks += (reweighings + 1) * (
            literals * tree.shape.dearness + _TICKS_PER_PLANE * width
        )


@helper
def _start_costs(scores: Scores, column: Array) -> None:
    costs, free = scores.pressures.costs, splat(np.uint8(scores.free_cost))
    for literal in range(0, 2 * len(scores.pressures.sweep), 2):
        is_true, is_false, slot = column[literal], column[literal + 1], literal * WORDS
        store(costs, slot, select(is_true, TRUE_COST, select(is_false, 0, free)))
        store(costs, slot + WORDS, select(is_false, TRUE_COST, select(is_true, 0, free)))


@helper
def _reweigh(scores: Scores, column: Array, gain: Vector, repeat: int) -> None:
    costs = scores.pressures.costs
    against, own = load(scores.against, repeat * BYTES), load(scores.own, repeat * BYTES)
    for place, literal in enumerate(scores.pressures.sweep):
        positive, negative = pressures_at(scores.pressures, place, gain)
        positive, negative = positive >> 4, negative >> 4
        is_free, slot = ~(column[literal] | column[literal + 1]), literal * WORDS
        cost = lookup(against, negative) + lookup(own, positive)
        store(costs, slot, select(is_free, cost, load_bytes(costs, slot)))
        cost = lookup(against, positive) + lookup(own, negative)
        store(costs, slot + WORDS, select(is_free, cost, load_bytes(costs, slot + WORDS)))


@helper
def _strongest(scores: Scores, column: Array, gain: Vector) -> Vector:
    """Each lane's choice. Its score is left in `best`."""
    best = zero = widen(splat(np.uint8(0)))
    choice = zero + NO_CHOICE
    for place, literal in enumerate(scores.pressures.sweep):
        positive, negative = pressures_at(scores.pressures, place, gain)
        is_assigned = column[literal] | column[literal + 1]
        score = widen(select(is_assigned, 0, add_saturated(positive, scores.floor)))
        score = score * widen(add_saturated(negative, scores.floor))
        likelier = select(negative > positive, literal + 1, zero + literal)
        choice = select(score > best, likelier, choice)
        best = maximum(best, score)
    store(scores.best, 0, best)
    return choice


@helper
def _gain_change(scores: Scores, best: int) -> int:
    """One step of gain about doubles a score."""
    up = (best < scores.faint) + (best < scores.faint // 2) + (best < scores.faint // 8)
    return up - (best > scores.loud) - (best > 2 * scores.loud)
