"""The rules with clause weights."""

from itertools import combinations
from math import isqrt

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import dppsz_cli
from dppsz_cli.engines.formulas import Derived, Formulas
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.walk import Walks
from dppsz_cli.formats.streams.sources import never
from dppsz_cli.local_search.flips import WEIGHT
from dppsz_cli.local_search.weighted import add_until, new_weighted_walk, transfer_until
from tests.support import ENDLESS, cnf_of, formulas, pigeonhole, satisfies, switched_off

pytestmark = pytest.mark.kernels


@pytest.mark.slow
@settings(max_examples=150)
@given(formulas(14), st.integers(0, 9), st.booleans(), st.integers(0, 20))
def test_the_kept_scores_are_those_computed_afresh(clauses, seed, transfers, log_ticks):
    cnf = cnf_of(clauses)
    assume(cnf.clauses and cnf.lengths.min())
    walk, scores = new_weighted_walk(cnf, seed, transfers)
    (transfer_until if transfers else add_until)(walk, scores, 2**log_ticks)

    def falsified(values):
        is_true = values[cnf.literals >> 1] != cnf.literals & 1
        return ~np.logical_or.reduceat(is_true, cnf.starts[:-1])

    weights, now = walk.support[:, WEIGHT], falsified(walk.values)
    flipped = (walk.values ^ row for row in np.eye(cnf.variables, dtype=bool))
    afresh = [weights[now].sum() - weights[falsified(values)].sum() for values in flipped]
    listed = scores.listed[: scores.counters.listed].tolist()
    assert scores.variables["score"].tolist() == afresh and weights.min() >= 0
    assert sorted(walk.falsified[: walk.steps.falsified]) == now.nonzero()[0].tolist()
    assert len(set(listed)) == len(listed) and set(np.flatnonzero(np.array(afresh) > 0)) <= {
        *listed
    }


def test_transfer_keeps_the_total_weight_and_additive_smooths_it():
    cnf = cnf_of(pigeonhole(6))
    walk, scores = new_weighted_walk(cnf, 0, transfers=True)
    before = walk.support[:, WEIGHT].copy()
    transfer_until(walk, scores, 10**5)
    assert (
        walk.support[:, WEIGHT].sum() == before.sum() and (walk.support[:, WEIGHT] != before).any()
    )
    walk, scores = new_weighted_walk(cnf, 0, transfers=False)
    add_until(walk, scores, 10**8)
    assert 40 < walk.support[:, WEIGHT].mean() < 52


def pythagorean_triples(most):
    """Two colours, and no triple in one. Euclid's formula gives them all."""
    pairs = combinations(range(1, isqrt(most) + 1), 2)
    basic = [(m * m - n * n, 2 * m * n, m * m + n * n) for n, m in pairs if (m - n) % 2]
    triples = {(k * a, k * b, k * c) for a, b, c in basic for k in range(1, most // c + 1)}
    return [[sign * x for x in triple] for triple in sorted(triples) for sign in (1, -1)]


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "other"), [("transfer", "additive"), ("additive", "transfer")])
def test_each_rule_finds_a_model_that_probsat_does_not(rule, other):
    clauses = pythagorean_triples(6000)
    with switched_off(other):
        result = dppsz_cli.solve(clauses, engine="walk", ticks=2**28)
        assert satisfies(result.model, clauses) and result.statistics["rule"] == rule
        assert dppsz_cli.solve(clauses, engine="walk", ticks=2**28, seed=1).model != result.model
    with switched_off(rule, other):
        assert not dppsz_cli.solve(clauses, engine="walk", ticks=2**28)


def walks_on(clauses):
    problem = Problem(cnf_of(clauses), 1)
    return Walks(problem, Formulas(problem))


def shares_of_rules(clauses):
    walks = walks_on(clauses)
    for _ in range(16):
        for part in walks.plan(2**23):
            part.absorb(part.run(never))
    return {rule.name: rule.ticks / walks.ticks for rule in walks._rules}


def test_a_random_formula_is_left_to_probsat():
    assert shares_of_rules(ENDLESS)["probsat"] > 0.97


def test_a_rule_takes_no_memory_before_it_has_earned_its_start():
    walks = walks_on(pigeonhole(40))
    assert len(walks.plan(2**20)) == 1 and len(walks.plan(2**24)) == 3


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 2])
def test_within_auto_transfer_moves_to_the_simplified_formula(threads, restless, monkeypatch):
    clauses, models, extend = pythagorean_triples(7300), [], Derived.model
    monkeypatch.setattr(Derived, "model", lambda *a: models.append(a[0]) or extend(*a))
    with switched_off("additive", "warm-up"):
        result = dppsz_cli.solve(clauses, threads=threads, ticks=2**32)
    assert result.engine == "walk" and satisfies(result.model, clauses)
    assert models[0].cnf.clauses < len(clauses)
