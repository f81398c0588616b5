"""`verify` in scripts."""

import subprocess

import pytest

from tests.support import DPPSZ, assert_refused, outside_proof, pigeonhole, run, shell, start

CLAUSES = pigeonhole(3)


@pytest.fixture
def files(write):
    return write(CLAUSES), write(outside_proof(CLAUSES), "proof")


@pytest.mark.slow
@pytest.mark.parametrize("form", ['"$2"', '--proof "$2"'])
def test_a_loop_over_a_redirected_list(form, files, write):
    listed = write(f"{files[0]}\n" * 3, "list")
    done = shell(f'while read f; do "$0" verify "$f" {form}; done < "$3"', *files, listed)
    assert done.stdout.count("s VERIFIED") == 3 and "warning" not in done.stderr


@pytest.mark.slow
def test_a_loop_over_a_piped_list(files):
    loop = 'printf "%s\\n" "$1" "$1" | while read f; do "$0" verify "$f" {}; done'
    assert shell(loop.format('"$2"'), *files).stdout.count("s VERIFIED") == 2
    assert "dppsz verify FILE PROOF" in shell(loop.format('--proof "$2"'), *files).stdout


@pytest.mark.slow
@pytest.mark.parametrize("delay", [0, 1.5])
def test_a_piped_answer_is_judged_whenever_it_arrives(delay, files):
    script = f'(sleep {delay}; echo "$3") | "$0" verify "$1" --proof "$2"'
    assert "falsified" in shell(script, *files, "s SATISFIABLE\nv 1 0").stdout


@pytest.mark.parametrize(
    ("answer", "code"), [("", 0), ("s UNSATISFIABLE\n", 0), ("s UNKNOWN\n", 1), ("c killed\n", 1)]
)
def test_a_proof_that_holds_beside_a_pipe(answer, code, files):
    assert run("verify", files[0], "--proof", files[1], stdin=answer).returncode == code


@pytest.mark.slow
def test_a_proof_that_is_a_pipe_too(files, tmp_path):
    script = 'mkfifo "$2"; "$0" solve "$1" "$2" | "$0" verify "$1" --proof "$2"'
    assert shell(script, files[0], tmp_path / "fifo").stdout.endswith("s VERIFIED\n")


@pytest.mark.slow
def test_a_silent_pipe_and_a_redirected_answer(files, write):
    assert start("verify", *files, stdin=subprocess.PIPE).wait(60) == 0
    answer = write("s SATISFIABLE\nv 1 0\n", "answer")
    assert "falsified" in shell('"$0" verify "$1" --proof "$2" < "$3"', *files, answer).stdout


@pytest.mark.parametrize("form", ["--proof -", "--proof /dev/stdin", "-"])
@pytest.mark.parametrize("script", ['cat "$2" | "$0" verify "$1" {}', '"$0" verify "$1" {} < "$2"'])
def test_a_proof_on_standard_input(script, form, files):
    assert shell(script.format(form), *files).stdout.endswith("s VERIFIED\n")


def test_standard_input_holds_one_thing(files):
    assert_refused(run("verify", "-", "-"), "only one", code=2)
    assert_refused(run("verify", *files, "--proof", files[1]), "once", code=2)


@pytest.mark.parametrize("model", ["[1.0]", "[1.9]", "[Infinity]", "[NaN]", "[true]", '"1"', "[0]"])
def test_a_json_model_holds_literals(model, write):
    answer = f'{{"status": "SATISFIABLE", "model": {model}}}'
    assert_refused(run("verify", write([[1]]), stdin=answer))


@pytest.mark.slow
def test_verify_at_the_end_of_a_pipeline(write):
    script = '"$0" solve "$1" "$2" | "$0" verify "$1" --proof "$2"'
    for clauses in ([[1, 2], [-1]], [[1, 2], [1, -2], [-1, 2], [-1, -2]]):
        path = write(clauses)
        arguments = ["sh", "-c", script, DPPSZ, path, path.with_suffix(".drat")]
        assert subprocess.run(arguments, capture_output=True).stdout.endswith(b"s VERIFIED\n")
