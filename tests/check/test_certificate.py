import io
import random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import dppsz_cli
from dppsz_cli.study.circuits import commutativity_formula
from tests.circuits import circuits, shuffled
from tests.support import dimacs, is_satisfiable, random_ksat, run, untidy

pytestmark = pytest.mark.kernels


def accepts(clauses, *lines):
    text = "\n".join(["dppsz certificate 1", *lines, "end"])
    return dppsz_cli.verify(clauses, proof=io.StringIO(text))


@pytest.mark.slow
@settings(max_examples=150)
@given(clauses=circuits(st.integers(1, 16), 60, most_constraints=90) | untidy(4))
def test_it_holds_for_its_formula_and_for_no_satisfiable_one(clauses, tmp_path):
    result = dppsz_cli.solve(clauses, certificate=(path := tmp_path / "certificate"))
    assume(result.status == "UNSATISFIABLE" and not result.warnings)
    assert dppsz_cli.verify(clauses, proof=path)
    rng, clauses = random.Random(0), [clause or [1] for clause in clauses]
    for _ in range(200):
        rng.choice(clauses)[0] *= -1
        if is_satisfiable(clauses):
            assert not dppsz_cli.verify(clauses, proof=path)
            break


@pytest.mark.slow
def test_many_stages_and_a_single_model(write, tmp_path):
    clauses, path = shuffled(commutativity_formula(7, 0)[0], 1), tmp_path / "certificate"
    assert run("solve", write(clauses), "--certificate", path).returncode == 20
    assert run("verify", write(clauses), path).returncode == 0
    assert not dppsz_cli.verify(clauses, proof=io.BytesIO(path.read_bytes()[:-4]))
    for seed in range(20):
        units = [[x * random.Random(seed + 99 * x).choice((1, -1))] for x in range(1, 13)]
        lines = [f"{mark} {x} 0" for x in range(1, 13) for mark in "io"]
        assert not accepts(units, *lines)
        assert accepts([*units, [-x for (x,) in units]], *lines, "o 13 0")


@pytest.mark.parametrize(
    ("clauses", "lines"),
    [
        ([[1], [2]], ["o 1 0", "i 1 0", "o 1 0"]),
        ([[1, -1], [-1]], ["o 1 2 0"]),
        ([[1, 2], [-1]], ["o 2 1 1 2 0"]),
        ([[1, 2], [-2]], ["o 1 2 0"]),
        ([[1]], ["o 2 0"]),
        ([[1]], ["o -1 0"]),
        ([[1]], [f"i {x} 0" for x in range(1, 99)]),
    ],
)
def test_hostile_ones(clauses, lines):
    assert not accepts(clauses, *lines)


def test_a_later_version_is_named():
    with pytest.raises(dppsz_cli.InputError, match="version 1 only"):
        dppsz_cli.verify([[]], proof=io.StringIO("dppsz certificate 2\no 1 0\nend\n"))


def test_what_is_no_circuit_gets_none(tmp_path):
    done = run("solve", "--certificate", tmp_path / "c", stdin=dimacs(random_ksat(3, 120, 600, 0)))
    assert done.returncode == 20 and "no certificate" in done.stderr
    assert not (tmp_path / "c").read_bytes()
