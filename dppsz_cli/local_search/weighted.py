"""Two rules that flip the best improving variable, and change clause weights where there is none.

*Transfer* is DDFW (Ishtaiwi, Thornton, Sattar and Pham, CP 2005), with the amounts of TaSSAT
(Chowdhury, Codel and Heule, TACAS 2024). *Additive* follows CCAnr (Cai, Luo and Su, SAT 2015).
"""

from typing import NamedTuple

from dppsz_cli.formula import Cnf, clauses_of, literals_of
from dppsz_cli.jit import helper, kernel, signed
from dppsz_cli.jit.random import random_below
from dppsz_cli.local_search.flips import (
    TRUE_LITERALS,
    TRUE_VARIABLES,
    WEIGHT,
    Walk,
    make_true,
    new_walk,
    visit_ticks,
)
from dppsz_cli.local_search.scores import Scores, new_scores, raise_score

_NONE = -1
_MOST_CANDIDATES = 64  # the latest; a large formula starts with a great many
# A clause that has its first weight gives all of it, and a heavier one these parts of 1,000.
_FIRST_WEIGHT, _OF_FIRST, _OF_OWN = 1000, 175, 75
_MOST_WEIGHT = 2**30
_RANDOM_GIVER_ONE_IN, _RANDOM_GIVER_TRIES = 10, 32
_SMOOTH_AT, _TENTHS_KEPT = 50, 3  # the mean weight; the rest of a weight then comes from the mean
_TICKS_PER_STEP, _TICKS_PER_CANDIDATE, _TICKS_PER_CHANGE = 50, 3, 4
_TICKS_PER_TRANSFER = 100


class WeightedWalk(NamedTuple):
    walk: Walk
    scores: Scores


def new_weighted_walk(cnf: Cnf, seed: int, transfers: bool) -> WeightedWalk:
    walk = new_walk(cnf, cnf.k, seed, is_weighted=True)
    scores = new_scores(cnf.variables)
    _weigh_all(walk, scores, _FIRST_WEIGHT if transfers else 1)
    return WeightedWalk(walk, scores)


@kernel
def transfer_until(walk: Walk, scores: Scores, until: int) -> None:
    while walk.steps.falsified and walk.steps.ticks < until:
        variable = _best_improving(walk, scores, 0)
        if variable != _NONE:
            _flip(walk, scores, variable)
        else:
            for clause in walk.falsified[: walk.steps.falsified]:
                _take_weight(walk, scores, clause)


