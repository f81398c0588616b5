"""Lex-leader clauses: a model must not come after its image (Crawford et al., KR 1996).

Each orbit has a least model, and that satisfies all chains, provided that they share one order.
For a graph the order takes the adjacency matrix row by row, and every two rows are compared
(Codish, Miller, Prosser and Stuckey, IJCAI 2013).
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array
from dppsz_cli.symmetry.points import Points

_LONGEST_CHAIN = 64  # comparisons; the later ones hardly ever decide
_MOST_COMPARISONS = 2**14  # past these, only near points are compared


def lex_leader(cnf: Cnf, groups: list[Points], new_names: range) -> list[list[int]]:
    """Clauses in DIMACS numbers."""
    order, names, clauses = literal_order(cnf, groups), iter(new_names), list[list[int]]()
    most = min(_MOST_COMPARISONS, len(new_names) - _LONGEST_CHAIN)
    for images in _swaps(groups):
        if most <= 0:
            break
        pairs = cnf.to_dimacs(comparisons(order, images)[:_LONGEST_CHAIN]).tolist()
        clauses += _chain(pairs, names)
        most -= len(pairs)
    return clauses


def literal_order(cnf: Cnf, groups: list[Points]) -> Array:
    """A literal for each variable: edges first, by their ends. Each is rather false than true."""
    orbits = np.arange(2 * cnf.variables)
    for images in (images for own in groups if len(own.star) > 2 for images in [*own.star] * 4):
        orbits = np.minimum(orbits, orbits[images])
    weights = np.zeros(2 * cnf.variables, np.int64)
    np.add.at(weights, cnf.literals, (2**20 >> np.minimum(cnf.lengths, 20)).repeat(cnf.lengths))
    ranks = (weights * len(orbits) + orbits).reshape(-1, 2)
    literals = np.arange(0, len(orbits), 2) + ranks.argmin(axis=1)
    members = [own.members() for own in groups if len(own.star) > 2]
    keys = members[0].sum(axis=0) != 2, *~np.vstack(members), orbits[literals]
    return np.asarray(literals[np.lexsort(keys[::-1])])


def comparisons(order: Array, images: Array) -> Array:
    """Each literal beside its image under an involution. A pair is compared only once."""
    places = (order >> 1).argsort()
    is_new = (places[images[order] >> 1] >= places[order >> 1]) & (images[order] != order)
    return np.column_stack([order[is_new], images[order[is_new]]])


def _swaps(groups: list[Points]) -> Iterator[Array]:
    """The nearest points first."""
    pairs = [(own, p, q) for own in groups for p, q in combinations(range(len(own.star)), 2)]
    return (own.swap(p, q) for own, p, q in sorted(pairs, key=lambda pair: pair[2] - pair[1]))


def _chain(pairs: list[list[int]], names: Iterator[int]) -> Iterator[list[int]]:
    """Each new variable is true if all pairs so far are equal."""
    unless: list[int] = []
    for place, (literal, image) in enumerate(pairs, 1):
        yield [*unless, -literal, image]
        if place == len(pairs) or image == -literal:
            break
        equal = next(names)
        yield [*unless, -literal, equal]
        yield [*unless, image, equal]
        unless = [-equal]
