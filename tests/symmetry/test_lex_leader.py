"""Symmetry on graphs. With a single orbit of models, any slip in the chains loses them all."""

import random
from itertools import combinations, count, permutations

import numpy as np
import pytest

import dppsz_cli
from dppsz_cli.symmetry import lex_leader
from dppsz_cli.symmetry.breaking import Breaker
from tests.circuits import shuffled
from tests.support import cnf_of, finish, is_satisfiable, run, satisfies
from tests.symmetry.support import hidden_clique, ramsey

TICKS = 2**30


def one_graph(seed, vertices=6):
    """Orbits of short clauses, whose only models are the copies of one random graph."""
    rng, edges = random.Random(seed), [*map(frozenset, combinations(range(vertices), 2))]
    maps = np.array(
        [
            [edges.index(frozenset(images[v] for v in edge)) for edge in edges]
            for images in permutations(range(vertices))
        ]
    )
    copies = np.array([rng.random() < 0.5 for _ in edges])[maps]
    is_left, clauses = np.ones(2 ** len(edges), bool), set()
    is_left[copies @ (1 << np.arange(len(edges)))] = False
    while len(left := is_left.nonzero()[0]):
        other, places = rng.choice(left) >> np.arange(len(edges)) & 1, [*range(len(edges))]
        for place in rng.sample(places, len(places)):
            fewer = [own for own in places if own != place]
            if (copies[:, fewer] != other[fewer]).any(axis=1).all():
                places = fewer
        for clause in {*map(frozenset, ((maps[:, places] + 1) * (1 - 2 * other[places])).tolist())}:
            mask, false = (sum(1 << abs(x) - 1 for x in clause if x < top) for top in (99, 0))
            is_left[left[left & mask == false]] = False
            clauses.add(tuple(sorted(clause)))
    return shuffled([*map(list, sorted(clauses))], seed)


def broken(clauses):
    """The vertices that were found, and the clauses that are left."""
    breaker = Breaker(cnf_of(clauses), new_names=range(10**4, 10**6))
    result = finish(breaker.run())
    return breaker.vertices, list(result.as_formula()) if result else clauses


@pytest.fixture(scope="module")
def single_orbits():
    """The last two are the only Ramsey graphs of their kind."""
    return [*map(one_graph, range(12)), ramsey(5, 3, 3), shuffled(ramsey(13, 3, 5), 1)]


@pytest.mark.slow
@pytest.mark.kernels
def test_a_single_orbit_keeps_a_model(single_orbits):
    results = [*map(broken, single_orbits)]
    assert sum(vertices > 0 for vertices, _ in results) >= 6
    assert all(is_satisfiable(clauses) for _, clauses in results)


@pytest.mark.slow
@pytest.mark.kernels
def test_chains_in_two_orders_would_lose_it(single_orbits, monkeypatch):
    calls, comparisons = count(), lex_leader.comparisons

    def in_two_orders(order, images):
        return comparisons(order[::-1] if next(calls) % 2 else order, images)

    monkeypatch.setattr(lex_leader, "comparisons", in_two_orders)
    assert sum(not is_satisfiable(broken(clauses)[1]) for clauses in single_orbits) >= 3


@pytest.mark.slow
def test_few_copies_of_each_graph_are_left_and_a_count_has_all():
    clauses = ramsey(8, 3, 4)  # three graphs
    assert 3 <= dppsz_cli.count(broken(clauses)[1], project=range(1, 29)).count < 40
    assert dppsz_cli.count(clauses).count == 17640


def test_colours_are_fixed_and_get_no_chains():
    vertices, left = broken(hidden_clique(6, 7))
    assert not vertices and max(map(max, left)) <= 12 * 7 and any(len(own) == 1 for own in left)


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"engine": "learn"}, {"threads": 2}], ids=str)
def test_ramsey_numbers_in_any_order(options):
    for vertices, red, blue in (14, 3, 5), (18, 4, 4):
        if vertices < 18 or not options:
            below, at = (shuffled(ramsey(n, red, blue), n) for n in (vertices - 1, vertices))
            assert dppsz_cli.solve(at, ticks=4 * TICKS, **options).status == "UNSATISFIABLE"
            assert satisfies(dppsz_cli.solve(below, ticks=4 * TICKS, **options).model, below)


@pytest.mark.slow
def test_a_checkpoint_keeps_the_chains(tmp_path):
    clauses, options = ramsey(18, 4, 4), {"engine": "learn", "checkpoint": tmp_path / "saved"}
    first, second = (dppsz_cli.solve(clauses, ticks=ticks, **options) for ticks in (2**29, 2**32))
    assert first.status == "UNKNOWN" and first.statistics["broken_orbits"]
    assert second.status == "UNSATISFIABLE" and "broken_orbits" not in second.statistics


@pytest.mark.slow
@pytest.mark.parametrize("name", ["f.drat", "f.sr"])
def test_a_proof_goes_without_them_and_says_so(name, write, tmp_path):
    formula = write(ramsey(9, 3, 4))
    done = run("solve", formula, tmp_path / name)
    assert done.returncode == 20 and "lex-leader clauses are left out" in done.stdout
    assert run("verify", formula, tmp_path / name).returncode == 0
