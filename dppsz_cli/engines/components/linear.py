"""Counting a system of XORs by its rank.

A variable is *private* if it is in no other clause and has no weight. A row whose pivot is private
can always be satisfied, and in just one way. So it goes with that pivot, and changes no count.
Under a projection the hidden variables are the first pivots, and a shown pivot must depend on none.
"""

from collections.abc import Iterator
from itertools import chain, pairwise, product
from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import Cnf, literals_of
from dppsz_cli.jit import CALL_TICKS, Array, Bools, kernel
from dppsz_cli.simplify.clauses import Clauses
from dppsz_cli.simplify.gauss import MOST_DENSE_ROWS, System
from dppsz_cli.simplify.parity import find_parities
from dppsz_cli.simplify.store import Store, discard
from dppsz_cli.simplify.workspace import Workspace

_LEAST_ROWS = 8  # elimination takes care of fewer
_TICKS_PER_ROW, _MOST_TICKS = 3000, 2**33


class _Row(NamedTuple):
    variables: list[int]
    parity: int


def solve_linear_parts(work: Workspace, is_shown: Array, is_plain: Array) -> Iterator[None]:
    """The units must be settled. A pivot that goes is no longer shown."""
    parities = _without_repeats(find_parities(work.store)).cnf
    lengths, in_xors = parities.lengths.astype(np.int64), np.zeros(len(is_shown), np.int64)
    np.add.at(in_xors, parities.literals >> 1, (1 << lengths - 1).repeat(lengths))
    is_private = (in_xors > 0) & (in_xors == work.store.counts.reshape(-1, 2).sum(axis=1))
    is_private &= is_plain
    work.counters.ticks += _TICKS_PER_ROW * parities.clauses
    until = work.counters.ticks + _MOST_TICKS
    for cnf in _systems(parities, is_private):
        if not work.counters.refuted:
            yield from _solve(work, cnf, is_shown, is_private, until)


def _without_repeats(parities: Clauses) -> Clauses:
    literals, starts = parities.cnf.literals.tolist(), parities.cnf.starts.tolist()
    places = {frozenset(literals[a:b]): at for at, (a, b) in enumerate(pairwise(starts))}
    return parities.select(np.isin(np.arange(parities.cnf.clauses), [*places.values()]))


def _systems(parities: Cnf, is_private: Array) -> Iterator[Cnf]:
    """The rows that private variables join."""
    literals, starts = parities.literals.tolist(), parities.starts.tolist()
    rows, private = [literals[a:b] for a, b in pairwise(starts)], is_private.tolist()
    rows_of: dict[int, list[int]] = {}
    for number, row in enumerate(rows):
        for variable in (literal >> 1 for literal in row if private[literal >> 1]):
            rows_of.setdefault(variable, []).append(number)
    while rows_of:
        waiting, joined = rows_of.popitem()[1], set[int]()
        for number in waiting:
            if number not in joined:
                joined.add(number)
                waiting += (other for x in rows[number] for other in rows_of.pop(x >> 1, ()))
        if len(own := [rows[number] for number in sorted(joined)]) >= _LEAST_ROWS:
            ends = np.cumsum([0, *map(len, own)], dtype=np.uint32)
            yield parities._replace(literals=np.array([*chain(*own)], np.uint32), starts=ends)


def _solve(
    work: Workspace, cnf: Cnf, is_shown: Array, is_private: Array, until: int
) -> Iterator[None]:
    """The rows that are left come back as clauses, if that makes the system much smaller."""
    variables, system, counters = np.unique(cnf.literals >> 1), System(cnf, False), work.counters
    private = variables[is_private[variables]]
    first = private[~is_shown[private]] if not is_shown[variables].all() else private
    ranks = dict.fromkeys(private.tolist(), 1) | dict.fromkeys(first.tolist(), 2)
    pause = counters.ticks + CALL_TICKS
    sparse = system.eliminate_sparse(set(first.tolist()))
    for ticks in chain(sparse, system.eliminate_dense(lambda variable: ranks.get(variable, 0))):
        counters.ticks += ticks
        if counters.ticks > until:
            return
        if counters.ticks > pause:
            pause = counters.ticks + CALL_TICKS
            yield
    counters.refuted |= system.contradiction is not None
    if counters.refuted or system.rows_left > MOST_DENSE_ROWS:
        return
    pivots, left = list[int](), list[_Row]()
    for pivot, others, parity in system.echelon():
        if is_private[pivot] and (not is_shown[pivot] or is_shown[others].all()):
            pivots.append(pivot)
        else:
            left.append(_Row([pivot, *others], parity))
    is_apart = set(pivots).isdisjoint(chain(*(row.variables for row in left)))
    if is_apart and 2 * sum(len(row.variables) for row in left) <= len(pivots):
        _discard_clauses_of(work.store, np.isin(np.arange(len(is_shown)), private))
        is_shown[pivots] = False
        work.add([clause for row in left for clause in _clauses_of(row, pivots, is_shown)])


def _clauses_of(row: _Row, spare: list[int], is_shown: Array) -> Iterator[list[int]]:
    """A chain of XORs of three, whose links were pivots."""
    variables = row.variables
    while len(variables) > 3:
        link, pair = spare.pop(), variables[-2:]
        is_shown[link], variables = is_shown[pair].all(), [*variables[:-2], link]
        yield from _clauses_of(_Row([*pair, link], 0), spare, is_shown)
    for signs in product((0, 1), repeat=len(variables)):
        if sum(signs) % 2 != row.parity:
            yield [2 * variable + sign for variable, sign in zip(variables, signs, strict=True)]


@kernel
def _discard_clauses_of(store: Store, is_chosen: Bools) -> None:
    for clause in range(store.counters.clauses):
        for literal in literals_of(store.cnf, clause):
            if is_chosen[literal >> 1] and not store.is_gone[clause]:
                discard(store, clause)
    store.counters.ticks += 4 * store.counters.clauses
