import subprocess

import pytest

from tests.support import DPPSZ, assert_refused, run, shell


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
    [("result.txt", "gets a DRAT proof"), ("f.lrat", "not LRAT"), ("f.drat.xz", ""), ("proof", "")],
)
def test_a_misleading_name_for_the_proof(name, warning, write, tmp_path):
    errors = run("solve", write([[1], [-1]]), name, cwd=tmp_path).stderr
    assert warning in errors and bool(errors) == bool(warning)
