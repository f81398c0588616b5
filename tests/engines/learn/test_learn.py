"""The search with its upkeep made constant, alone and in a portfolio."""

import pytest

import dppsz_cli
from dppsz_cli.cdcl import collect, learner, modes, rephase
from dppsz_cli.schedule import team
from tests.circuits import miter, random_circuit
from tests.support import (
    assert_refused,
    first_ksat,
    is_satisfiable,
    outsider_accepts,
    random_ksat,
    run,
    satisfies,
    structured_formulas,
)

pytestmark = pytest.mark.kernels


@pytest.fixture
def restless(monkeypatch):
    """Tiny reserves and intervals make it collect, lose watches and simplify all the time."""
    monkeypatch.setattr(collect, "_SPARE_WORDS", 8)
    monkeypatch.setattr(collect, "_POOL_PER_CLAUSE", 8)
    monkeypatch.setattr(collect, "_POOL_PER_PAIR", 2)
    monkeypatch.setattr(learner, "_OPENING_AT", 0)
    monkeypatch.setattr(learner, "_FIRST_ROUND_AT_PER_LITERAL", 0)
    monkeypatch.setattr(modes, "_FIRST_INTERVAL", 2**14)
    monkeypatch.setattr(modes, "_REPHASE_INTERVAL", 5)
    monkeypatch.setattr(learner, "_REDUCE_INTERVAL", 10)
    monkeypatch.setattr(learner, "_FIRST_ROUND_AT", 0)
    monkeypatch.setattr(learner, "_SEARCH_PER_ROUND", 0)
    monkeypatch.setattr(team, "_BETWEEN_EXCHANGES", 2**18)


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
    assert rounds > 4 * len(formulas)


@pytest.mark.parametrize("engine", ["learn", "auto"])
def test_a_portfolio_does_not_depend_on_the_threads(engine, restless):
    clauses = first_ksat(True, 3, 170, 720) + [[x, x + 1] for x in range(200, 6000)]
    results = [
        dppsz_cli.solve(clauses, engine=engine, portfolio=3, jobs=jobs) for jobs in (1, 2, 4)
    ]
    assert len({(tuple(result.model), result.ticks) for result in results}) == 1


def test_a_portfolio_gains_from_its_exchange(restless, monkeypatch):
    def conflicts():
        formulas = (random_ksat(3, 140, 640, seed) for seed in range(3))
        return sum(
            dppsz_cli.solve(f, engine="learn", portfolio=4).statistics["conflicts"]
            for f in formulas
        )

    shared = conflicts()
    monkeypatch.setattr("dppsz_cli.engines.learn.exchange._LONGEST_SHARED", 0)
    assert shared < 0.8 * conflicts()


def test_a_portfolio_is_refused_where_it_has_no_use(write):
    assert_refused(
        run("solve", write([[1]]), "--engine", "walk", "--portfolio", 2), "--portfolio", code=2
    )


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
