import pytest
from pysat.formula import CNF

from tests.circuits import shuffled
from tests.simplify.support import (
    assert_near_misses_are_sound,
    assert_needed_to_refute,
    assert_sound,
    simplify,
    tseitin,
)
from tests.support import DATA

pytestmark = pytest.mark.kernels


def test_it_answers_what_the_search_cannot():
    assert_needed_to_refute(shuffled(tseitin(120), 1), "parity")


def test_an_xor_that_lacks_a_clause_is_none():
    assert_near_misses_are_sound(tseitin(6), ["parity"])
    clauses = CNF(str(DATA / "faults" / "xor-lacking-a-clause.cnf")).clauses
    assert simplify(clauses, ["parity"])[1] is not None


def test_a_repeated_clause_does_not_stand_in_for_another():
    clauses = tseitin(6)
    assert_sound([clauses[1][::-1], *clauses[1:]], ["parity"])
