"""Which variables to set first: those that cut the formula into parts.

They are the last to go when the variable of least degree is eliminated again and again, which is
a tree decomposition (Korhonen and Järvisalo, CP 2021).
"""

from collections.abc import Generator
from heapq import heapify, heappop, heappush
from itertools import count, pairwise

import numpy as np

from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array

_WIDEST = 64  # past this the rest are taken for one bag
_WIDTH_PER_STEP = 16
_LONGEST_CLIQUE = 24  # a longer clause is a vertex of its own
_TICKS_PER_VERTEX, _TICKS_PER_EDGE = 1500, 25


def rank_variables(cnf: Cnf) -> Generator[int, None, Array]:
    """Yield the ticks of each step."""
    neighbours: list[set[int]] = [set() for _ in range(cnf.variables)]
    for start, end in pairwise(cnf.starts.tolist()):
        members = set((cnf.literals[start:end] >> 1).tolist())
        if len(members) > _LONGEST_CLIQUE:
            neighbours.append(members)
        others = members if len(members) <= _LONGEST_CLIQUE else {len(neighbours) - 1}
        for member in members:
            neighbours[member] |= others
            neighbours[member].discard(member)
        yield _TICKS_PER_VERTEX + _TICKS_PER_EDGE * len(members) * len(others)
    order = yield from _eliminate(neighbours)
    places, depths = dict(zip(order, count())), [0] * len(neighbours)
    for vertex in reversed(order):
        if bag := neighbours[vertex]:
            parent = min(bag, key=lambda other: (places.get(other, len(order)), other))
            is_same_bag = parent in places and len(bag) == len(neighbours[parent]) + 1
            depths[vertex] = depths[parent] + (not is_same_bag)
        yield _TICKS_PER_VERTEX
    # The wider the bags, the less they say, and the more is left to the clauses at hand.
    step = 1 + max((len(neighbours[vertex]) for vertex in order), default=0) // _WIDTH_PER_STEP
    return np.asarray(
        (max(depths, default=0) - np.array(depths[: cnf.variables])) // step, np.int32
    )


def _eliminate(neighbours: list[set[int]]) -> Generator[int, None, list[int]]:
    """Each vertex keeps the neighbours that it had when it went.

    Ties go to the one untouched for longest, and degree 1 is no better than 2. So a chain loses
    every other link, and its tree is shallow.
    """
    heap = [(max(len(own), 2), vertex, vertex) for vertex, own in enumerate(neighbours)]
    stamps, clock, order = list(range(len(heap))), count(len(heap)), []
    heapify(heap)
    while heap:
        degree, stamp, vertex = heappop(heap)
        if stamp != stamps[vertex]:
            continue
        if degree > _WIDEST:
            break
        order.append(vertex)
        for other in sorted(bag := neighbours[vertex]):
            neighbours[other] |= bag
            neighbours[other] -= {vertex, other}
            stamps[other] = next(clock)
            heappush(heap, (max(len(neighbours[other]), 2), stamps[other], other))
        yield degree * (_TICKS_PER_VERTEX + _TICKS_PER_EDGE * degree)
    return order
