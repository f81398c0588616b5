"""A proof's size is part of a tree's cost."""

import pytest

import dppsz_cli
from dppsz_cli.engines.guided import GuidedStrategy
from dppsz_cli.lanes.strategy import Size
from tests.support import first_ksat, random_ksat

pytestmark = pytest.mark.slow


def van_der_waerden(numbers, red, blue):
    return [
        [sign * (first + step * place) for place in range(length)]
        for sign, length in ((1, red), (-1, blue))
        for step in range(1, numbers)
        for first in range(1, numbers + 1 - step * (length - 1))
    ]


def proved(clauses, path, **options):
    result = dppsz_cli.solve(clauses, proof=path, **options)
    assert result.status == "UNSATISFIABLE"
    return result.engine, path.stat().st_size


def test_the_trees_add_little_to_a_proof_that_learn_ends(tmp_path):
    clauses, path = van_der_waerden(97, 3, 10), tmp_path / "proof"
    _, alone = proved(clauses, path, engine="learn")
    engine, size = proved(clauses, path)
    assert engine == "learn" and size < 1.5 * alone


def test_a_tree_that_is_far_ahead_still_writes_the_proof(tmp_path):
    clauses = first_ksat(False, 3, 200, 880)
    assert proved(clauses, tmp_path / "proof")[0] == "guided"
    assert dppsz_cli.verify(clauses, proof=tmp_path / "proof")


def test_a_tree_that_outgrows_its_estimate_does_not_give_up_what_it_has_written(
    tmp_path, monkeypatch
):
    def far_too_small(*arguments):
        return Size(*(figure / 30 for figure in estimate(*arguments)))

    estimate = GuidedStrategy.estimate
    monkeypatch.setattr(GuidedStrategy, "estimate", far_too_small)
    clauses = random_ksat(3, 300, 1350, 1)
    assert proved(clauses, tmp_path / "proof", ticks=2 * 10**9)[0] == "guided"
