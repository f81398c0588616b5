from itertools import combinations, product

import pytest

from tests.simplify.support import assert_near_misses_are_sound, simplify
from tests.support import random_ksat

pytestmark = pytest.mark.kernels


GRID = [[a, b] for a, b in product(range(1, 7), range(7, 13))]


def test_a_product_becomes_a_sum():
    assert simplify(GRID, ["factor"])[1].clauses == 12


def test_near_misses():
    """Only the lack of the clause (1 7) lets both be false."""
    forcing = [[x, y, z] for x in (-1, -7) for y in (13, -13) for z in (14, -14)]
    assert_near_misses_are_sound(GRID + forcing, ["factor"])


def test_a_product_with_thousands_of_long_rests():
    rests = random_ksat(3, 60, 3000, 1)
    clauses = [[x, *rest] for x in range(61, 91) for rest in rests]
    assert simplify(clauses, ["factor"])[1].clauses < 3100


def test_copies_of_binary_clauses_do_not_stay_behind():
    """The lists are too long for subsumption."""
    grid = [[a, b] for a, b in product(range(1, 41), range(41, 441))]
    assert simplify(grid * 3, ["factor"])[1].clauses == 440


def test_overlapping_at_most_one_constraints_shrink_in_one_round():
    """Two intervals exclude each other if they share a cell."""
    intervals = [set(range(start, start + size)) for start in range(60) for size in range(3, 12)]
    pairs = combinations(enumerate(intervals, 1), 2)
    clauses = [[-x, -y] for (x, one), (y, other) in pairs if one & other]
    assert simplify(clauses, ["factor"])[1].clauses < len(clauses) / 12
