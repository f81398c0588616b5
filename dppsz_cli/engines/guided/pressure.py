"""The pressure on every literal, in 64 lanes at once (see `scores`).

With at most three literals a clause, each literal gathers its own from a list of partners. That
needs no stores, and a reweighing sees the costs that it has already changed. Longer clauses would
make the lists quadratic, so they spread their terms over their literals.
"""

from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array, UInt8s, UInt32s, UInt64s, aligned, helper
from dppsz_cli.jit.vector import (
    TABLE_SIZE,
    WORDS,
    Vector,
    add_saturated,
    load,
    load_bytes,
    lookup,
    minimum_signed,
    splat,
    store,
    subtract_signed_saturated,
)
from dppsz_cli.lanes.tree import ClauseRuns

TRUE_COST = 64  # more than any gain, so a true literal silences its clauses


class Pressures(NamedTuple):
    terms: UInt8s  # a table: what a clause adds, by the gain less the other literals' costs
    costs: UInt64s  # a vector for each literal, and a last one for a literal that is always false
    sweep: UInt32s  # the positive literals, in the order in which variables are visited
    starts: UInt32s  # gathering: where the partners of each literal of the sweep start
    partners: UInt32s  # gathering: the slots of a clause's other two literals
    sums: UInt64s  # spreading: a vector for each literal


def new_pressures(cnf: Cnf, terms: Array) -> Pressures:
    literals = 2 * cnf.variables
    degrees = np.bincount(cnf.literals, minlength=literals).reshape(-1, 2)
    # The likeliest choices come last, when most costs are renewed. And lists of equal length side
    # by side make the loops' ends predictable.
    sweep = 2 * np.lexsort((degrees[:, 0], degrees.sum(axis=1))).astype(np.uint32)
    starts = partners = np.zeros(0, np.uint32)
    if cnf.k <= 3:
        starts = np.append(0, np.cumsum(degrees[sweep >> 1])).astype(np.uint32)
        partners = _list_partners(cnf, sweep)
    costs = aligned((literals + 1) * WORDS, np.uint64)
    sums = aligned(0 if cnf.k <= 3 else literals * WORDS, np.uint64)
    return Pressures(terms, costs, sweep, starts, partners, sums)


def _list_partners(cnf: Cnf, sweep: Array) -> Array:
    is_there = np.arange(3) < cnf.lengths[:, None]
    clauses = np.full(is_there.shape, 2 * cnf.variables, np.uint32)
    clauses[is_there] = cnf.literals
    places = np.full(2 * cnf.variables + 1, 2 * cnf.variables, np.uint16)  # sorted in linear time
    places[np.add.outer(sweep, (0, 1)).ravel()] = np.arange(2 * cnf.variables)
    order = places.take(clauses).argsort(axis=None, kind="stable")[: len(cnf.literals)]
    pairs = clauses.take([1, 2, 0, 2, 0, 1], axis=1).reshape(-1, 2)
    return np.asarray(pairs.take(order, axis=0).ravel() * np.uint32(WORDS))


@helper
def is_gathering(pressures: Pressures) -> bool:
    return len(pressures.sums) == 0


@helper
def pressures_at(pressures: Pressures, place: int, gain: Vector) -> tuple[Vector, Vector]:
    """Return the pressures on both literals, after `spread_pressures` with the same gain."""
    if is_gathering(pressures):
        return _gather(pressures, 2 * place, gain), _gather(pressures, 2 * place + 1, gain)
    slot = pressures.sweep[place] * WORDS
    return load_bytes(pressures.sums, slot), load_bytes(pressures.sums, slot + WORDS)


@helper
def spread_pressures(pressures: Pressures, clauses: ClauseRuns, gain: Vector) -> None:
    if is_gathering(pressures):
        return
    for slot in range(0, len(pressures.sums), WORDS):
        store(pressures.sums, slot, splat(np.uint8(0)))
    for run, length in enumerate(clauses.lengths):
        slots = clauses.slots[clauses.starts[run] : clauses.starts[run + 1]]
        if length == 4:
            _spread(pressures, slots, 4, gain)
        elif length == 5:
            _spread(pressures, slots, 5, gain)
        elif length == 7:
            _spread(pressures, slots, 7, gain)
        else:
            _spread(pressures, slots, length, gain)


@helper
def _gather(pressures: Pressures, place: int, gain: Vector) -> Vector:
    costs, terms, total = pressures.costs, load(pressures.terms, 0), splat(np.uint8(0))
    for at in range(pressures.starts[place], pressures.starts[place + 1]):
        first, second = pressures.partners[2 * at], pressures.partners[2 * at + 1]
        level = gain - load_bytes(costs, first) - load_bytes(costs, second)
        total = add_saturated(total, _term(terms, level))
    return total


@helper
def _spread(pressures: Pressures, slots: Array, length: int, gain: Vector) -> None:
    costs, sums, terms = pressures.costs, pressures.sums, load(pressures.terms, 0)
    clause = 0
    while clause < len(slots):
        leader = slots[clause]
        cost, total = load_bytes(costs, leader), load_bytes(sums, leader)
        while clause < len(slots) and slots[clause] == leader:
            level = gain
            for place in range(1, length):
                level = subtract_signed_saturated(level, load_bytes(costs, slots[clause + place]))
            total = add_saturated(total, _term(terms, level))
            level = subtract_signed_saturated(level, cost)
            for place in range(1, length):
                slot = slots[clause + place]
                term = _term(terms, level + load_bytes(costs, slot))
                store(sums, slot, add_saturated(load_bytes(sums, slot), term))
            clause += length
        store(sums, leader, total)


@helper
def _term(terms: Vector, level: Vector) -> Vector:
    return lookup(terms, minimum_signed(level, TABLE_SIZE - 1))
