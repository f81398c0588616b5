"""The budgeted rounds of `dppsz`, which carry the bound."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import dppsz_cli
from dppsz_cli.engines.dppsz.jobs import jobs
from dppsz_cli.engines.dppsz.rounds import BudgetedWalker, Rounds
from dppsz_cli.engines.engine import Problem
from dppsz_cli.lanes.cubes import Cubes
from dppsz_cli.paper.orders import HashFamily
from dppsz_cli.study.guesses import count_guesses
from tests import reference
from tests.support import cnf_of, first_ksat, ksat, satisfies

pytestmark = pytest.mark.kernels


def charged_on_the_way_to(alpha, cnf, sigma, tau, budget):
    """The guesses charged to the lane that holds α, or None if the budget cuts it off."""
    walker = BudgetedWalker(cnf, tau)
    walker.sigma, walker.charging.budget = np.array(sigma, np.uint32), budget
    walker.plant(Cubes.root(0))
    tally, leaves = walker.tree.tally, walker.tree.leaves
    while tally.height or tally.parents:
        walker.advance(int(tally.ticks) + 10**5)
        for lane in range(tally.found):
            if (leaves.assignments[lane] * np.where(alpha, 1, -1) >= 0).all():
                return leaves.guesses[lane]
        tally.found = 0
    return None


@settings(max_examples=60)
@given(ksat(6, [3], least_variables=4), st.integers(1, 4), st.randoms(use_true_random=False))
def test_the_walk_charges_no_more_than_brute_force_modify(clauses, tau, rng):
    clauses = clauses[:15]
    solutions, names = reference.solutions(clauses), reference.variables_of(clauses)
    assume(solutions)
    alpha, sigma = rng.choice(solutions), rng.sample(range(len(names)), len(names))
    guesses = reference.guesses(clauses, set(alpha), [names[x] for x in sigma], tau)

    charged = charged_on_the_way_to(np.array(alpha) > 0, cnf_of(clauses), sigma, tau, guesses)

    assert charged is not None and charged <= guesses


@pytest.mark.parametrize("x", [1, -1])
def test_exact_implication_saves_a_guess_that_propagation_cannot(x):
    cnf = cnf_of([[x, a, b] for a in (2, -2) for b in (3, -3)])
    alpha = np.array([x > 0, True, True])
    assert [charged_on_the_way_to(alpha, cnf, [0, 1, 2], tau, 3) for tau in (3, 4)] == [1, 0]


@pytest.mark.parametrize("seed", range(0, 600, 100))
def test_the_budget_cuts_just_past_the_charge(seed):
    clauses = first_ksat(True, 3, 30, 128, seed)
    cnf, alpha = cnf_of(clauses), np.array(dppsz_cli.solve(clauses, engine="dppsz").model) > 0
    sigma = HashFamily(30, 4).order(seed + 1)
    [guesses] = count_guesses(cnf, 7, [(alpha, sigma)], 10**12)
    charged = charged_on_the_way_to(alpha, cnf, sigma, 7, guesses)
    assert 0 < charged <= guesses
    assert charged_on_the_way_to(alpha, cnf, sigma, 7, charged) == charged
    assert charged_on_the_way_to(alpha, cnf, sigma, 7, charged - 1) is None


@settings(max_examples=12)
@given(st.integers(0, 10**4), st.sampled_from([None, [0], [1], [3]]))
def test_the_rounds_alone_find_solutions(seed, sizes):
    clauses = first_ksat(True, 3, 60, 255, seed)
    cnf = cnf_of(clauses)
    rounds, answer = Rounds(Problem(cnf, tau=4), sizes), None
    while answer is None:
        answer = rounds.advance(rounds.ticks + 10**5)
    assert satisfies(np.where(answer.values, cnf.names, -cnf.names).tolist(), clauses)
    assert rounds.statistics["guesses"] <= rounds.statistics["budget"]
    assert sizes is None or [rounds.statistics["instance"]] == sizes


def test_every_subset_and_order_gets_every_budget():
    family = HashFamily(5, 2)
    reached = {(job.subset, job.member, job.budget) for job in islice(jobs(2, family), 3000)}
    subsets = [(a, b) for a in range(5) for b in range(a + 1, 5)]
    assert {(s, member, 11) for s in subsets for member in range(family.size)} <= reached


def test_instances_get_ticks_by_the_inverse_square():
    cnf = cnf_of(first_ksat(False, 3, 150, 800))
    rounds = Rounds(Problem(cnf, tau=3))
    while rounds.ticks < 3 * 10**8:
        assert rounds.advance(rounds.ticks + 10**6) is None
    instances = sorted([rounds._instance, *rounds._waiting], key=lambda instance: instance.size)
    spent = [instance.due / (instance.size + 1) ** 2 for instance in instances]
    assert spent[0] / spent[1] == pytest.approx(4, rel=0.3)
    assert spent[0] / spent[2] == pytest.approx(9, rel=0.3)
