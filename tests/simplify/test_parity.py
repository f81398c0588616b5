import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pysat.formula import CNF

import dppsz_cli
from dppsz_cli.simplify import log
from tests.circuits import shuffled
from tests.simplify.support import (
    LITTLE,
    SEEDS,
    assert_near_misses_are_sound,
    assert_needed_to_refute,
    assert_sound,
    assert_steps_are_accepted,
    parities,
    simplify,
    tseitin,
)
from tests.support import DATA, is_satisfiable, random_ksat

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


def test_it_does_so_with_a_proof(tmp_path):
    clauses, path = shuffled(tseitin(100), 1), tmp_path / "p"
    assert dppsz_cli.solve(clauses, engine="learn", proof=path, ticks=LITTLE).ticks < LITTLE
    assert dppsz_cli.verify(clauses, proof=path)


@settings(max_examples=40)
@given(clauses=st.builds(parities, st.integers(8, 14), st.integers(6, 12), SEEDS), seed=SEEDS)
def test_an_outside_checker_accepts_units_equivalences_and_contradictions(clauses, seed, tmp_path):
    clauses = clauses + random_ksat(3, 8, 25, seed)
    assume(not is_satisfiable(clauses))
    assert_steps_are_accepted(clauses, ["parity"], tmp_path / "p")


def test_a_proof_that_is_too_large_is_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(log, "MOST_LEMMAS", 1000)
    result = dppsz_cli.solve(tseitin(100), engine="learn", proof=tmp_path / "p", ticks=10**8)
    assert result.status == "UNKNOWN" and len(result.notes) == 1
