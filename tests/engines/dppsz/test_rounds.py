"""The budgeted rounds of `dppsz`, which carry the bound."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import dppsz_cli
from dppsz_cli.engines import dppsz
from dppsz_cli.engines.dppsz import rounds as rounds_module
from dppsz_cli.engines.dppsz.jobs import jobs
from dppsz_cli.engines.dppsz.rounds import BudgetedWalker, Rounds
from dppsz_cli.engines.problem import Problem
from dppsz_cli.lanes.cubes import Cubes
from dppsz_cli.paper.orders import HashFamily
from dppsz_cli.study.guesses import count_guesses
from tests import reference
from tests.support import ENDLESS, cnf_of, first_ksat, ksat, random_ksat, satisfies

pytestmark = pytest.mark.kernels


def charged_on_the_way_to(alpha, cnf, sigma, tau, budget):
    """The guesses charged to the lane that holds α, or None if the budget cuts it off."""
    walker = BudgetedWalker(cnf, tau)
    walker.sigma, walker.charging.budget = np.array(sigma, np.uint32), budget
    walker.load_cubes(Cubes.root(0))
    counters, leaves = walker.tree.counters, walker.tree.leaves
    while counters.height or counters.parents:
        walker.advance(int(counters.ticks) + 10**5)
        for lane in range(counters.found):
            if (leaves.assignments[lane] * np.where(alpha, 1, -1) >= 0).all():
                return leaves.guesses[lane]
        counters.found = 0
    return None


@pytest.mark.slow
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


def keyed_formula(guards, keys):
    """Its one easy model is all false. Any key, set false, forces it; so do all guards together.

    The guards come first, and each other branch leads into a formula that is beyond the tree.
    """
    hard, first_key = 300, guards + 1
    core = [c for c in random_ksat(3, hard, 2800, 0) if sum(x < 0 for x in c) % 2][: 4 * hard]
    shift = guards + keys
    clauses = [[x + shift * (1 if x > 0 else -1) for x in clause] for clause in core]
    others = [*range(1, guards + 1), *range(shift + 1, shift + hard + 1)]
    clauses += [[first_key, -x] for x in others] + [[*range(1, guards + 1), -first_key]]
    pairs = [(first_key, key) for key in range(first_key + 1, shift + 1)]
    return clauses + [[a, -b] for a, b in pairs] + [[-a, b] for a, b in pairs]


def without_rounds(monkeypatch):
    monkeypatch.setattr(dppsz, "ROUNDS_SHARE", 0)


def without_hash_orders(monkeypatch):
    monkeypatch.setattr(HashFamily, "order", lambda self, index: np.arange(self.variables))


def without_section_4(monkeypatch):
    monkeypatch.setattr(rounds_module, "jobs", lambda size, family: jobs(0, family))


@pytest.fixture
def file_order(monkeypatch):
    """The bound must hold for the worst numbering, so the engine may not find a better one."""
    monkeypatch.setattr(dppsz, "_ALONE_AT", (2**62, 2**62))
    monkeypatch.setattr(dppsz, "_HEAD_START", 0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("guards", "keys", "is_finder", "remove"),
    [
        (11, 1, lambda found: found["instance"] == 0, without_rounds),
        (200, 100, lambda found: found["instance"] == 0 < found["order"], without_hash_orders),
        (20, 1, lambda found: (found["instance"], found["order"]) == (1, 0), without_section_4),
    ],
    ids=["budgets", "hash orders", "section 4"],
)
def test_each_part_of_the_rounds_finds_a_model(
    guards, keys, is_finder, remove, file_order, monkeypatch
):
    clauses = keyed_formula(guards, keys)
    result = dppsz_cli.solve(clauses, engine="dppsz", tau=2, ticks=4 * 10**9)
    assert satisfies(result.model, clauses) and result.statistics["answered_by"] == "round"
    assert is_finder(result.statistics)
    remove(monkeypatch)
    assert dppsz_cli.solve(clauses, engine="dppsz", tau=2, ticks=2 * result.ticks).model is None


@pytest.mark.slow
def test_a_resumed_run_goes_on_with_its_rounds(file_order, tmp_path):
    options = {"engine": "dppsz", "tau": 2, "ticks": 10**8, "checkpoint": tmp_path / "saved"}
    done = [dppsz_cli.solve(ENDLESS, **options).statistics["jobs"] for _ in range(3)]
    assert 0 < done[0] < done[1] < done[2]


def test_every_subset_and_order_gets_every_budget():
    family = HashFamily(5, 2)
    reached = {(job.subset, job.member, job.budget) for job in islice(jobs(2, family), 3000)}
    subsets = [(a, b) for a in range(5) for b in range(a + 1, 5)]
    assert {(s, member, 11) for s in subsets for member in range(family.size)} <= reached


@pytest.mark.slow
def test_instances_get_ticks_by_the_inverse_square():
    cnf = cnf_of(first_ksat(False, 3, 150, 800))
    rounds = Rounds(Problem(cnf, tau=3), np.arange(150, dtype=np.uint32), [])
    while rounds.ticks < 3 * 10**8:
        assert rounds.advance(rounds.ticks + 10**6) is None
    instances = rounds._instances
    spent = [instance.due / (instance.size + 1) ** 2 for instance in instances]
    assert spent[0] / spent[1] == pytest.approx(4, rel=0.3)
    assert spent[0] / spent[2] == pytest.approx(9, rel=0.3)
