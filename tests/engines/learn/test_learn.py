"""The search with its upkeep made constant, alone and in a portfolio."""

import pytest

import dppsz_cli
from dppsz_cli.cdcl import rephase
from tests.circuits import miter, random_circuit
from tests.support import (
    first_ksat,
    is_satisfiable,
    outsider_accepts,
    random_ksat,
    satisfies,
    structured_formulas,
)

pytestmark = pytest.mark.kernels


@pytest.mark.slow
@pytest.mark.parametrize("portfolio", [1, 3])
def test_answers_and_proofs_under_constant_upkeep(portfolio, restless, tmp_path):
    formulas = [
        *structured_formulas(),
        *(random_ksat(3, 100, 426, seed) for seed in range(4)),
        *(miter(8, 30, seed, seed % 2) for seed in range(4)),
        *(random_circuit(20, 200, seed, 2, 30) for seed in range(4)),
    ]
    proof, rounds = tmp_path / "proof", 0
    for clauses in formulas:
        for options in ({}, {"proof": proof, "binary": False}):
            result = dppsz_cli.solve(
                clauses, engine="learn", portfolio=portfolio, jobs=2, **options
            )
            assert bool(result) == is_satisfiable(clauses)
            rounds += result.statistics["simplifications"]
        assert (
            satisfies(result.model, clauses)
            if result
            else outsider_accepts(clauses, proof.read_text())
        )
    assert rounds > (4 * len(formulas) if portfolio == 1 else 15)


@pytest.mark.slow
def test_phases_from_a_walk_find_a_model(monkeypatch):
    clauses = random_ksat(3, 3000, 11_400, 1)
    assert dppsz_cli.solve(clauses, engine="learn", ticks=2 * 10**9)
    monkeypatch.setattr(rephase, "_walk", lambda *_: ())
    assert not dppsz_cli.solve(clauses, engine="learn", ticks=2 * 10**9)


@pytest.mark.parametrize("portfolio", [1, 2])
def test_a_seed_gives_another_search_and_the_same_one_again(portfolio):
    clauses, options = first_ksat(False, 3, 120, 540), {"engine": "learn", "portfolio": portfolio}
    ticks = [dppsz_cli.solve(clauses, seed=seed, **options).ticks for seed in (0, 1, 2**64 - 1, 1)]
    assert len(set(ticks)) == 3 and ticks[1] == ticks[3]
    assert dppsz_cli.solve(clauses, **options).ticks == ticks[0]
