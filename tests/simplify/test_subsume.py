from itertools import product

import pytest

from dppsz_cli.simplify.clauses import Clauses
from dppsz_cli.simplify.store import live_clauses, new_store
from dppsz_cli.simplify.subsume import drop_duplicate_binaries
from tests.simplify.support import assert_near_misses_are_sound, simplify
from tests.support import (
    cnf_of,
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


def test_only_a_binary_clauses_copies_are_dropped():
    distinct = [[1, 2], [1, -2], [-1, 2], [1, 3], [2, 3], [1, 2, 3]]
    store = new_store(Clauses.all_irredundant(cnf_of([*distinct, [2, 1], [3, 1], [1, 2]])), 0)
    drop_duplicate_binaries(store)
    assert list(live_clauses(store).cnf.as_formula()) == distinct and not store.marks.any()
