"""The paper's algorithms against their transcriptions."""

import math
import random
from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import dppsz_cli
from dppsz_cli.formula import Formula, list_occurrences
from dppsz_cli.jit import kernel
from dppsz_cli.paper import implication
from dppsz_cli.paper.bounds import FiniteTerms, cut_probability, lambda_k
from dppsz_cli.paper.orders import HashFamily
from dppsz_cli.study.trace import given_order, trace
from tests import reference
from tests.support import cnf_of, first_ksat, ksat, pigeonhole, random_ksat, satisfies

pytestmark = pytest.mark.kernels


@kernel
def ask(search: implication.Implication, literal: int) -> None:
    implication.ask(search, literal)


@kernel
def resume(search: implication.Implication, until: int) -> bool:
    return implication.resume(search, until)


def query(clauses, a, x, tau, ticks_at_once):
    """The literal over x that is τ-implied under a, and its witness."""
    cnf = cnf_of(clauses)
    search = implication.new_implication(cnf, list_occurrences(cnf), tau)
    true = cnf.from_dimacs(np.array(sorted(a), int))
    search.values[true], search.values[true ^ 1] = 1, -1
    before = search.values.copy()
    ask(search, int(cnf.from_dimacs(np.array([x]))[0]))
    while not resume(search, int(search.query.ticks) + ticks_at_once):
        pass
    assert (search.values == before).all() and not search.barred.any() and not search.uses.any()
    if search.query.literal == implication.NONE:
        return None, []
    literal = int(cnf.to_dimacs(np.array([search.query.literal]))[0])
    return literal, [clauses[index] for index in search.clauses[: search.query.witness]]


@pytest.mark.slow
@settings(max_examples=400)
@given(st.integers(0, 10**6), st.integers(1, 6), st.sampled_from([1, 10**9]))
def test_tau_implication_is_exact(seed, tau, ticks_at_once):
    rng = random.Random(seed)
    n = rng.randint(3, 6)
    clauses = random_ksat(3, n, rng.randint(3, 9), seed) + random_ksat(
        2, n, rng.randint(0, 4), ~seed
    )
    x, *others = rng.sample(reference.variables_of(clauses), 3)
    a = {y * rng.choice((1, -1)) for y in others[: rng.randint(0, 2)]}
    rest = reference.restrict(clauses, a)

    literal, witness = query(clauses, a, x, tau, ticks_at_once)

    if literal is not None:
        assert len(witness) <= tau
        assert reference.implies(reference.restrict(witness, a), literal)
    else:
        # An unsatisfiable J implies everything; the search need not find those.
        for j in reference.subsets(rest, tau):
            if reference.implies(j, x) or reference.implies(j, -x):
                assert reference.is_unsatisfiable(j)


def test_implication_goes_beyond_propagation():
    clauses = [[1, a, b, c] for a, b, c in product((2, -2), (3, -3), (4, -4))]
    assert query(clauses, set(), 1, 7, 10**9) == (None, [])
    literal, witness = query(clauses, set(), 1, 8, 10**9)
    assert (literal, sorted(witness)) == (1, sorted(clauses))


@pytest.mark.slow
@settings(max_examples=150)
@given(ksat(5, [2, 3]), st.integers(1, 3), st.randoms(use_true_random=False))
def test_modify_is_algorithm_2(clauses, tau, rng):
    clauses = clauses[:14]
    sigma = reference.variables_of(clauses)
    rng.shuffle(sigma)
    beta = [rng.random() < 0.5 for _ in range(rng.randint(0, len(sigma)))]
    formula, cnf = Formula.from_clauses(clauses), cnf_of(clauses)

    found = trace(formula, cnf, given_order(formula, cnf, sigma), beta, tau)

    solution, guessed = reference.modify(clauses, sigma, beta, tau)
    assert (found.solution is None) == (solution is None)
    if solution:
        assert set(solution) <= set(found.solution) and found.guessed == guessed
    for step, taken in enumerate(found.steps):
        a = {earlier.literal for earlier in found.steps[:step]}
        witness = reference.restrict([clauses[number - 1] for number in taken.witness], a)
        assert taken.forced == (0 < len(witness) <= tau)
        assert not taken.forced or reference.implies(witness, taken.literal)


@pytest.mark.parametrize(("n", "tau"), [(2, 2), (3, 3), (5, 1), (5, 2), (4, 3), (7, 3)])
def test_hash_family_is_k_wise_uniform(n, tau):
    family = HashFamily(n, tau)
    placements = []
    for index in range(family.size):
        coefficients = family.member(index).coefficients.tolist()
        gamma = [sum(c * x**i for i, c in enumerate(coefficients)) % family.p for x in range(n)]
        assert family.order(index).tolist() == sorted(range(n), key=lambda x: (gamma[x], x))
        placements.append(gamma)
    for chosen in combinations(range(n), tau):
        seen = Counter(tuple(gamma[x] for x in chosen) for gamma in placements)
        assert seen == Counter(product(range(family.p), repeat=tau))


def test_members_past_64_bits():
    family = HashFamily(1000, 9)
    assert family.size > 2**64
    orders = [tuple(family.order(index)) for index in (1, 2, 2**64 + 1, family.size - 1)]
    assert len(set(orders)) == 4 and all(sorted(order) == [*range(1000)] for order in orders)


@pytest.mark.slow
@settings(max_examples=60)
@given(ksat(5, [2, 3], least_variables=3), st.integers(1, 3))
def test_unique_returns_the_solution_of_algorithm_3(clauses, tau):
    clauses = clauses[:11]
    names = reference.variables_of(clauses)
    assume(tau < 3 or len(names) < 5)
    family = HashFamily(len(names), tau)
    orders = [[names[x] for x in family.order(index)] for index in range(family.size)]

    model = dppsz_cli.solve(clauses, engine="paper", unique=True, tau=tau).model

    assert (model and [x for x in model if abs(x) in names]) == reference.dppsz(
        clauses, orders, tau
    )


def test_ppsz_follows_its_seed():
    clauses = first_ksat(True, 3, 30, 100)
    models = [dppsz_cli.solve(clauses, engine="ppsz", seed=seed).model for seed in (1, 1, 2, 3)]
    assert all(satisfies(model, clauses) for model in models)
    assert models[0] == models[1] and len(set(map(tuple, models))) > 1


def test_ppsz_never_says_unsat():
    result = dppsz_cli.solve(pigeonhole(2), engine="ppsz", ticks=10**7)
    assert result.status == "UNKNOWN" and result.statistics["tries"] > 1000


def test_finite_terms():
    assert [float(cut_probability(3, d)) for d in range(3)] == pytest.approx([0, 1 / 3, 31 / 70])
    assert cut_probability(3, 5) < cut_probability(3, 6) < lambda_k(3)
    terms = FiniteTerms.of(3, 100, 6)
    assert (terms.p, terms.d, terms.q(100)) == (101, 1, math.ceil(100 * (2 / 3 + 6 / 101)))
