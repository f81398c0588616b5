"""Which variables to set first: those that cut the formula into parts.

They are at the middle of a tree decomposition (Korhonen and Järvisalo, CP 2021). It comes from
eliminating, again and again, the variable whose neighbours lack the fewest edges, or in a hurry the
one with the fewest neighbours.
"""

from collections.abc import Generator, Iterable
from heapq import heapify, heappop, heappush
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import Cnf, literals_of
from dppsz_cli.jit import Array, Int32s, kernel, signed
from dppsz_cli.simplify.classes import join, representative

_WIDEST = 64  # past this the rest are taken for one bag
_TINY = 12  # variables
_NEVER = 2**62
# What a level of the tree is worth, in clauses. Wide bags say little.
_NARROW, _STRICT, _LOOSE = 50, 1000.0, 0.25
_LONGEST_CLIQUE = 24  # a longer clause is a vertex of its own
_TICKS_PER_VERTEX, _TICKS_PER_EDGE = 1500, 10


class Ranking(NamedTuple):
    ranks: Array
    width: int  # of the tree, or more than _WIDEST


def rank_variables(cnf: Cnf, is_thorough: bool) -> Generator[int, None, Ranking]:
    """Yield the ticks of each step. A tiny component is counted at once in any order."""
    parents = np.arange(0, 2 * cnf.variables, 2, dtype=np.int32)
    _join_components(cnf, parents)
    is_ranked = np.bincount(parents)[parents] > _TINY
    numbers, clauses = is_ranked.cumsum() - 1, is_ranked[cnf.literals[cnf.starts[:-1]] >> 1]
    variables = numbers[cnf.literals[clauses.repeat(cnf.lengths)] >> 1].tolist()
    starts = np.append(0, cnf.lengths[clauses].cumsum(dtype=np.int64)).tolist()
    yield _TICKS_PER_EDGE * len(cnf.literals)
    scopes = (set(variables[start:end]) for start, end in pairwise(starts))
    ranks = np.zeros(cnf.variables)
    ranks[is_ranked], width = yield from _rank(scopes, int(is_ranked.sum()), is_thorough)
    return Ranking(ranks, width)


@kernel
def _join_components(cnf: Cnf, parents: Int32s) -> None:
    """Afterwards each variable's parent is the least of its component."""
    for clause in range(len(cnf.starts) - 1):
        for literal in literals_of(cnf, clause):
            first = representative(parents, signed(cnf.literals[cnf.starts[clause]]) & ~1)
            other = representative(parents, signed(literal) & ~1)
            if first != other:
                join(parents, max(first, other), min(first, other))
    for variable in range(len(parents)):
        parents[variable] = representative(parents, 2 * variable)


def _rank(
    scopes: Iterable[set[int]], variables: int, is_thorough: bool
) -> Generator[int, None, Ranking]:
    neighbours: list[set[int]] = [set() for _ in range(variables)]
    for members in scopes:
        if len(members) > _LONGEST_CLIQUE:
            neighbours.append(members)
        others = members if len(members) <= _LONGEST_CLIQUE else {len(neighbours) - 1}
        for member in members:
            neighbours[member] |= others
            neighbours[member].discard(member)
        yield _TICKS_PER_VERTEX + _TICKS_PER_EDGE * len(members) * len(others)
    order = yield from _eliminate(neighbours, is_thorough)
    depths = np.array(_depths(neighbours, order)[:variables], np.int64)
    yield 2 * _TICKS_PER_VERTEX * len(order)
    width = max((len(neighbours[vertex]) for vertex in order), default=0)
    width += len(neighbours) - len(order)
    return Ranking(
        (depths.max(initial=0) - depths) * (_STRICT if width <= _NARROW else _LOOSE), width
    )


def _eliminate(neighbours: list[set[int]], is_thorough: bool) -> Generator[int, None, list[int]]:
    """Each vertex keeps the neighbours that it had when it went.

    Ties go to the one untouched for longest, and an end is no better than a link. So a chain loses
    every other link, and its tree is shallow.
    """

    def entry(vertex: int) -> tuple[int, int, int]:
        own = neighbours[vertex]
        missing = len(own) * (len(own) - 1)
        if is_thorough and 2 < len(own) <= _WIDEST:
            missing -= sum(len(own & neighbours[other]) for other in own)
        stamps[vertex] = next(clock)
        return max(missing, 2) if len(own) <= _WIDEST else _NEVER, stamps[vertex], vertex

    stamps, clock, order = [0] * len(neighbours), count(), []
    heap = list(map(entry, range(len(neighbours))))
    heapify(heap)
    while heap and heap[0][0] < _NEVER:
        _, stamp, vertex = heappop(heap)
        if stamp != stamps[vertex]:
            continue
        order.append(vertex)
        for other in (bag := sorted(neighbours[vertex])):
            neighbours[other].update(bag)
            neighbours[other] -= {vertex, other}
        for other in bag:
            heappush(heap, entry(other))
        sizes = [min(len(neighbours[other]), _WIDEST) for other in bag]
        yield sum(_TICKS_PER_VERTEX + _TICKS_PER_EDGE * size ** (1 + is_thorough) for size in sizes)
    return order


def _depths(neighbours: list[set[int]], order: list[int]) -> list[int]:
    """Return how far each vertex's first bag is from the middle of its tree."""
    rest, places = len(neighbours), dict(zip(order, count()))  # `rest` has all that did not go
    bags = {vertex: {vertex, *neighbours[vertex]} for vertex in order}
    bags[rest] = set(range(rest)) - bags.keys()
    links: dict[int, list[int]] = {vertex: [] for vertex in bags}
    sizes, roots = dict.fromkeys(order, 1) | {rest: len(bags[rest])}, [rest]
    for vertex in order:
        if neighbours[vertex]:
            parent = min(neighbours[vertex], key=lambda other: places.get(other, rest))
            parent = parent if parent in places else rest
            links[parent].append(vertex)
            links[vertex].append(parent)
            sizes[parent] += sizes[vertex]
        else:
            roots.append(_middle(vertex, links, sizes))
    depths, waiting = [-1] * rest, [(root, -1, 0) for root in roots]
    for vertex, source, depth in waiting:
        new = [member for member in bags[vertex] if depths[member] < 0]
        for member in new:
            depths[member] = depth
        waiting += [
            (other, vertex, depth + bool(new)) for other in links[vertex] if other != source
        ]
    return depths


def _middle(root: int, links: dict[int, list[int]], sizes: dict[int, int]) -> int:
    """No subtree of it has over half of the vertices."""
    vertex = root
    while heavy := [
        other for other in links[vertex] if sizes[root] < 2 * sizes[other] < 2 * sizes[vertex]
    ]:
        vertex = heavy[0]
    return vertex
