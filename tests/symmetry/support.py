"""Formulas with planted symmetry, and breaking it with no threshold."""

import random
from itertools import combinations
from unittest.mock import patch

from dppsz_cli.symmetry import breaking, group
from tests.support import brute_force_models, cnf_of, finish


def broken(clauses, proof=None):
    """The clauses that are left, or None if nothing was broken."""
    with patch.object(group, "WIDE", 0), patch.object(breaking, "_WORTH_BREAKING", 2):
        result = finish(breaking.Breaker(cnf_of(clauses), proof).run())
    return result and list(result.as_formula())


def random_permutation(rng, n, columns):
    """Of signed variables: a few at random, or rows or columns of a matrix."""
    images = list(range(1, n + 1))
    if rng.random() < 0.3:
        places = rng.sample(range(n), rng.randint(1, n))
        for place, other in zip(places, rng.sample(places, len(places)), strict=True):
            images[place] = (other + 1) * rng.choice((1, 1, -1))
    elif rng.random() < 0.5:
        order = rng.sample(range(columns), columns)
        images = [at - at % columns + order[at % columns] + 1 for at in range(n)]
    else:
        order = rng.sample(range(n // columns), n // columns)
        images = [order[at // columns] * columns + at % columns + 1 for at in range(n)]
    return {sign * x: sign * image for x, image in enumerate(images, 1) for sign in (1, -1)}


def closure(clause, permutations, most=400):
    found = [frozenset(clause)]
    for own in found:
        images = (frozenset(map(permutation.get, own)) for permutation in permutations)
        found += [image for image in dict.fromkeys(images) if image not in found]
        if len(found) > most:
            return []
    return [sorted(own) for own in found]


def planted(seed):
    """Clauses and their variables. Orbits of clauses come until few models are left, or none.

    A third have one clause more, or one less, which spoils the symmetry.
    """
    rng = random.Random(seed)
    columns = rng.randint(2, 4)
    n = columns * rng.randint(2, 12 // columns)
    permutations = [random_permutation(rng, n, columns) for _ in range(rng.randint(1, 3))]
    clauses, may_end_refuted = [], rng.random() < 0.3
    for _ in range(rng.choice((3, 8, 40))):
        variables = rng.sample(range(1, n + 1), rng.choice((2, 2, 3, 3, 4)))
        more = closure([x * rng.choice((1, -1)) for x in variables], permutations)
        if may_end_refuted or len(brute_force_models(clauses + more, n)):
            clauses += more
    if rng.random() < 1 / 3:
        spoiler = [x * rng.choice((1, -1)) for x in rng.sample(range(1, n + 1), rng.randint(1, 3))]
        clauses = rng.choice(([*clauses, spoiler], clauses[1:]))
    return clauses or [[1, 2]], n


def colouring(edges, colours):
    vertices = sorted({v for edge in edges for v in edge})
    names = {v: range(at * colours + 1, (at + 1) * colours + 1) for at, v in enumerate(vertices)}
    apart = [[-x, -y] for u, v in edges for x, y in zip(names[u], names[v], strict=True)]
    return [list(own) for own in names.values()] + apart


def hidden_clique(size, colours, seed=0):
    """Among as many other vertices, with half of all further edges."""
    rng = random.Random(seed)
    pairs = combinations(range(2 * size), 2)
    return colouring([(u, v) for u, v in pairs if v < size or rng.random() < 0.5], colours)


def ramsey(vertices, red, blue):
    """Colour the edges so that no clique of these sizes has one colour."""
    names = {edge: name for name, edge in enumerate(combinations(range(vertices), 2), 1)}
    return [
        [sign * names[edge] for edge in combinations(clique, 2)]
        for sign, size in ((1, red), (-1, blue))
        for clique in combinations(range(vertices), size)
    ]
