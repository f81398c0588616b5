"""The store of formulas."""

from contextlib import closing
from itertools import combinations

import pytest

from dppsz_cli.engines.formulas import Derived, Formulas
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.table import ENGINE_TABLE
from dppsz_cli.formats.proofs.writer import ProofWriter
from dppsz_cli.goal import Goal
from dppsz_cli.simplify.extension import ExtensionStack
from tests.support import cnf_of

CNF = cnf_of([[1, 2], [-2, 7]])
FLEETING = Derived(CNF, ExtensionStack(), is_in_proof=False)


@pytest.fixture
def proving(tmp_path):
    with closing(ProofWriter(tmp_path / "proof", binary=True)) as proof:
        yield Formulas(Problem(CNF, 1, goal=Goal(proof=proof)), ENGINE_TABLE.values())


def test_a_formula_is_held_only_until_it_is_read_and_only_for_a_reader():
    formulas = Formulas(Problem(CNF, 1), [ENGINE_TABLE["sweep"]])
    for kind in ("opened", "eliminated"):
        formulas.publish(kind, FLEETING)
    assert formulas.take("eliminated") is None
    assert formulas.take("opened") is FLEETING and formulas.take("opened") is None
    formulas.withdraw("opened")
    formulas.publish("opened", FLEETING)
    assert formulas.take("opened") is None


def test_no_lemma_may_rest_on_clauses_that_will_leave_the_proof(proving):
    for kind in ("opened", "eliminated"):
        proving.publish(kind, FLEETING)
    assert proving.take("opened") is None and proving.take("eliminated") is FLEETING


def test_no_two_askers_get_the_same_name_in_a_proof(proving):
    names = [set(proving.new_names()[:100]) for _ in range(6)]
    assert all(names[:3]) and min(map(min, names[:3])) == 8
    assert not any(one & other for one, other in combinations(names, 2))
