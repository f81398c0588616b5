import pytest

from dppsz_cli.formats.formulas.dimacs import read_formula
from tests.aigs import Design, counter, multiplier
from tests.support import assert_refused, outsider_accepts, run, run_json, shell

pytestmark = pytest.mark.slow


def factoring(bits, number):
    design, is_there = multiplier(bits), 1
    for place, literal in enumerate(design.outputs):
        is_there = design.conjoin(is_there, literal ^ (~number >> place & 1))
    design.outputs, design.symbols = [is_there], design.symbols.partition("o0")[0] + "o0 hit\n"
    return design


def test_solve_names_the_signals(write, tmp_path):
    design, witness = factoring(4, 169), tmp_path / "witness"
    path = write(design.binary(), "square.aig")
    done = run("solve", "-q", path, "--witness", witness)
    assert done.returncode == 10 and design.accepts(witness.read_text())
    assert done.stdout.splitlines()[1:] == [
        "v 1 -2 3 4 5 -6 7 8 0",
        "input a = 13 (0xd)",
        "input b = 13 (0xd)",
        "output hit = 1",
    ]
    assert run_json("solve", path)["counterexample"]["inputs"] == [{"a": 13, "b": 13}]
    assert shell('xz < "$1" | "$0" | "$0" verify "$1"', path).returncode == 0
    assert run_json("count", path)["count"] == 1


def test_proofs_certificates_and_checkpoints(write, tmp_path):
    path = write(factoring(5, 251).binary(), "prime.aig")
    proof, clauses, certificate = (tmp_path / name for name in ("p.drat", "t.cnf", "cert"))
    assert run("solve", path, proof, "--no-binary", "--translation", clauses).returncode == 20
    assert outsider_accepts([*read_formula(clauses, print)], proof.read_text())
    assert run("solve", path, "--certificate", certificate, "--threads", 2).returncode == 20
    assert run("verify", path, proof).returncode == run("verify", path, certificate).returncode == 0
    square = write(factoring(4, 169).binary(), "square.aig")
    first, stored = (run_json("solve", square, "--checkpoint", tmp_path / "s") for _ in range(2))
    assert first["counterexample"] == stored["counterexample"] and not stored["ticks"]


def test_cec(write):
    designs = multiplier(5), multiplier(5, True), multiplier(5, True, 3 + (4 << 5))
    good, swapped, bad = (write(own.binary(), f"{at}.aig") for at, own in enumerate(designs))
    assert run("cec", good, swapped).returncode == 20
    done = run("cec", "-q", good, bad)
    assert done.returncode == 10 and done.stdout.splitlines()[1:] == [
        "input a = 3",
        "input b = 4",
        "output p = 12 (0xc) in A, 14 (0xe) in B",
    ]
    assert run_json("cec", good, bad)["counterexample"]["outputs"] == {"p": [12, 14]}
    assert_refused(run("cec", good, write([[1]])), "formula.cnf", "AIGER starts with")


def test_bmc(write):
    path = write(counter(3, 2).binary(), "counter.aig")
    done = run("bmc", "-q", path, "--frames", 2)
    assert (done.returncode, done.stdout) == (0, "s UNKNOWN\nno counterexample in 2 frames\n")
    done = run("bmc", "-q", path, "--frames", 3)
    assert done.returncode == 10 and done.stdout.endswith("frame 2: output full = 1\n")
    assert "frame 0: input up = 1\nframe 1: input up = 1\n" in done.stdout
    endless = run_json("bmc", "--ticks", "1e7", stdin=Design(0, [(2, 0)], bad=[2]).binary())
    assert endless["status"] == "UNKNOWN" and endless["frames"] > 0
    assert_refused(run("solve", path), "latches", "bmc")


def test_bench_judges_a_model_of_the_translation(write):
    path = write(factoring(3, 35).binary(), "product.aig")
    assert run_json("bench", path, "-t", 60, "--engine", "learn")["disagreements"] == []


def test_names_stay_text():
    design = Design(1, outputs=[2], symbols="i0 \x1b[2Jé\x0cs UNSATISFIABLE\n")
    output = run("solve", "-q", stdin=design.binary()).stdout
    assert output.isascii() and output.replace("\n", "").isprintable()
    assert len(output.splitlines()) == 4


def test_no_output_overwrites_a_circuit_or_other_data(write):
    first, second = (write(multiplier(2).binary(), name) for name in ("a.aig", "b.aig"))
    notes = write("my notes\n", "notes")
    assert_refused(run("solve", first, second, "--force"), "would overwrite")
    assert_refused(run("bmc", first, "--witness", second, "--force"), "would overwrite")
    assert_refused(run("cec", first, second, "--witness", second, "--force"), "would overwrite")
    assert_refused(run("solve", first, "--witness", notes), "no witness")
    assert second.read_bytes() == first.read_bytes() and notes.read_text() == "my notes\n"
    assert_refused(run("solve", write([[1]]), "--witness", notes), "AIGER", code=2)
