"""Every engine against python-sat and brute force."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

import dppsz_cli
from dppsz_cli.tasks.run.options import ENGINES
from tests import reference
from tests.support import (
    ENDLESS,
    first_ksat,
    formulas,
    is_satisfiable,
    ksat,
    pigeonhole,
    random_ksat,
    satisfies,
    structured_formulas,
)

pytestmark = pytest.mark.kernels
FAST = ["auto", "dppsz", "guided", "learn"]


def assert_agrees(clauses, **options):
    result = dppsz_cli.solve(clauses, **options)
    assert result.status == ("SATISFIABLE" if is_satisfiable(clauses) else "UNSATISFIABLE")
    assert result.status == "UNSATISFIABLE" or satisfies(result.model, clauses)


@pytest.mark.parametrize("engine", [*FAST, "paper"])
@settings(max_examples=150)
@given(formulas(7))
def test_small_and_untidy_formulas(engine, clauses):
    assert_agrees(clauses, engine=engine)


@pytest.mark.parametrize("engine", FAST)
@settings(max_examples=60)
@given(st.one_of(ksat(28, least_variables=15), ksat(110, [2, 3, 3, 3], least_variables=60)))
def test_random_formulas(engine, clauses):
    assert_agrees(clauses, engine=engine)


@pytest.mark.parametrize("engine", FAST)
def test_structured_formulas(engine):
    for clauses in structured_formulas():
        assert_agrees(clauses, engine=engine)


@pytest.mark.parametrize("engine", FAST)
@pytest.mark.parametrize(
    ("k", "n", "m"), [(7, 16, 1300), (7, 16, 1800), (9, 12, 4000), (30, 40, 9)]
)
def test_long_clauses(engine, k, n, m):
    assert_agrees(random_ksat(k, n, m, 0), engine=engine)


@pytest.mark.parametrize("engine", ENGINES)
def test_ticks_end_every_engine_repeatably(engine):
    first, second = (dppsz_cli.solve(ENDLESS, engine=engine, ticks=3 * 10**7) for _ in range(2))
    assert first.status == "UNKNOWN" and first.model is None
    assert 3 * 10**7 <= first.ticks == second.ticks < 4 * 10**7


@pytest.mark.parametrize("engine", ["guided", "dppsz", "learn"])
@settings(max_examples=120)
@given(formulas(8), st.data())
def test_counts_and_lists_equal_brute_force(engine, clauses, data):
    declared = range(1, max(reference.variables_of(clauses), default=0) + 1)
    literals = [x for variable in declared for x in (variable, -variable)]
    assume = data.draw(st.lists(st.sampled_from(literals), max_size=2)) if literals else []
    expected = reference.solutions(clauses + [[x] for x in assume], declared)

    listing = dppsz_cli.models(clauses, engine=engine, assume=assume)

    assert sorted(listing) == sorted(expected) and listing.complete
    if engine != "learn":
        assert dppsz_cli.count(clauses, engine=engine, assume=assume).count == len(expected)


def test_a_long_list_equals_python_sat():
    clauses = first_ksat(True, 3, 40, 125)
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        expected = list(solver.enum_models())
    listed = list(dppsz_cli.models(clauses))
    assert len(expected) > 5000 and sorted(listed) == sorted(expected)
    assert list(dppsz_cli.models(clauses, jobs=3)) == listed
    assert sorted(dppsz_cli.models(clauses, engine="learn")) == sorted(expected)


def test_a_formula_too_large_for_the_tree_is_listed():
    chain = [[-x, x + 1] for x in range(1, 7001)]
    first = list(dppsz_cli.models(chain, max_models=3))
    assert len(set(map(tuple, first))) == 3 and all(satisfies(model, chain) for model in first)
    whole = dppsz_cli.models(chain, assume=[10])
    assert len(list(whole)) == 10 and whole.complete


def test_counts_pass_64_bits():
    assert dppsz_cli.count([list(range(1, 201))]).count == 2**200 - 1
    assert dppsz_cli.count(pigeonhole(5)).count == 0
