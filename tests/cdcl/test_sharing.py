import numpy as np
import pytest

from dppsz_cli.cdcl.learner import Learner
from dppsz_cli.cdcl.reduce import Tiers, discard, list_clauses
from dppsz_cli.cdcl.sharing import Offered, import_clauses, offer
from dppsz_cli.cdcl.state import GLUE_SHIFT, SHARED, TAG
from dppsz_cli.cdcl.vivify import vivify
from dppsz_cli.formats.proofs.writer import StepBuffer
from dppsz_cli.jit import record
from tests.cdcl.support import clauses_of
from tests.support import ENDLESS, buffer_of, cnf_of, finish, lists_of

pytestmark = pytest.mark.kernels

BASE = [[2, 4, 6, 8, 10], [-2, -4]]


def importing(clauses, imports):
    """The search, and a function that returns its proof steps since the last call."""
    proof = StepBuffer(binary=False)
    learner = Learner(cnf_of(clauses), None, proof)
    proof.take()
    is_wanted = np.ones(len(imports), np.bool_)
    learner.solver = import_clauses(learner.solver, buffer_of(imports, 2), is_wanted)

    def steps():
        learner.add()
        return b"".join(proof.take()).decode().splitlines()

    return learner, steps


@pytest.mark.parametrize("stranger", [1, 5, 11])
def test_a_clause_with_an_unknown_variable_is_left_out(stranger):
    learner, _ = importing(BASE, [[2, -6, stranger], [2, -6, 10], [-4, -2]])
    assert sorted(map(sorted, clauses_of(learner))) == sorted(map(sorted, [*BASE, [2, -6, 10]]))


def test_an_import_is_neither_added_to_the_proof_nor_deleted_from_it():
    learner, steps = importing(BASE, [[2, -6, 10], [4, -6, 8]])
    discard(learner.solver, list_clauses(learner.solver, 1)[:1])
    assert steps() == [] and {4, -6, 8} in clauses_of(learner)
    learner.solver = import_clauses(learner.solver, buffer_of([[8]], 0), np.ones(1, np.bool_))
    assert steps() == ["8 0"]


@pytest.mark.parametrize("unit_at", [0, 1])
def test_an_import_that_loses_a_literal_becomes_a_clause_of_its_own(unit_at):
    imports = [[2, -6, 8, 10]]
    imports.insert(unit_at, [6])
    learner, steps = importing(BASE, imports)
    assert sorted(steps()) == ["2 8 10 0", "6 0"]
    discard(learner.solver, list_clauses(learner.solver, 1))
    assert steps() == ["d 2 8 10 0"]


def test_a_shared_clause_never_becomes_irredundant():
    learner, steps = importing(BASE, [[6, 8, 10]])
    finish(vivify(learner.solver, Tiers(2, 6), 10**8))
    tags = learner.solver.database.arena[list_clauses(learner.solver) + TAG]
    assert sorted(zip(tags >> GLUE_SHIFT, tags & SHARED, strict=True)) == [(0, 0), (2, SHARED)]
    assert [sorted(step.split()) for step in steps()] == [["0", "10", "6", "8"]]


def test_an_offer_has_the_new_clauses_of_low_rank_once():
    learner = Learner(cnf_of(ENDLESS), None)
    offered = record(Offered, arena=learner.counters.arena_used)
    learner.limit_conflicts(500)
    learner.advance(10**9)
    found = offer(learner.solver, offered, 60)
    assert 0 < len(found.sizes) < 500 and found.sizes.max() <= 60
    assert all(set(clause) in clauses_of(learner) for clause in lists_of(found)[:5])
    tags = learner.solver.database.arena[list_clauses(learner.solver) + TAG]
    assert np.count_nonzero(tags & SHARED) == len(found.sizes)
    assert not len(offer(learner.solver, offered, 1000).sizes)
