import pytest
from hypothesis import given, settings

from dppsz_cli.cdcl.collect import write_log
from dppsz_cli.cdcl.learner import Learner
from dppsz_cli.cdcl.reduce import Tiers
from dppsz_cli.cdcl.vivify import vivify
from dppsz_cli.formats.proofs.writer import ProofWriter
from tests.cdcl.support import clauses_of, new_learner
from tests.support import brute_force_models, cnf_of, ksat, switched_off

pytestmark = pytest.mark.kernels


def vivified(clauses):
    learner = new_learner(clauses)
    vivify(learner.solver, Tiers(2, 6), 10**8)
    return [[]] if learner.counters.refuted else clauses_of(learner)


@pytest.mark.parametrize(
    ("others", "shortened"),
    [
        ([[1, 2, 5], [1, 2, -5]], {1, 2}),  # a conflict
        ([[1, 5], [-5, 2], [1, 6, 7], [2, 6, 7]], {1, 2}),  # a literal that becomes true
        ([[1, 5], [-5, -4], [1, 6, 7]], {1, 2, 3}),  # one that becomes false
    ],
)
def test_a_clause_loses_the_literals_that_it_does_not_need(others, shortened):
    left = vivified([[1, 2, 3, 4], *others])
    assert {1, 2, 3, 4} not in left and shortened in left


@settings(max_examples=200)
@given(ksat(11, [2, 3, 4, 5], least_variables=6))
def test_the_models_stay(clauses):
    left = [list(clause) for clause in vivified(clauses)]
    assert brute_force_models(left, 11).tolist() == brute_force_models(clauses, 11).tolist()


def test_an_irredundant_clause_stays_in_the_proof(tmp_path):
    """Elimination may delete the shorter one, and the other engines' lemmas need one of them."""
    proof = ProofWriter(tmp_path / "proof", binary=False)
    with switched_off("lucky"):
        learner = Learner(cnf_of([[1, 2, 3, 4], [1, 5], [-5, -4], [1, 6, 7]]), None, proof)
    vivify(learner.solver, Tiers(2, 6), 10**8)
    write_log(learner.solver, proof)
    learner.add()
    proof.keep()
    proof.close()
    assert sorted((tmp_path / "proof").read_text().split()) == ["0", "1", "2", "3"]
