import io
import random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pysat.formula import CNF

import dppsz_cli
from dppsz_cli.check.backward import trimmed
from tests.simplify.support import FORMULAS, tseitin
from tests.support import (
    assert_refused,
    first_ksat,
    formulas,
    is_satisfiable,
    outside_proof,
    pigeonhole,
    run,
    strict_lrat_accepts,
)

pytestmark = pytest.mark.kernels
SQUARE = [[1, 2], [1, -2], [-1, 2], [-1, -2]]


def accepts(clauses, proof, **options):
    return dppsz_cli.verify(clauses, proof=io.StringIO(proof), core=True, **options)


def assert_trims(clauses, proof, folder):
    lrat, core = folder / "lrat", folder / "core"
    assert accepts(clauses, proof, write_lrat=lrat, write_core=core)
    assert strict_lrat_accepts(clauses, lrat.read_text())
    assert dppsz_cli.verify(clauses, proof=lrat)
    lines = core.read_text().splitlines()[2:]
    needed = [[int(word) for word in line.split()[:-1]] for line in lines]
    assert all(clause in clauses for clause in needed)
    assert not all(needed) or not is_satisfiable(needed)


@pytest.mark.slow
@settings(max_examples=150)
@given(clauses=formulas(14) | FORMULAS)
def test_our_proofs_are_trimmed(clauses, tmp_path):
    assume(not all(clauses) or not is_satisfiable(clauses))
    dppsz_cli.solve(clauses, engine="learn", proof=tmp_path / "drat", binary=False)
    assert_trims(clauses, (tmp_path / "drat").read_text(), tmp_path)


@pytest.mark.parametrize("clauses", [pigeonhole(6), first_ksat(False, 3, 90, 400)], ids=len)
def test_an_outside_proof_is_trimmed(clauses, tmp_path):
    spare = [[500, 501], [-500, 502]]
    assert_trims(clauses + spare, outside_proof(clauses), tmp_path)
    assert not any(clause in CNF(str(tmp_path / "core")).clauses for clause in spare)


def test_a_wrong_lemma_counts_only_if_it_is_needed():
    clauses, proof = [*SQUARE, [3, 4], [-3, 5]], "3 0\n1 0\n0\n"
    assert accepts(clauses, proof) and not dppsz_cli.verify(clauses, proof=io.StringIO(proof))
    verdict = accepts([[-1, 2, 3], [-1, 2, -3], [-1, -2]], "d 7 8 0\n1 0\n2 0\n")
    assert verdict.reason == "step 2 is a lemma that does not follow: 1 0"


def test_a_rat_whose_resolvents_need_hints(tmp_path):
    clauses = [[1, 2, -3], [-1, -2, 3], [2, 3, -4], [-2, -3, 4], [-1, -3, -4], [1, 3, 4]]
    assert_trims([*clauses, [-1, 2, 4], [1, -2, -4]], "-1 0\nd -1 2 4 0\n2 0\n0\n", tmp_path)
    assert " 0 -" in (tmp_path / "lrat").read_text()


def test_no_rat_on_a_literal_that_is_false_at_the_root():
    assert not accepts([[1], [-1, 2]], "d -1 2 0\n-2 0\n0\n")


@pytest.mark.slow
@settings(max_examples=300)
@given(st.integers(0, 10**6))
def test_no_steps_refute_a_satisfiable_formula(seed):
    rng, clauses = random.Random(seed), first_ksat(False, 3, 8, 40, seed)
    steps = outside_proof(clauses).splitlines(keepends=True)
    while not is_satisfiable(clauses):
        rng.choice(clauses)[rng.randrange(3)] *= -1
    for clause in rng.sample(clauses, rng.randint(0, 20)):
        steps.insert(rng.randint(0, len(steps)), f"d {' '.join(map(str, clause))} 0\n")
    assert not accepts(clauses, "".join(steps))


@pytest.mark.parametrize("engine", ["auto", "dppsz", "guided", "learn"])
@pytest.mark.parametrize("clauses", [pigeonhole(5), tseitin(8)], ids=len)
def test_solve_writes_lrat(engine, clauses, tmp_path):
    for binary in (True, False, False):  # each writes over the one before
        dppsz_cli.solve(clauses, engine=engine, proof=tmp_path / "p", lrat=True, binary=binary)
        assert dppsz_cli.verify(clauses, proof=tmp_path / "p")
    assert strict_lrat_accepts(clauses, (tmp_path / "p").read_text())


@pytest.mark.slow
def test_the_command_writes_both_and_overwrites_no_formula(write, tmp_path):
    formula, proof = write(SQUARE), write("1 0\n0\n", "proof")
    outputs = "--write-lrat", tmp_path / "lrat", "--write-core", tmp_path / "core"
    assert all(run("verify", formula, proof, *outputs).returncode == 0 for _ in range(2))
    assert run("verify", formula, tmp_path / "lrat", "--core").returncode == 0
    assert_refused(run("verify", formula, tmp_path / "lrat", *outputs[2:]), "only a DRAT")
    for victim in (formula, proof, write([[1]], "other.cnf")):
        assert_refused(run("verify", formula, proof, "--write-core", victim), "overwrite")


@pytest.mark.parametrize("size", range(1, 40))
def test_lrat_meets_every_end_of_its_buffer(size, tmp_path, monkeypatch):
    """In an odd cycle of equivalences, each lemma is the last to use all its hints."""
    monkeypatch.setattr(trimmed, "_NUMBERS_AT_ONCE", size)
    clauses = [[s * x, s * (x % 7 + 1)] for x in range(1, 8) for s in (1, -1)]
    lemmas = [f"{s} {s * (-1) ** x * x} 0\n" for x in range(3, 8) for s in (1, -1)]
    proof = io.StringIO("".join([*lemmas, "1 0\n0\n"]))
    assert dppsz_cli.verify(clauses, proof=proof, write_lrat=tmp_path / "lrat")
    assert strict_lrat_accepts(clauses, (tmp_path / "lrat").read_text())
