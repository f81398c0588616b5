import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dppsz_cli import DppszError
from dppsz_cli.check.growing import GrowingChecker
from tests.support import satisfies

pytestmark = pytest.mark.kernels


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_near_misses_of_long_and_short_clauses(seed):
    rng, checker, clauses = random.Random(seed), GrowingChecker(), []
    n = rng.choice((64, 65, 128, 200))
    model = [x * rng.choice((1, -1)) for x in range(1, n + 1)]
    for _ in range(12):
        clause = [-x for x in rng.sample(model, rng.choice((2, 64, n, n)))]
        clauses.append([-clause[0], *clause[1:]])
        near, units = list(model), rng.sample(model, rng.randint(0, 2))
        near[abs(rng.choice([*model[:3], *(own[0] for own in clauses), *units])) - 1] *= -1
        numbers = np.array([x for own in clauses for x in (*own, 0)] + units, np.int32)
        for tried in (model, near):
            arguments = numbers, len(numbers) - len(units), len(numbers), np.array(tried) > 0
            if satisfies(tried, clauses + [[x] for x in units]):
                checker.require_model(*arguments)
            else:
                with pytest.raises(DppszError):
                    checker.require_model(*arguments)


def test_a_walk_among_all_assignments():
    """The witnesses have moved many times by the time that a clause is false."""
    rng, checker, clauses, refused = random.Random(0), GrowingChecker(), [], 0
    values = np.ones(10, np.bool_)
    for step in range(3000):
        if step % 300 == 0:
            clauses.append([x * rng.choice((1, -1)) for x in rng.sample(range(1, 11), 7)])
        values[rng.sample(range(10), rng.randint(1, 3))] ^= True
        numbers = np.array([x for own in clauses for x in (*own, 0)], np.int32)
        model = np.where(values, 1, -1) * np.arange(1, 11)
        if satisfies(model.tolist(), clauses):
            checker.require_model(numbers, len(numbers), len(numbers), values)
        else:
            refused += 1
            with pytest.raises(DppszError):
                checker.require_model(numbers, len(numbers), len(numbers), values)
    assert refused > 50
