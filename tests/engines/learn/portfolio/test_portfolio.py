"""Searches that share clauses and a simplifier."""

import random
from collections import Counter

import pytest

import dppsz_cli
from dppsz_cli.engines.formulas import Formulas
from dppsz_cli.engines.learn.origin import Origin
from dppsz_cli.engines.learn.portfolio import Portfolio, exchange, member
from dppsz_cli.engines.problem import Problem, Saved
from dppsz_cli.formats.streams.sources import never
from dppsz_cli.knowledge import NO_CLAUSES, ClauseBuffer, Effort, Knowledge
from dppsz_cli.simplify.rounds import Simplifier
from tests.circuits import miter
from tests.support import (
    ENDLESS,
    assert_refused,
    buffer_of,
    cnf_of,
    first_ksat,
    is_satisfiable,
    outsider_accepts,
    pigeonhole,
    random_ksat,
    run,
    run_json,
    satisfies,
    switched_off,
)

pytestmark = pytest.mark.kernels

REFUTABLE = first_ksat(False, 3, 150, 660)


def outcome(result):
    return result.model, result.ticks, result.statistics


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["learn", "auto"])
def test_the_result_depends_on_the_searches_and_not_on_the_jobs(engine, restless):
    clauses = first_ksat(True, 3, 170, 720) + [[x, x + 1] for x in range(200, 6000)]
    first, *others = (
        outcome(dppsz_cli.solve(clauses, engine=engine, threads=3, jobs=jobs))
        for jobs in (None, 1, 2, 5)
    )
    assert others == [first] * 3 != [outcome(dppsz_cli.solve(clauses, engine=engine))] * 3


@pytest.mark.slow
def test_threads_are_searches_unless_the_portfolio_says_otherwise(write):
    def searches(*options):
        found = run_json("solve", write(REFUTABLE), "--engine", "learn", *options)
        return found["statistics"].get("searches", 1)

    assert searches("--threads", 3) == searches("--portfolio", 3) == 3
    assert searches("--threads=3", "--portfolio", 2) == 2
    assert searches("-j", 3) == searches("--threads", 1) == 1


@pytest.mark.parametrize("threads", ["0", "many", "1025"])
def test_bad_numbers_of_threads(threads, write):
    assert_refused(run("solve", write([[1]]), "--threads", threads), "threads", code=2)


@pytest.mark.slow
def test_a_portfolio_is_refused_where_it_has_no_use_and_threads_are_not(write):
    arguments = "solve", write([[1]]), "--engine", "walk"
    assert_refused(run(*arguments, "--portfolio", 2), "--portfolio", code=2)
    assert run(*arguments, "--threads", "auto").returncode == 10
    assert dppsz_cli.count([[1, 2]], threads=2).count == 3


@pytest.mark.slow
def test_the_searches_gain_from_their_exchange(restless, monkeypatch):
    def conflicts():
        formulas = (random_ksat(3, 140, 640, seed) for seed in range(3))
        results = (dppsz_cli.solve(f, engine="learn", portfolio=4) for f in formulas)
        return sum(result.statistics["conflicts"] for result in results)

    shared = conflicts()
    monkeypatch.setattr(exchange, "_merge", lambda *_: None)
    assert shared < 0.6 * conflicts()


def test_one_simplifier_serves_all_searches(restless, monkeypatch):
    simplifiers, variables = set(), {}
    run_round, take_turn = Simplifier.run, member.Member.take_turn

    def noting_turn(search, turn, halted):
        report = take_turn(search, turn, halted)
        variables.setdefault(turn.member, []).append(search.counters.variables)
        return report

    monkeypatch.setattr(Simplifier, "run", lambda s, *a: simplifiers.add(s) or run_round(s, *a))
    monkeypatch.setattr(member.Member, "take_turn", noting_turn)
    chain = [[-x, x + 1] for x in range(200, 400)]
    dppsz_cli.solve(REFUTABLE + chain, engine="learn", portfolio=4)
    assert len(simplifiers) == 1 and len(variables) == 4
    assert all(counts[-1] < counts[0] - 150 for counts in variables.values()), variables


