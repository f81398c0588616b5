"""The state of a walk, its flip, and probSAT's rule (Balint and Schöning, SAT 2012)."""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.formula import Cnf, Occurrences, list_occurrences, literals_of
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
from dppsz_cli.local_search.scores import Scores, reward

_BASES = {4: 2.85, 5: 3.7, 6: 5.1, 7: 5.4}
_MOST_BREAKS = 63
_TICKS_PER_FLIP = 70
_TICKS_PER_OCCURRENCE, _TICKS_PER_OCCURRENCE_IF_LARGE = 2, 6
_MANY_CLAUSES = 2**17  # clauses; then most visits miss the cache

# The columns of `Walk.support`, kept side by side because they are read together.
TRUE_LITERALS, TRUE_VARIABLES, _PLACE, WEIGHT = range(4)


class WalkCounters:
    falsified: int
    fewest: int
    fewest_at: int  # the tick of that record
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
    # By clause: its true literals, the XOR of their variables, its place in `falsified`, any weight
    support: Annotated[Int32s, ROWS]
    falsified: Int32s


def new_walk(
    cnf: Cnf,
    k: int,
    seed: int,
    values: Array | None = None,
    is_weighted: bool = False,
) -> Walk:
    """Start from these values, or else from random ones, with the break weights for k-SAT."""
    columns = WEIGHT + is_weighted
    walk = Walk(
        cnf=cnf,
        occurrences=list_occurrences(cnf),
        steps=record(WalkCounters),
        stream=new_stream(seed),
        weights=break_weights(k, cnf.k),
        values=np.zeros(cnf.variables, np.bool_) if values is None else values,
        breaks=np.zeros(cnf.variables, np.int32),
        support=room(columns * cnf.clauses, np.int32).reshape(-1, columns),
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
            support[clause, TRUE_LITERALS] += is_true
            support[clause, TRUE_VARIABLES] ^= variable * is_true
        if support[clause, TRUE_LITERALS] == 0:
            _list_falsified(walk, clause)
        elif support[clause, TRUE_LITERALS] == 1:
            walk.breaks[support[clause, TRUE_VARIABLES]] += 1
    walk.steps.fewest = walk.steps.falsified


@helper
def flip(walk: Walk) -> int:
    """Return the variable. Some clause must be falsified."""
    steps = walk.steps
    literal = _pick_literal(walk, walk.falsified[random_below(walk.stream, steps.falsified)])
    make_true(walk, None, literal)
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
def make_true(walk: Walk, scores: Scores | None, literal: int) -> None:
    """It keeps the break counts, or else the scores of all variables but the flipped one."""
    starts, clauses, support = walk.occurrences.starts, walk.occurrences.clauses, walk.support
    variable, steps = literal >> 1, walk.steps
    walk.values[variable] = not literal & 1
    for at in range(starts[literal], starts[literal + 1]):
        clause = clauses[at]
        before, others = support[clause, TRUE_LITERALS], support[clause, TRUE_VARIABLES]
        support[clause, TRUE_LITERALS] = before + 1
        support[clause, TRUE_VARIABLES] = others ^ variable
        if before == 0:
            _note_satisfied(walk, scores, clause, variable)
        elif before == 1:
            if scores is None:
                walk.breaks[others] -= 1
            else:
                reward(scores, others, support[clause, WEIGHT])
    for at in range(starts[literal ^ 1], starts[(literal ^ 1) + 1]):
        clause = clauses[at]
        after = support[clause, TRUE_LITERALS] - 1
        others = support[clause, TRUE_VARIABLES] ^ variable
        support[clause, TRUE_LITERALS], support[clause, TRUE_VARIABLES] = after, others
        if after == 0:
            _note_falsified(walk, scores, clause, variable)
        elif after == 1:
            if scores is None:
                walk.breaks[others] += 1
            else:
                scores.variables[others].score -= support[clause, WEIGHT]
    steps.ticks += visit_ticks(walk) * (starts[2 * variable + 2] - starts[2 * variable])
    steps.flips += 1
    if steps.falsified < steps.fewest:
        steps.fewest, steps.fewest_at = steps.falsified, steps.ticks


@helper
def visit_ticks(walk: Walk) -> int:
    is_large = len(walk.support) > _MANY_CLAUSES
    return _TICKS_PER_OCCURRENCE_IF_LARGE if is_large else _TICKS_PER_OCCURRENCE


@helper
def _note_satisfied(walk: Walk, scores: Scores | None, clause: int, variable: int) -> None:
    _unlist_falsified(walk, clause)
    if scores is None:
        walk.breaks[variable] += 1
    else:
        for literal in literals_of(walk.cnf, clause):
            scores.variables[literal >> 1].score -= walk.support[clause, WEIGHT]
        walk.steps.ticks += _TICKS_PER_OCCURRENCE * len(literals_of(walk.cnf, clause))


@helper
def _note_falsified(walk: Walk, scores: Scores | None, clause: int, variable: int) -> None:
    _list_falsified(walk, clause)
    if scores is None:
        walk.breaks[variable] -= 1
    else:
        for literal in literals_of(walk.cnf, clause):
            reward(scores, literal >> 1, walk.support[clause, WEIGHT])
        walk.steps.ticks += _TICKS_PER_OCCURRENCE * len(literals_of(walk.cnf, clause))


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
