import numpy as np
import pytest

from dppsz_cli.simplify.clauses import Clauses
from dppsz_cli.simplify.eliminate import eliminate
from dppsz_cli.simplify.store import live_clauses, new_store
from tests.circuits import random_circuit
from tests.support import cnf_of, finish

pytestmark = pytest.mark.kernels


def test_a_full_pool_is_packed_and_changes_nothing_else():
    def eliminated(pool_words):
        store = new_store(Clauses.all_irredundant(cnf), 0)
        store = store._replace(pool=store.pool[:pool_words].copy())
        finish(eliminate(store, 4, 10**9))
        return store

    cnf = cnf_of(random_circuit(40, 600, 1))
    ample, tight = eliminated(None), eliminated(2 * len(cnf.literals) + 2 * cnf.variables)
    assert tight.counters.pooled <= len(tight.pool) < ample.counters.pooled
    assert np.array_equal(live_clauses(tight).cnf.literals, live_clauses(ample).cnf.literals)
