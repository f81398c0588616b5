"""Clauses that are added while the trail stands, as those that rule out a model are."""

import gc
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dppsz_cli import Solver
from dppsz_cli.api.session import Limits
from dppsz_cli.cdcl.reduce import list_clauses
from dppsz_cli.lanes.walker import Walker
from tests.fuzz.incremental import force_round
from tests.support import ENDLESS, brute_force_models, random_ksat


@pytest.mark.slow
@pytest.mark.kernels
@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_every_verdict_equals_brute_force(seed):
    rng, n = random.Random(seed), 9
    clauses, assumed = [*random_ksat(3, n, rng.randint(3, 25), seed), [n, -n]], []
    with Solver(clauses) as solver:
        for _ in range(80):
            if rng.random() < 0.15:
                assumed = [x * rng.choice((1, -1)) for x in rng.sample(range(1, n + 1), 2)]
                del assumed[rng.randrange(3) :]
            if rng.random() < 0.03:
                force_round(solver)
            models = brute_force_models(clauses + [[x] for x in assumed], n)
            assert solver.solve(assumed) == bool(len(models))
            if model := solver.get_model():
                clause = [-x for x in rng.sample(model, rng.choice((n, n, n, n - 1, n - 3)))]
                clause[0] *= rng.choice((1, 1, 1, -1))
                solver.add_clause(clause)
                clauses.append(clause)
        left = len(list(solver.enum_models()))
    assert left == len(brute_force_models(clauses, n))


def test_a_listing_keeps_few_clauses():
    clauses = [*random_ksat(3, 14, 8, 0), [14, -14]]
    with Solver(clauses) as solver:
        for number, _ in enumerate(solver.enum_models(), 1):
            assert number % 500 or len(list_clauses(solver._session._learner.solver)) < 30
    assert number == len(brute_force_models(clauses, 14)) > 3000


@pytest.mark.slow
def test_the_trees_of_a_long_call_go_with_it():
    """The collector of cycles may not run for a long time."""
    solver = Solver([*ENDLESS, [1, 2]])
    gc.collect()
    gc.disable()
    try:
        assert solver._solve([1], Limits(ticks=4 * 10**8)) is None
        assert solver._session._other_ticks
        assert not any(isinstance(own, Walker) for own in gc.get_objects())
    finally:
        gc.enable()