def test_an_easy_formula_gets_one_search(monkeypatch):
    started, start = [], member.Member.__init__
    monkeypatch.setattr(member.Member, "__init__", lambda *a: started.append(1) or start(*a))
    assert dppsz_cli.solve([[-x, x + 1] for x in range(1, 9000)], engine="learn", threads=16)
    assert len(started) == 1


@pytest.mark.slow
def test_a_shared_clause_enters_the_proof_once_and_leaves_it(restless, tmp_path):
    proof = tmp_path / "proof"
    result = dppsz_cli.solve(REFUTABLE, engine="learn", threads=8, proof=proof, binary=False)
    steps = [line.split() for line in proof.read_text().splitlines()]
    added = Counter(frozenset(step) for step in steps if step[0] != "d" and len(step) > 3)
    deleted = sum(step[0] == "d" for step in steps)
    shared = result.statistics["shared_clauses"]
    assert shared > 500 and added.total() - len(added) < 2 * shared  # and not 7 times
    assert added.total() - deleted < 0.7 * added.total()
    assert outsider_accepts(REFUTABLE, proof.read_text())


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_proofs_with_new_variables_and_as_lrat(seed, restless, tmp_path):
    clauses, options = pigeonhole(7), {"engine": "learn", "threads": 3, "seed": seed}
    with switched_off("pigeons"):
        dppsz_cli.solve(clauses, proof=tmp_path / "drat", binary=False, **options)
        dppsz_cli.solve(clauses, proof=tmp_path / "lrat", lrat=True, **options)
    text = (tmp_path / "drat").read_text()
    assert max(int(word) for word in text.split() if word != "d") > 56
    assert outsider_accepts(clauses, text) and dppsz_cli.verify(clauses, proof=tmp_path / "lrat")


@pytest.mark.slow
def test_lost_searches_change_no_verdict_and_spoil_no_proof(restless, tmp_path, monkeypatch):
    rng, take_turn = random.Random(1), member.Slot.take_turn

    def unreliably(slot, turn, halted):
        report = take_turn(slot, turn, halted)
        return None if rng.random() < 0.03 else report

    monkeypatch.setattr(member.Slot, "take_turn", unreliably)
    proof, lost = tmp_path / "proof", 0
    formulas = [random_ksat(3, 130, 555, seed) for seed in range(6)]
    for clauses in formulas + [miter(10, 60, seed, seed % 2) for seed in range(4)]:
        result = dppsz_cli.solve(clauses, engine="learn", portfolio=3, proof=proof, binary=False)
        lost += result.statistics["searches_lost"]
        assert bool(result) == is_satisfiable(clauses)
        assert (
            satisfies(result.model, clauses)
            if result
            else outsider_accepts(clauses, proof.read_text())
        )
    assert lost > 10


def test_a_census_spares_what_a_search_is_about_to_import(restless):
    """That is a late broadcast to one in upkeep, and all that was shared to a new one."""
    lemmas = buffer_of([[x, x + 1, x + 2] for x in range(1, 41)], 2)
    formula = buffer_of(ENDLESS, 0)
    nothing = NO_CLAUSES.literals
    saved = Knowledge(ClauseBuffer.joined([formula, lemmas]), nothing, nothing, Effort(), 0)
    problem = Problem(cnf_of(ENDLESS), 1, portfolio=2, saved=Saved(knowledge=saved))
    portfolio = Portfolio(problem, Formulas(problem), Origin.of(problem))
    (part,) = portfolio.plan(2)
    report = part.run(never)  # it is still trying its luck
    assert report.work.conflicts == 0 and len(report.held) == 40 and report.held.all()
    part.absorb(report._replace(held=~report.held))
    assert (portfolio.knowledge().clauses.glues == 2).sum() == 40


def test_a_limit_of_conflicts_ends_all_searches():
    result = dppsz_cli.solve(random_ksat(3, 400, 1800, 1), engine="learn", threads=3, conflicts=900)
    assert result.status == "UNKNOWN" and 900 <= result.statistics["conflicts"] <= 2700
