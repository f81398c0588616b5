"""Every engine against python-sat and brute force."""

from contextlib import contextmanager
from itertools import cycle, product
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

import dppsz_cli
from dppsz_cli.engines import granularity
from dppsz_cli.engines.granularity import Granularity
from dppsz_cli.tasks.run.options import ENGINES
from tests import reference
from tests.engines.support import going_first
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


# Each goes first in turn, with the one that feeds it.
IN_AUTO = [
    ["dppsz"],
    ["guided"],
    ["walk"],
    ["learn"],
    ["symmetry"],
    ["sweep"],
    ["sweep", "circuit"],
]


@contextmanager
def comparing(engine):
    """Left to itself, `auto` would answer all of these in the opening of its first engine."""
    firsts, reached = cycle(IN_AUTO), set()

    def compare(clauses):
        with going_first(*next(firsts)):
            result = dppsz_cli.solve(clauses, engine=engine)
        assert result.status == ("SATISFIABLE" if is_satisfiable(clauses) else "UNSATISFIABLE")
        assert result.status == "UNSATISFIABLE" or satisfies(result.model, clauses)
        reached.update(name for name, share in result.shares.items() if share)

    short = Granularity(2**16, 8, 2**22, 2**25) if engine == "auto" else granularity.LOCAL
    with patch.object(granularity, "LOCAL", short):
        yield compare
    assert reached >= ({names[-1] for names in IN_AUTO} if engine == "auto" else {engine})


@pytest.mark.slow
@pytest.mark.parametrize("engine", [*FAST, "paper"])
def test_small_and_untidy_formulas(engine):
    with comparing(engine) as compare:
        settings(max_examples=150)(given(formulas(7))(compare))()


@pytest.mark.slow
@pytest.mark.parametrize("engine", FAST)
def test_random_formulas(engine):
    sizes = ksat(28, least_variables=15), ksat(110, [2, 3, 3, 3], least_variables=60)
    with comparing(engine) as compare:
        settings(max_examples=60)(given(st.one_of(sizes))(compare))()


@pytest.mark.parametrize("engine", FAST)
def test_structured_formulas(engine):
    with comparing(engine) as compare:
        for clauses, _ in product(structured_formulas(), IN_AUTO if engine == "auto" else [1]):
            compare(clauses)


@pytest.mark.slow
@pytest.mark.parametrize("engine", FAST)
def test_long_clauses(engine):
    """A short clause keeps them from looking random, where `sweep` would stay away."""
    sizes = (7, 16, 1300), (7, 16, 1800), (9, 12, 4000), (30, 40, 9), (7, 9, 40)
    with comparing(engine) as compare:
        for size, _ in product(sizes, IN_AUTO if engine == "auto" else [1]):
            compare([*random_ksat(*size, 0), [1, 2]])


@pytest.mark.parametrize("engine", ENGINES)
def test_ticks_end_every_engine_repeatably(engine):
    first, second = (dppsz_cli.solve(ENDLESS, engine=engine, ticks=3 * 10**7) for _ in range(2))
    assert first.status == "UNKNOWN" and first.model is None
    assert 3 * 10**7 <= first.ticks == second.ticks < 4 * 10**7


@pytest.mark.slow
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


@pytest.mark.slow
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
