import random
from decimal import Decimal
from fractions import Fraction
from math import prod

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dppsz_cli
from tests.support import brute_force_models, random_ksat


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_against_brute_force(seed):
    rng, clauses = random.Random(seed), [*random_ksat(3, 7, 12, seed), [7, -7]]
    shown = rng.choice((range(1, 9), rng.sample(range(1, 9), 4)))
    variables = {*rng.sample(range(1, 8), 3), 8}
    weights = {s * x: Fraction(rng.randint(-3, 9), 4) for x in variables for s in (1, -1)}
    rows = {tuple(x if row[x - 1] else -x for x in shown) for row in brute_force_models(clauses, 8)}
    expected = sum(prod(weights.get(x, 1) for x in row) for row in rows)
    result = dppsz_cli.count(clauses, weights=weights, project=shown if len(shown) < 8 else None)
    assert (result.count, result.type) == (expected, "pwmc" if len(shown) < 8 else "wmc")


@pytest.mark.parametrize("tenth", [0.1, np.float32(0.1), Decimal("0.1"), Fraction(1, 10)])
def test_a_lone_weight_is_a_probability_and_a_float_is_a_decimal(tenth):
    assert dppsz_cli.count([[-1]], weights={np.int64(1): tenth}).count == Fraction(9, 10)


def test_they_replace_the_files_weights_and_keep_its_projection(write):
    path = write("p cnf 3 1\nc p show 1 2 0\nc p weight 2 0.5 0\n1 2 0\n")
    assert dppsz_cli.count(path, weights={1: 5, -1: 3}).count == 13
    with pytest.raises(dppsz_cli.InputError, match="has 3 variables"):
        dppsz_cli.count(path, weights={4: 1})


@pytest.mark.parametrize(
    "weights", [[1], {0: 1}, {"1": 1}, {1: "a"}, {1: 2}, {1: float("nan")}, {1: float("inf")}]
)
def test_bad_weights(weights):
    with pytest.raises(dppsz_cli.OptionError, match="weight"):
        dppsz_cli.count([[1]], weights=weights)
