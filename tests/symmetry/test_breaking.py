import io
import random
import shutil
import subprocess
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dppsz_cli
from dppsz_cli.engines import symmetry
from dppsz_cli.formats.proofs.writer import StepBuffer
from dppsz_cli.symmetry import rounds
from tests.circuits import shuffled
from tests.engines.support import starting_at_once
from tests.fuzz.symmetric import random_formula
from tests.support import (
    assert_refused,
    brute_force_models,
    outside_proof,
    run,
    run_json,
    satisfies,
    switched_off,
    with_xor_lines,
)
from tests.symmetry.support import broken, colouring, hidden_clique, planted

TICKS = 2**29
HARD = shuffled(hidden_clique(17, 16), 0)
TRIANGLE = colouring([(0, 1), (1, 2), (0, 2)], 4)


@pytest.fixture(autouse=True)
def without_pigeons():
    with switched_off("pigeons"):
        yield


@pytest.fixture
def eager():
    with starting_at_once("symmetry"):
        yield


def holds_under(clause, witness, clauses, n):
    """By brute force: the witness turns each model that the clause rules out into one of all."""
    for row in brute_force_models(clauses + [[-x] for x in clause], n):
        true = {x if row[x - 1] else -x for x in range(1, n + 1)} | {"true"}
        if not all(any(witness.get(x, x) in true for x in own) for own in [*clauses, clause]):
            return False
    return True


@pytest.mark.slow
@pytest.mark.kernels
@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_a_model_stays_if_there_was_one_and_a_refutation_has_a_proof(seed):
    (clauses, n), proof = planted(seed), StepBuffer(binary=False)
    if (left := broken(clauses, proof)) is None:
        return
    models, kept = (set(map(bytes, brute_force_models(own, n))) for own in (clauses, left))
    assert bool(models) == bool(kept) and kept <= models
    text = b"".join(proof.take()) + (b"" if models else outside_proof(left).encode() + b"0\n")
    verdict = dppsz_cli.verify(clauses, proof=io.BytesIO(text))
    assert "ends after" in verdict.reason if models else verdict


def each_step_holds(clauses):
    proof = StepBuffer(binary=False)
    assert broken(clauses, proof)
    verdict = dppsz_cli.verify(clauses, proof=io.BytesIO(b"".join(proof.take())))
    return verdict or "ends after" in verdict.reason


@pytest.mark.parametrize("most_wanted", [2, 3, 1000])
def test_each_step_holds_on_colourings_of_symmetric_graphs(most_wanted, monkeypatch):
    """A step may leave cuts for part of an orbit, which the later steps must respect."""
    monkeypatch.setattr(rounds, "_MOST_WANTED", most_wanted)
    for n, distances, seed in product((5, 6, 8), ([1], [1, 2], [2, 3]), range(2)):
        edges = [(v, (v + distance) % n) for v in range(n) for distance in distances]
        clauses = shuffled(colouring(edges, 3 + seed), seed)
        assert each_step_holds(clauses + [[-x for x in own] for own in clauses if len(own) > 2])
        assert each_step_holds(
            [[-u - 1, -v - 1] for u, v in edges] + [[u + 1, n + 1] for u in range(n)]
        )


@pytest.mark.parametrize("most_wanted", [3, 1000])
def test_each_step_holds_where_a_cut_needs_a_literal(most_wanted, monkeypatch):
    """The formula alone could do without it."""
    monkeypatch.setattr(rounds, "_MOST_WANTED", most_wanted)
    assert each_step_holds(random_formula(random.Random(1686)))


@pytest.mark.slow
def test_many_planted_formulas_lose_models():
    def loses(clauses, n):
        left = broken(clauses) or clauses
        return len(brute_force_models(left, n)) < len(brute_force_models(clauses, n))

    assert sum(loses(*planted(seed)) for seed in range(30)) > 7


def test_interchangeable_colours_leave_one_model():
    assert len(brute_force_models(broken(TRIANGLE), 12)) == 1


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"engine": "learn"}, {"threads": 3}], ids=str)
def test_it_is_on_by_default_and_can_be_turned_off(options):
    one, many = (dppsz_cli.solve(HARD, ticks=TICKS, jobs=jobs, **options) for jobs in (1, 3))
    assert one.status == "UNSATISFIABLE" and one.statistics["broken_orbits"] > 10
    assert one.ticks == many.ticks
    assert dppsz_cli.solve(HARD, ticks=TICKS, symmetry=False, **options).status == "UNKNOWN"


def test_counts_listings_and_solver_keep_all_models(eager, monkeypatch):
    monkeypatch.setattr(symmetry, "start", None)
    clauses = colouring([(0, 1), (1, 2), (0, 2), (2, 3)], 4)
    expected = len(brute_force_models(clauses, 16))
    assert dppsz_cli.count(clauses).count == expected
    assert len(list(dppsz_cli.models(clauses, engine="learn"))) == expected
    with dppsz_cli.Solver(bootstrap_with=hidden_clique(9, 9)) as solver:
        assert all(solver.solve(assumptions=[x]) for x in range(1, 10))


