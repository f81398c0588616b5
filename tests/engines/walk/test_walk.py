import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dppsz_cli
from dppsz_cli.engines.walk import WalkSearch
from dppsz_cli.local_search.flips import break_weights
from tests.support import (
    ENDLESS,
    formulas,
    is_satisfiable,
    pigeonhole,
    satisfies,
)

pytestmark = pytest.mark.kernels


@pytest.mark.slow
@settings(max_examples=80)
@given(formulas(12), st.integers(0, 5))
def test_walk_finds_models_and_never_refutes(clauses, seed):
    result = dppsz_cli.solve(clauses, engine="walk", seed=seed, ticks=3 * 10**6)
    if is_satisfiable(clauses):
        assert satisfies(result.model, clauses)
    else:
        assert result.status == ("UNKNOWN" if all(clauses) else "UNSATISFIABLE")


def test_walk_has_the_published_weights():
    for k, ratio in {3: (2.9 / 0.9) ** -2.06, 4: 2.85**-2, 5: 3.7**-2, 7: 5.4**-2}.items():
        assert break_weights(k, k)[2] / break_weights(k, k)[0] == pytest.approx(ratio, rel=1e-4)


def test_one_falsified_clause_is_no_model():
    result = dppsz_cli.solve(pigeonhole(3), engine="walk", ticks=10**6)
    assert (result.status, result.statistics["fewest_falsified"]) == ("UNKNOWN", 1)
    assert dppsz_cli.solve(pigeonhole(3)[1:], engine="walk", ticks=10**6)


@pytest.mark.slow
def test_with_threads_other_walks_join_the_first(monkeypatch):
    seeds, start = [], WalkSearch.__init__
    monkeypatch.setattr(WalkSearch, "__init__", lambda *a: seeds.append(a[3]) or start(*a))
    runs = [
        dppsz_cli.solve(ENDLESS, engine="walk", threads=3, jobs=j, ticks=4 * 10**8) for j in (1, 3)
    ]
    assert len(set(seeds)) == 3 and seeds[0] == 0 and runs[0].statistics == runs[1].statistics
