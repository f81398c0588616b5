"""The state of a walk, and its step."""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.formula import Cnf, Occurrences, list_occurrences
from dppsz_cli.jit import (
    ROWS,
    Array,
    Bools,
    Int32s,
    Int64s,
    UInt64s,
    helper,
    kernel,
    record,
    room,
    signed,
)
from dppsz_cli.jit.random import new_stream, random_below

_BASES = {4: 2.85, 5: 3.7, 6: 5.1, 7: 5.4}
_MOST_BREAKS = 63
_TICKS_PER_FLIP = 70
_TICKS_PER_OCCURRENCE, _TICKS_PER_OCCURRENCE_IF_LARGE = 2, 6
_MANY_CLAUSES = 2**17  # clauses; then most visits miss the cache

# The columns of `Walk.support`, kept side by side because they are read together.
_TRUE_LITERALS, _TRUE_VARIABLES, _PLACE = range(3)


class WalkCounters:
    falsified: int
    fewest: int
    flips: int
    ticks: int


class Walk(NamedTuple):
    cnf: Cnf
    occurrences: Occurrences
    steps: WalkCounters
    stream: UInt64s
    weights: Int64s  # by break count
    values: Bools
    breaks: Int32s  # for each variable, the clauses that it alone satisfies
    # By clause: its true literals, the XOR of their variables, and its place in `falsified`
    support: Annotated[Int32s, ROWS]
    falsified: Int32s


def new_walk(cnf: Cnf, k: int, seed: int, values: Array | None = None) -> Walk:
    """Start from these values, or else from random ones, with the weights for k-SAT."""
    walk = Walk(
        cnf=cnf,
        occurrences=list_occurrences(cnf),
        steps=record(WalkCounters),
        stream=new_stream(seed),
        weights=break_weights(k, cnf.k),
        values=np.zeros(cnf.variables, np.bool_) if values is None else values,
        breaks=np.zeros(cnf.variables, np.int32),
        support=room(3 * cnf.clauses, np.int32).reshape(-1, 3),
        falsified=room(cnf.clauses, np.int32),
    )
    _start(walk, values is None)
    return walk


def break_weights(k: int, longest: int) -> Array:
    """Whole numbers, so that no machine's rounding changes a choice. A clause's sum is < 2^32."""
    breaks = np.arange(_MOST_BREAKS + 1.0)
    weights = (0.9 + breaks) ** -2.06 if k <= 3 else _BASES[min(k, 7)] ** -breaks
    scale = min(2**24, 2**31 // longest)
    return np.asarray(np.maximum(np.round(weights / weights[0] * scale), 1), np.int64)


@kernel
def _start(walk: Walk, at_random: bool) -> None:
    cnf, support = walk.cnf, walk.support
    for variable in range(cnf.variables * at_random):
        walk.values[variable] = random_below(walk.stream, 2)
    for clause in range(len(support)):
        for at in range(cnf.starts[clause], cnf.starts[clause + 1]):
            variable = cnf.literals[at] >> 1
            is_true = walk.values[variable] != cnf.literals[at] & 1
            support[clause, _TRUE_LITERALS] += is_true
            support[clause, _TRUE_VARIABLES] ^= variable * is_true
        if support[clause, _TRUE_LITERALS] == 0:
            _list_falsified(walk, clause)
        elif support[clause, _TRUE_LITERALS] == 1:
            walk.breaks[support[clause, _TRUE_VARIABLES]] += 1
    walk.steps.fewest = walk.steps.falsified


@helper
def flip(walk: Walk) -> int:
    """Return the variable. Some clause must be falsified."""
    steps = walk.steps
    literal = _pick_literal(walk, walk.falsified[random_below(walk.stream, steps.falsified)])
    _make_true(walk, literal)
    steps.flips += 1
    steps.fewest = min(steps.fewest, steps.falsified)
    return literal >> 1


@helper
def _pick_literal(walk: Walk, clause: int) -> int:
    literals, at, end = walk.cnf.literals, walk.cnf.starts[clause], walk.cnf.starts[clause + 1]
    total = 0
    for place in range(at, end):
        total += _weight(walk, literals[place])
    left = random_below(walk.stream, total)
    chosen = signed(at)
    for place in range(at, end):
        left -= _weight(walk, literals[place])
        chosen += left >= 0
    walk.steps.ticks += _TICKS_PER_FLIP + 2 * (end - at)
    return int(literals[chosen])


@helper
def _weight(walk: Walk, literal: int) -> int:
    return int(walk.weights[min(walk.breaks[literal >> 1], _MOST_BREAKS)])


@helper
def _make_true(walk: Walk, literal: int) -> None:
    starts, clauses, support = walk.occurrences.starts, walk.occurrences.clauses, walk.support
    variable = literal >> 1
    walk.values[variable] = not literal & 1
    for at in range(starts[literal], starts[literal + 1]):
        clause = clauses[at]
        before, others = support[clause, _TRUE_LITERALS], support[clause, _TRUE_VARIABLES]
        support[clause, _TRUE_LITERALS] = before + 1
        support[clause, _TRUE_VARIABLES] = others ^ variable
        if before == 0:
            _unlist_falsified(walk, clause)
            walk.breaks[variable] += 1
        elif before == 1:
            walk.breaks[others] -= 1
    for at in range(starts[literal ^ 1], starts[(literal ^ 1) + 1]):
        clause = clauses[at]
        after = support[clause, _TRUE_LITERALS] - 1
        others = support[clause, _TRUE_VARIABLES] ^ variable
        support[clause, _TRUE_LITERALS], support[clause, _TRUE_VARIABLES] = after, others
        if after == 0:
            _list_falsified(walk, clause)
            walk.breaks[variable] -= 1
        elif after == 1:
            walk.breaks[others] += 1
    visited = starts[2 * variable + 2] - starts[2 * variable]
    is_large = len(support) > _MANY_CLAUSES
    walk.steps.ticks += visited * (
        _TICKS_PER_OCCURRENCE_IF_LARGE if is_large else _TICKS_PER_OCCURRENCE
    )


@helper
def _list_falsified(walk: Walk, clause: int) -> None:
    walk.support[clause, _PLACE] = walk.steps.falsified
    walk.falsified[walk.steps.falsified] = clause
    walk.steps.falsified += 1


@helper
def _unlist_falsified(walk: Walk, clause: int) -> None:
    walk.steps.falsified -= 1
    last, place = walk.falsified[walk.steps.falsified], walk.support[clause, _PLACE]
    walk.falsified[place] = last
    walk.support[last, _PLACE] = place
