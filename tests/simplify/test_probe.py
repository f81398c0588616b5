import pytest

from dppsz_cli.simplify.clauses import Clauses
from dppsz_cli.simplify.probe import probe_roots
from dppsz_cli.simplify.workspace import Workspace
from tests.support import cnf_of, finish

pytestmark = pytest.mark.kernels
FAILING = [[-1, 2], [-1, 3], [-2, -3, 4], [-2, -3, -4]]


def units_of(clauses):
    work = Workspace(Clauses.all_irredundant(cnf_of(clauses)))
    work.allow(10**6)
    finish(probe_roots(work))
    store = work.store
    return store.cnf.to_dimacs(store.trail[: store.counters.assigned]).tolist()


def test_a_failed_literal_is_false():
    assert units_of(FAILING) == [-1]


def test_near_misses():
    assert not any(units_of(FAILING[:at] + FAILING[at + 1 :]) for at in range(len(FAILING)))
