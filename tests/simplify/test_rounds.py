"""Each technique alone and all together, against python-sat and an outside proof checker."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

import dppsz_cli
from tests.circuits import miter
from tests.simplify.support import (
    FORMULAS,
    TECHNIQUES,
    assert_sound,
    assert_steps_are_accepted,
)

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("only", [*([name] for name in TECHNIQUES), TECHNIQUES], ids="+".join)
@settings(max_examples=70)
@given(FORMULAS, st.integers(2, 4), st.lists(st.integers(-4, 4).filter(bool), max_size=2))
def test_the_verdict_stays_and_models_are_rebuilt(only, clauses, times, assumed):
    assert_sound(clauses + [[x] for x in assumed], only, times)


@pytest.mark.slow
@pytest.mark.parametrize("only", [*([name] for name in TECHNIQUES[:6]), TECHNIQUES], ids="+".join)
@settings(max_examples=50)
@given(FORMULAS, st.integers(2, 4))
def test_an_outside_checker_accepts_the_steps(only, tmp_path, clauses, times):
    rng = random.Random(0)
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        while solver.solve():
            clauses = [*clauses, [-x for x in rng.choices(solver.get_model(), k=3)]]
            solver.add_clause(clauses[-1])
    assert_steps_are_accepted(clauses, only, tmp_path / "proof", times)


@pytest.mark.slow
def test_a_round_stops_at_a_limit():
    clauses = miter(40, 8000, 3, is_faithful=True)
    results = [dppsz_cli.solve(clauses, engine="learn", ticks=t * 10**7) for t in (2, 5)]
    assert results[0].statistics == results[1].statistics  # both are in the first round
    assert results[0].ticks < results[1].ticks < 10**8
