import io
import random
from unittest.mock import patch

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pysat.formula import CNF

import dppsz_cli
from dppsz_cli.simplify import gauss, log, parity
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
from tests.support import DATA, is_satisfiable, random_ksat, switched_off, with_xor_lines

pytestmark = pytest.mark.kernels


@pytest.mark.slow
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


@pytest.mark.slow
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


def xor_file(rows, variables):
    return io.StringIO(with_xor_lines([], rows, variables))


def planted_xors(variables, rows, seed):
    rng = random.Random(seed)
    values = [rng.random() < 0.5 for _ in range(variables + 1)]
    scopes = (rng.sample(range(1, variables + 1), 3) for _ in range(rows))
    return [[x if sum(values[v] for v in (x, y, z)) % 2 else -x, y, z] for x, y, z in scopes]


@pytest.mark.slow
def test_a_sparse_system_beyond_the_dense_limit(monkeypatch):
    """Each of the edges of a ring with chords is in two rows, and one row is odd."""
    n = 24_000
    rows = [[-(x + 1), (x + 1) % n + 1, n + x % (n // 2) + 1] for x in range(n)]
    rows[7][0] *= -1
    options = {"engine": "learn", "ticks": 10**9}
    assert dppsz_cli.solve(xor_file(rows, 3 * n // 2), **options).status == "UNSATISFIABLE"
    monkeypatch.setattr(gauss.System, "eliminate_sparse", lambda _: iter(()))
    with switched_off("eliminate"):
        found = dppsz_cli.solve(xor_file(rows, 3 * n // 2), **options)
    assert found.status == "UNKNOWN" and "20,000 rows" in found.notes[0]


@pytest.mark.parametrize("rows", [600, 3000])
def test_a_system_with_free_variables_gives_the_phases(rows):
    found = dppsz_cli.solve(
        xor_file(planted_xors(rows * 11 // 10, rows, 1), rows * 11 // 10),
        engine="learn",
        ticks=10**9,
    )
    assert found and found.statistics["conflicts"] < 1000


@pytest.mark.slow
@pytest.mark.parametrize("fill", [0, 8, 400])
@settings(max_examples=60)
@given(clauses=st.builds(parities, st.integers(8, 14), st.integers(6, 14), SEEDS), seed=SEEDS)
def test_sparse_elimination_is_sound_and_proved(fill, clauses, seed, tmp_path):
    with patch.multiple(parity, _FEW_ROWS=0, _MOSTLY=0), patch.object(gauss, "_MOST_FILL", fill):
        assert_sound(clauses, ["parity"])
        clauses = clauses + random_ksat(3, 8, 12, seed)
        assert_sound(clauses, ["parity"])
        if not is_satisfiable(clauses):
            assert_steps_are_accepted(clauses, ["parity"], tmp_path / "p")