def test_assumptions_and_xors_are_constraints(tmp_path, write):
    """With --sr it is broken before any search."""
    clauses, options = hidden_clique(9, 9), {"sr": True, "proof": tmp_path / "proof"}
    for x in range(1, 10):
        result = dppsz_cli.solve(clauses, assume=[x, 9 + x % 9 + 1], **options)
        assert satisfies(result.model, [*clauses, [x]]) and "orbits" in result.notes[0]
    assert dppsz_cli.solve(clauses, assume=[30, 1, 10], core=True, **options).core == [1, 10]
    result = dppsz_cli.solve(write(with_xor_lines(clauses, [[9, -17], [17]], 162)), **options)
    assert satisfies(result.model, [*clauses, [9], [17]])


@pytest.mark.slow
def test_a_resumed_run_keeps_what_was_broken(tmp_path, eager):
    queens = [(a, b) for a in range(81) for b in range(a) if attacks(*divmod(a, 9), *divmod(b, 9))]
    options = {"engine": "learn", "checkpoint": tmp_path / "saved", "ticks": TICKS}
    assert dppsz_cli.solve(colouring(queens, 9), **options).statistics["broken_orbits"]
    again = dppsz_cli.solve(colouring(queens, 9), **{**options, "ticks": TICKS // 8})
    assert "broken_orbits" not in again.statistics
    assert " reformulated\n" in options["checkpoint"].read_text()


def attacks(row, column, other_row, other_column):
    down, across = abs(row - other_row), abs(column - other_column)
    return down == across or not (down and across)


@pytest.mark.slow
def test_a_drat_proof_goes_without_and_says_so(tmp_path):
    result = dppsz_cli.solve(HARD, ticks=TICKS, proof=tmp_path / "proof")
    assert result.status == "UNKNOWN" and any("--sr" in note for note in result.notes)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["--binary", "--no-binary"])
def test_an_sr_proof_from_the_command_line(form, write, tmp_path):
    formula, proof = write(HARD), tmp_path / "f.sr"
    options = "--sr", form, "--checkpoint", tmp_path / "saved"
    assert run_json("solve", formula, proof, *options, "--ticks", 0)["status"] == "UNKNOWN"
    assert run("solve", formula, proof, *options, "--threads", 2).returncode == 20
    assert run("verify", formula, proof, "-j", 2).returncode == 0
    if shutil.which("dsr-trim"):
        assert b"s VERIFIED" in subprocess.check_output(["dsr-trim", formula, proof])
    assert_refused(run("solve", formula, proof, "--sr", "--lrat"), "--sr", code=2)


@pytest.mark.slow
@pytest.mark.kernels
@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_verify_takes_no_witness_that_brute_force_refuses(seed):
    """A step is taken if the failure is that the proof ends."""
    (clauses, n), proof, rng = planted(seed), StepBuffer(binary=False), random.Random(seed)
    broken(clauses, proof)
    step = [int(word) for word in b"".join(proof.take()).split(b"\n")[0].split()[:-1]]
    if not step or step.count(step[0]) < 3 or not len(brute_force_models(clauses, n)):
        return
    clause = step[: step.index(step[0], 1)]
    pairs = step[len(clause) + 2 :]
    is_damaged = rng.random() < 0.7
    if is_damaged:
        pairs[rng.randrange(1, len(pairs), 2)] = rng.choice((1, -1)) * rng.randint(1, n)
    text = " ".join(map(str, [*clause, step[0], step[0], *pairs, 0]))
    is_taken = "ends after" in dppsz_cli.verify(clauses, proof=io.BytesIO(text.encode())).reason
    witness = {s * x: s * y for x, y in zip(pairs[::2], pairs[1::2], strict=True) for s in (1, -1)}
    witness |= {step[0]: "true", -step[0]: "false"}
    is_plain = not any(-x in [*clause, *pairs] for x in [*clause, *pairs])
    assert is_taken or is_damaged
    assert not is_taken or is_plain or holds_under(clause, witness, clauses, n)


@pytest.mark.parametrize(
    ("proof", "is_taken"),
    [
        ("1 -2 1 1 2 1 0", True),
        ("1 -2 1 -2 0", True),  # only true literals
        ("1 -2 1 1 2 0", False),  # half a pair
        ("1 -2 1 1 2 1 2 -1 0", False),  # two images
        ("1 -2 1 1 2 1 4 -4 0", False),  # the unit's image is false
        ("1 1 2 3 0", True),  # DRAT with a repeat
    ],
)
def test_forms_of_witnesses(proof, is_taken):
    clauses = [[1, 2, 3], [-1, -2], [4]]
    verdict = dppsz_cli.verify(clauses, proof=io.BytesIO(proof.encode()))
    assert ("ends after 1" in verdict.reason) == is_taken
