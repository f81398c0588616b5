import pytest

import dppsz_cli
from tests.support import pigeonhole, random_ksat, satisfies, switched_off

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("sign", [1, -1])
def test_a_hard_looking_formula_whose_model_is_all_alike(sign):
    """The search alone would start with the last variable true, which is the wrong way."""
    hidden = [c for c in random_ksat(3, 600, 3000, 1) if any(sign * x > 0 for x in c)]
    hidden += [[-601, -x] for x in range(1, 30)] + [[sign * x, 601] for x in range(1, 30)]
    result = dppsz_cli.solve(hidden, engine="learn")
    assert satisfies(result.model, hidden) and result.statistics["conflicts"] == 0
    with switched_off("lucky"):
        assert dppsz_cli.solve(hidden, engine="learn", conflicts=10).statistics["conflicts"]


def test_a_decision_that_fails_at_the_root_is_in_the_proof(tmp_path):
    clauses = [
        [-1, 2],
        [-1, -2],
        *([1, *(x + 2 * (x // abs(x)) for x in c)] for c in pigeonhole(2)),
    ]
    assert not dppsz_cli.solve(clauses, engine="learn", proof=tmp_path / "proof")
    assert dppsz_cli.verify(clauses, proof=tmp_path / "proof")


def test_auto_tries_its_luck_before_guided_on_mixed_lengths():
    mixed = random_ksat(3, 1500, 6000, 1) + random_ksat(4, 1500, 3000, 2)
    result = dppsz_cli.solve([c for c in mixed if max(c) > 0])
    assert result.engine == "learn" and not result.shares.get("guided")


@pytest.mark.slow
def test_a_lucky_model_is_seen_before_a_walk_is_set_up():
    chain = [[1], *([-x, x + 1] for x in range(1, 10**6))]
    result = dppsz_cli.solve(chain)
    assert result.engine == "learn" and not result.shares.get("walk")