@kernel
def add_until(walk: Walk, scores: Scores, until: int) -> None:
    counters, clauses = scores.counters, len(walk.support)
    while walk.steps.falsified and walk.steps.ticks < until:
        variable = _best_improving(walk, scores, counters.total_weight // clauses)
        if variable == _NONE:
            for clause in walk.falsified[: walk.steps.falsified]:
                _add_weight(walk, scores, clause, 1)
            counters.total_weight += walk.steps.falsified
            if counters.total_weight > _SMOOTH_AT * clauses:
                _smooth(walk, scores)
            variable = _oldest_of_a_falsified_clause(walk, scores)
        _flip(walk, scores, variable)


@helper
def _flip(walk: Walk, scores: Scores, variable: int) -> None:
    own = scores.variables[variable]
    # The clauses' changes leave its score alone, as far as the list goes: it is simply negated.
    score, was_listed, own.is_listed = own.score, own.is_listed, True
    make_true(walk, scores, 2 * variable + walk.values[variable])
    own.score, own.is_listed, own.is_tabu, own.flipped_at = 0, was_listed, True, walk.steps.flips
    raise_score(scores, variable, -score)


@helper
def _best_improving(walk: Walk, scores: Scores, tabu_bound: int) -> int:
    """The oldest of the best. A tabu one comes last, and must beat the bound, unless that is 0."""
    counters, best, best_rank, best_time = scores.counters, _NONE, 0, 0
    place, seen = counters.listed, 0
    while place and (seen < _MOST_CANDIDATES or best == _NONE):
        place -= 1
        variable = scores.listed[place]
        own = scores.variables[variable]
        if own.score <= 0:
            counters.listed -= 1
            own.is_listed, scores.listed[place] = False, scores.listed[counters.listed]
            continue
        seen += 1
        rank = own.score - tabu_bound if own.is_tabu and tabu_bound else own.score + (1 << 61)
        if rank > best_rank or (rank == best_rank and own.flipped_at < best_time):
            best, best_rank, best_time = variable, rank, own.flipped_at
    walk.steps.ticks += _TICKS_PER_STEP + _TICKS_PER_CANDIDATE * seen
    return best


@helper
def _take_weight(walk: Walk, scores: Scores, clause: int) -> None:
    support, giver = walk.support, _NONE
    walk.steps.ticks += _TICKS_PER_TRANSFER
    if random_below(walk.stream, _RANDOM_GIVER_ONE_IN):
        giver = _heaviest_neighbour(walk, clause)
    for _ in range(_RANDOM_GIVER_TRIES if giver == _NONE else 0):
        drawn = random_below(walk.stream, len(support))
        walk.steps.ticks += _TICKS_PER_CHANGE
        if support[drawn, TRUE_LITERALS] and support[drawn, WEIGHT] >= _FIRST_WEIGHT:
            giver = drawn
            break
    amount = _FIRST_WEIGHT  # from nowhere if no clause can give, or the walk would be stuck
    if giver != _NONE and support[giver, WEIGHT] > _FIRST_WEIGHT:
        amount = (_OF_FIRST * _FIRST_WEIGHT + _OF_OWN * signed(support[giver, WEIGHT])) // 1000
    amount = min(amount, _MOST_WEIGHT - support[clause, WEIGHT])
    if giver != _NONE:
        _add_weight(walk, scores, giver, -amount)
    _add_weight(walk, scores, clause, amount)


@helper
def _heaviest_neighbour(walk: Walk, clause: int) -> int:
    """It shares a literal, is satisfied, and has at least its first weight."""
    support, heaviest, most, visited = walk.support, _NONE, _FIRST_WEIGHT - 1, 0
    for literal in literals_of(walk.cnf, clause):
        for other in clauses_of(walk.occurrences, literal):
            if support[other, WEIGHT] > most and support[other, TRUE_LITERALS]:
                heaviest, most = signed(other), support[other, WEIGHT]
        visited += len(clauses_of(walk.occurrences, literal))
    walk.steps.ticks += visited * visit_ticks(walk) // 2
    return heaviest


@helper
def _oldest_of_a_falsified_clause(walk: Walk, scores: Scores) -> int:
    literals = literals_of(
        walk.cnf, walk.falsified[random_below(walk.stream, walk.steps.falsified)]
    )
    oldest = signed(literals[0]) >> 1
    for literal in literals:
        if scores.variables[literal >> 1].flipped_at < scores.variables[oldest].flipped_at:
            oldest = signed(literal) >> 1
    return oldest


@helper
def _smooth(walk: Walk, scores: Scores) -> None:
    counters, clauses = scores.counters, len(walk.support)
    from_mean, counters.total_weight = (
        (10 - _TENTHS_KEPT) * (counters.total_weight // clauses) // 10,
        0,
    )
    for clause in range(clauses):
        weight = signed(walk.support[clause, WEIGHT])
        _add_weight(walk, scores, clause, _TENTHS_KEPT * weight // 10 + from_mean - weight)
        counters.total_weight += walk.support[clause, WEIGHT]


@kernel
def _weigh_all(walk: Walk, scores: Scores, weight: int) -> None:
    for clause in range(len(walk.support)):
        _add_weight(walk, scores, clause, weight)
    scores.counters.total_weight = weight * len(walk.support)


@helper
def _add_weight(walk: Walk, scores: Scores, clause: int, amount: int) -> None:
    walk.support[clause, WEIGHT] += amount
    walk.steps.ticks += _TICKS_PER_CHANGE
    if walk.support[clause, TRUE_LITERALS] == 0:
        for literal in literals_of(walk.cnf, clause):
            raise_score(scores, literal >> 1, amount)
        walk.steps.ticks += len(literals_of(walk.cnf, clause))
    elif walk.support[clause, TRUE_LITERALS] == 1:
        raise_score(scores, walk.support[clause, TRUE_VARIABLES], -amount)
