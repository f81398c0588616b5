"""The scored order: each lane chooses the variable whose two values constrain it most.

A literal's *weight* says how likely it is to end up false: 1 if it is false, 0 if it is true. A
literal's *pressure* is the sum, over its clauses, of the product of the other literals' weights.
A lane inherits its parent's weights, and one pass over the clauses renews them: it raises the
weight of literals whose complement is under more pressure. The variable with the greatest product
of its two pressures is chosen, and the value less likely to end up false is tried first.

Weights are held as *costs*, their negated logarithms. A product is then a sum and a table
look-up, and a byte a lane is enough. Each lane also inherits a *gain* and adjusts it,
which keeps the pressures within a byte at every depth.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.engines.guided.inherited import FRESH_ROW, InheritedCosts
from dppsz_cli.engines.guided.pressure import TRUE_COST, Pressures, pressures_at, spread_pressures
from dppsz_cli.jit import Array, UInt8s, UInt16s, helper
from dppsz_cli.jit.vector import (
    TABLE_SIZE,
    WORDS,
    Vector,
    add_saturated,
    interleave,
    load,
    load_bytes,
    lookup,
    maximum,
    minimum_signed,
    select,
    splat,
    store,
    widen,
)
from dppsz_cli.lanes.tree import COLUMN, DEPTH, GAIN, NO_CHOICE, Tree

MAX_GAIN = TRUE_COST - 8
MOST_COST = 15  # so that two fit a byte
PRESSURE_SHIFT = 3  # from a pressure to its place in a table
FINE_BITS = 2  # by which the tables of costs are finer than their sum
_COLD_PASSES, _TOP_PASSES = 3, 4
_TICKS_PER_PLANE = 8


class Scores(NamedTuple):
    pressures: Pressures
    top_levels: int  # of the tree: few lanes, whose choices count most, so they get more passes
    free_cost: int
    floor: int  # added to both pressures, so that every free variable has a score
    faint: int  # a best score below this raises the gain, …
    loud: int  # … and one above this lowers it
    against: UInt8s  # tables of a literal's cost by its complement's pressure …
    own: UInt8s  # … and by its own
    gains: UInt8s
    best: UInt16s


@helper
def choose_by_score(tree: Tree, scores: Scores, inherited: InheritedCosts) -> None:
    step, stride, width = tree.step, tree.shape.stride, tree.shape.width
    for first in range(0, tree.counters.parents, COLUMN):
        lanes = min(COLUMN, tree.counters.parents - first)
        column = step.parents.columns[first // COLUMN * width :]
        _start_costs(scores, inherited, column, tree.counters.height + first)
        passes = _COLD_PASSES if tree.counters.height + first < inherited.cold.height else 1
        for lane in range(lanes):
            scores.gains[lane] = step.parents.rows[(first + lane) * stride + GAIN]
            if step.parents.rows[(first + lane) * stride + DEPTH] < scores.top_levels:
                passes = _TOP_PASSES
        for _ in range(passes):
            gain = load(scores.gains, 0)
            spread_pressures(scores.pressures, step.clauses, gain)
            store(step.choices, first, _reweigh(scores, inherited.fresh[first:], column, gain))
            for lane in range(COLUMN):
                next_gain = scores.gains[lane] + _gain_change(scores, scores.best[lane])
                scores.gains[lane] = min(max(next_gain, 0), MAX_GAIN)
        for lane in range(lanes):
            step.parents.rows[(first + lane) * stride + GAIN] = scores.gains[lane]
            if step.choices[first + lane] != NO_CHOICE:
                both = inherited.fresh[(step.choices[first + lane] >> 1) * FRESH_ROW + first + lane]
                step.choices[first + lane] += both >> 4 < both & MOST_COST
        literals = step.clauses.starts[len(step.clauses.lengths)]
        tree.counters.ticks += passes * (
            literals * tree.shape.ticks_per_literal + _TICKS_PER_PLANE * width
        )


@helper
def _start_costs(scores: Scores, inherited: InheritedCosts, column: Array, lane: int) -> None:
    costs, zero = scores.pressures.costs, splat(np.uint8(0))
    for variable in range(len(scores.pressures.sweep)):
        is_true, is_false = column[2 * variable], column[2 * variable + 1]
        both = load(inherited.kept, variable * inherited.row + lane)
        if_true = select(is_true, TRUE_COST, select(is_false, zero, both >> 4))
        if_false = select(is_false, TRUE_COST, select(is_true, zero, both & MOST_COST))
        store(costs, 2 * variable * WORDS, if_true)
        store(costs, (2 * variable + 1) * WORDS, if_false)


@helper
def _reweigh(scores: Scores, fresh: Array, column: Array, gain: Vector) -> Vector:
    """Return each lane's choice. Its score is left in `best`."""
    costs, against, own = scores.pressures.costs, load(scores.against, 0), load(scores.own, 0)
    best = widen(splat(np.uint8(0)))
    choice = best + NO_CHOICE
    for place, literal in enumerate(scores.pressures.sweep):
        is_free, slot = ~(column[literal] | column[literal + 1]), literal * WORDS
        if not is_free:
            continue
        positive, negative = pressures_at(scores.pressures, place, gain)
        score = widen(select(is_free, add_saturated(positive, scores.floor), splat(np.uint8(0))))
        score = score * widen(add_saturated(negative, scores.floor))
        best, choice = maximum(best, score), select(score > best, literal, choice)
        positive = minimum_signed(positive >> PRESSURE_SHIFT, TABLE_SIZE - 1)
        negative = minimum_signed(negative >> PRESSURE_SHIFT, TABLE_SIZE - 1)
        if_true = _cost(lookup(against, negative), lookup(own, positive))
        if_false = _cost(lookup(against, positive), lookup(own, negative))
        store(fresh, (literal >> 1) * FRESH_ROW, if_true << 4 | if_false)
        store(costs, slot, select(is_free, if_true, load_bytes(costs, slot)))
        store(costs, slot + WORDS, select(is_free, if_false, load_bytes(costs, slot + WORDS)))
    store(scores.best, 0, interleave(best))
    return interleave(choice)


@helper
def _cost(first: Vector, second: Vector) -> Vector:
    return minimum_signed(first + second >> FINE_BITS, MOST_COST)


@helper
def _gain_change(scores: Scores, best: int) -> int:
    """One step of gain about doubles a score."""
    up = (best < scores.faint) + (best < scores.faint // 2) + (best < scores.faint // 8)
    return up - (best > scores.loud) - (best > 2 * scores.loud)
