import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dppsz_cli.cdcl.clauses import new_tag
from dppsz_cli.cdcl.collect import write_log
from dppsz_cli.cdcl.learner import Learner
from dppsz_cli.cdcl.reduce import Tiers, list_clauses
from dppsz_cli.cdcl.state import GLUE_SHIFT, IRREDUNDANT, TAG
from dppsz_cli.cdcl.transfer import export
from dppsz_cli.cdcl.vivify import vivify
from dppsz_cli.formats.proofs.writer import ProofWriter
from dppsz_cli.simplify.clauses import Clauses
from tests.cdcl.support import clauses_of, new_learner
from tests.support import brute_force_models, cnf_of, finish, ksat

pytestmark = pytest.mark.kernels


def vivified(clauses):
    learner = new_learner(clauses)
    finish(vivify(learner.solver, Tiers(2, 6), 10**8))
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


@pytest.mark.slow
@settings(max_examples=200)
@given(ksat(11, [2, 3, 4, 5], least_variables=6))
def test_the_models_stay(clauses):
    left = [list(clause) for clause in vivified(clauses)]
    assert brute_force_models(left, 11).tolist() == brute_force_models(clauses, 11).tolist()


def test_an_irredundant_clause_stays_in_the_proof(tmp_path):
    """Elimination may delete the shorter one, and the other engines' lemmas need one of them."""
    proof = ProofWriter(tmp_path / "proof", binary=False)
    learner = Learner(cnf_of([[1, 2, 3, 4], [1, 5], [-5, -4], [1, 6, 7]]), None, proof)
    finish(vivify(learner.solver, Tiers(2, 6), 10**8))
    write_log(learner.solver, proof)
    learner.add()
    proof.keep()
    proof.close()
    assert sorted((tmp_path / "proof").read_text().split()) == ["0", "1", "2", "3"]


def with_glues(clauses, glues):
    """The first long clauses become learned ones."""
    learner = new_learner(clauses)
    chosen = list_clauses(learner.solver)[: len(glues)]
    learner.solver.database.arena[chosen + TAG] = [new_tag(glue) for glue in glues]
    return learner


def glues_after_vivifying(learner):
    finish(vivify(learner.solver, Tiers(2, 6), 10**8))
    left = export(learner.solver, list_clauses(learner.solver))
    glues = zip(left.cnf.as_formula(), left.tags >> GLUE_SHIFT, strict=True)
    return [(sorted(clause), glue) for clause, glue in glues if len(clause) > 2]


@pytest.mark.parametrize("glue", [2, 5, 9, IRREDUNDANT])
def test_of_two_equal_clauses_one_stays_with_the_lower_glue(glue):
    learner = with_glues([[1, 2, 3], [3, 2, 1]], [glue, 9])
    assert glues_after_vivifying(learner) == [([1, 2, 3], glue)]


@pytest.mark.parametrize("glue", [2, 9, IRREDUNDANT])
def test_only_a_learned_clause_goes_for_being_implied(glue):
    learner = with_glues([[1, 2, 3], [1, 2, 4], [3, -4]], [glue, 3])
    assert (([1, 2, 3], glue) in glues_after_vivifying(learner)) == (glue == IRREDUNDANT)


@pytest.mark.parametrize(("glue", "left"), [(1, 1), (9, 2), (IRREDUNDANT, IRREDUNDANT)])
def test_a_shorter_clause_is_of_the_same_kind_and_has_no_more_glue(glue, left):
    learner = with_glues([[1, 2, 3, 4], [4, 5], [-5, -1]], [glue])
    assert glues_after_vivifying(learner) == [([2, 3, 4], left)]


def test_a_clause_is_tried_again_once_its_tier_is_through():
    learner = new_learner([[1, 2, 3, 4], [1, 5, 6]])
    assert ([1, 2, 3, 4], IRREDUNDANT) in glues_after_vivifying(learner)
    later = cnf_of([[1, 5], [-5, -4], [2, 3, 6]])
    learner.add(Clauses.all_irredundant(later))
    assert ([1, 2, 3], IRREDUNDANT) in glues_after_vivifying(learner)


@pytest.mark.slow
@settings(max_examples=200)
@given(ksat(9, [3, 4, 5], least_variables=6), st.randoms(use_true_random=False))
def test_the_irredundant_clauses_alone_keep_the_models(clauses, rng):
    """The learned ones are copies, and resolvents."""
    pairs = ((rng.choice(clauses), rng.choice(clauses)) for _ in range(200))
    merged = ({x for x in (*a, *b) if -x not in (*a, *b)} for a, b in pairs if _clashes(a, b) == 1)
    learned = [c for c in (*map(list, merged), *rng.choices(clauses, k=9)) if len(c) > 2]
    learner = with_glues(learned + clauses, [rng.randint(1, 9) for _ in learned])
    finish(vivify(learner.solver, Tiers(2, 6), 10**8))
    left = export(learner.solver, list_clauses(learner.solver, IRREDUNDANT, IRREDUNDANT)).cnf
    left = [[]] if learner.counters.refuted else list(left.as_formula())
    assert brute_force_models(left, 9).tolist() == brute_force_models(clauses, 9).tolist()


def _clashes(one, other):
    return sum(-literal in other for literal in one)
