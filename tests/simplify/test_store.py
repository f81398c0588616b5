from itertools import product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dppsz_cli.simplify import store as store_module
from dppsz_cli.simplify.clauses import Clauses
from dppsz_cli.simplify.eliminate import FROZEN, eliminate
from dppsz_cli.simplify.store import live_clauses
from dppsz_cli.simplify.workspace import Workspace
from tests.circuits import miter, random_circuit
from tests.simplify.support import (
    FORMULAS,
    TECHNIQUES,
    assert_sound,
    assert_steps_are_accepted,
    cramped,
    simplify,
)
from tests.support import cnf_of, finish

pytestmark = pytest.mark.kernels


@pytest.fixture
def no_spare_room():
    with patch.multiple(store_module, _SPARE_CLAUSES=1, _SPARE_LITERALS=1):
        yield


def eliminated(work, extra_clauses):
    work.allow(10**9)
    assert finish(eliminate(work, extra_clauses))
    return work


def test_a_full_pool_is_packed_and_changes_nothing_else():
    def with_pool(words):
        work = Workspace(Clauses.all_irredundant(cnf))
        work.store = work.store._replace(pool=work.store.pool[:words].copy())
        return eliminated(work, 4).store

    cnf = cnf_of(random_circuit(40, 600, 1))
    ample, tight = with_pool(None), with_pool(2 * len(cnf.literals) + 2 * cnf.variables)
    assert tight.counters.pooled <= len(tight.pool) < ample.counters.pooled
    assert np.array_equal(live_clauses(tight).cnf.literals, live_clauses(ample).cnf.literals)


def test_a_long_chain_of_gates_is_eliminated_to_its_end_in_a_small_store(no_spare_room):
    """Each gate is the OR of the one before and an input. The inputs are frozen."""
    n = 4000
    gates = [c for x in range(2, n) for c in ([-x, x - 1, n + x], [x, -(x - 1)], [x, -n - x])]
    work = Workspace(Clauses.all_irredundant(cnf_of(gates)))
    is_input = work.store.cnf.names > n
    work.store.eliminability[is_input] = FROZEN
    work.store = work.store._replace(tags=work.store.tags[: len(gates) + 2])
    eliminated(work, 0)
    assert work.collections and np.count_nonzero(~work.store.is_removed & ~is_input) < n / 40
    assert work.counters.added < 10 * len(gates)  # from one end, it would take n²/2 clauses


@pytest.mark.slow
@settings(max_examples=60)
@given(FORMULAS, st.sampled_from([0, 1, 7, 40]))
def test_the_verdict_stays_across_collections(no_spare_room, clauses, room):
    with cramped(room):
        assert_sound(clauses, TECHNIQUES, 3)


@pytest.mark.slow
@pytest.mark.parametrize("technique", ["congruence", "sweep", "factor"])
def test_no_technique_does_less_for_lack_of_room(technique, no_spare_room):
    """There are two copies of a circuit, and a product of binary clauses."""
    circuit, grid = random_circuit(20, 150, 1), product(range(401, 430), range(430, 460))
    copy = [[x if abs(x) <= 20 else x + 150 * (x // abs(x)) for x in own] for own in circuit]

    def clauses_left(only, room):
        with cramped(room):
            return simplify(clauses, [*only, "substitute"])[1].clauses

    clauses = [*circuit, *copy, *map(list, grid)]
    assert (
        clauses_left([technique], 0) == clauses_left([technique], 10**6) < clauses_left([], 0) - 100
    )


@pytest.mark.parametrize(("room", "seed"), list(product((0, 9), range(3))))
def test_a_proof_holds_across_collections(room, seed, no_spare_room, tmp_path):
    for only in (["congruence", "substitute"], ["sweep"], ["eliminate", "factor"]):
        with cramped(room):
            assert_steps_are_accepted(miter(5, 12, seed, True), only, tmp_path / "proof", 3)
