import re
import subprocess

import pytest

from tests.support import DPPSZ, ENDLESS, assert_refused, pigeonhole, run, run_json, shell


@pytest.mark.slow
def test_the_bare_name_solves(write):
    path = write([[1]])
    for script in ('"$0" "$1"', '"$0" -q < "$1"', '"$0" < "$1"', '"$0" --time=9 -n "$1"'):
        assert shell(script, path).returncode == 10
    assert run("plain", cwd=write([[1]], "plain").parent).returncode == 10
    alone = subprocess.run([DPPSZ], stdin=subprocess.DEVNULL, capture_output=True)
    assert alone.returncode == 2 and b"Commands:" in alone.stderr


def test_mistyped_commands(write):
    assert_refused(run("slove", write([[1]])), "did you mean 'solve'", code=2)
    assert_refused(run("-q", "count", write([[1]])), "after the command", code=2)


@pytest.mark.parametrize("command", ["solve", "count", "verify"])
@pytest.mark.parametrize("words", ["--assume -1 2", "--assume 1 -2", "--assume=1 2 0"])
def test_loose_assumptions_are_refused(command, words, write, tmp_path):
    done = run(command, write([[1, 2]]), *words.split(), cwd=tmp_path)
    assert_refused(done, '--assume "', code=2)
    assert [path.name for path in tmp_path.iterdir()] == ["formula.cnf"]


@pytest.mark.parametrize(
    ("name", "warning"),
    [("result.txt", "gets the proof"), ("f.lrat", ""), ("f.drat.xz", ""), ("proof", "")],
)
def test_a_misleading_name_for_the_proof(name, warning, write, tmp_path):
    errors = run("solve", write([[1], [-1]]), name, cwd=tmp_path).stderr
    assert warning in errors and bool(errors) == bool(warning)


@pytest.mark.slow
def test_as_lean_calls_it(write, tmp_path):
    clauses, proof = pigeonhole(7), tmp_path / "proof"
    lean = "--lrat", "--binary=true", "--quiet", "--shrink=0", "--unsat"
    done = run(write(clauses), proof, *lean)
    assert (done.returncode, done.stdout, done.stderr) == (20, "s UNSATISFIABLE\n", "")
    assert b"\0" in proof.read_bytes() and run("verify", write(clauses), proof).returncode == 0


@pytest.mark.parametrize("flag", ["--no-factor", "--factor=false", "--shrink=0", "--factor=1"])
def test_a_proof_without_new_variables(flag, write, tmp_path):
    run(write(pigeonhole(7)), tmp_path / "proof", "--engine=learn", "--binary=0", "--sat", flag)
    largest = max(map(int, re.findall(r"\d+", (tmp_path / "proof").read_text())))
    assert (largest > 56) == (flag == "--factor=1")


@pytest.mark.slow
def test_a_limit_of_conflicts(write):
    found = run_json(write(ENDLESS), "--conflicts=100", "--engine=learn")
    assert (found["status"], found["statistics"]["conflicts"]) == ("UNKNOWN", 100)
    assert "conflict limit" in run(write(ENDLESS), "--conflicts=100").stdout
    assert_refused(run(write(ENDLESS), "--binary=maybe"), code=2)


@pytest.mark.parametrize(
    ("flags", "has_comments"),
    [
        ("--quiet=true --no-colors --statistics --default", False),
        ("--quiet=1 --no-color -s --seed=2^10 --statistics=false", False),
        ("--quiet=false --verbose=2 --colors=0 --color --ticks 1e9", True),
    ],
)
def test_the_spellings_of_kissat(flags, has_comments, write):
    done = run(*flags.split(), write([[1]]))
    assert (done.returncode, done.stdout.startswith("c ")) == (10, has_comments)


@pytest.mark.parametrize(("text", "number"), [("2e2", 200), ("2^7", 128)])
def test_a_number_with_an_exponent(text, number, write):
    found = run_json(write(ENDLESS), f"--conflicts={text}", "--engine=learn")
    assert found["statistics"]["conflicts"] == number
