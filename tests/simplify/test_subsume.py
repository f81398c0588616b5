from itertools import product

import pytest

from tests.simplify.support import assert_near_misses_are_sound, simplify
from tests.support import (
    random_ksat,
)

pytestmark = pytest.mark.kernels


def test_subsumption_and_strengthening():
    core = random_ksat(5, 10, 150, 1)
    others = [min(set(range(1, 11)) - set(map(abs, clause))) for clause in core]
    padded = core + [[*clause, x] for clause, x in zip(core, others, strict=True)]
    split = [[*clause, y] for clause, x in zip(core, others, strict=True) for y in (x, -x)]
    for clauses in (padded, split):
        left = simplify(clauses, ["eliminate"])[1]
        assert left is None or len(left.literals) <= sum(map(len, core))


def test_near_misses():
    cube = [[a, b, c] for a, b, c in product((1, -1), (2, -2), (3, -3))]
    assert_near_misses_are_sound(cube, ["eliminate"])
