"""Incremental CNF through the command, and cores."""

import gzip
import json
import subprocess

import pytest

import dppsz_cli
from tests.support import (
    ENDLESS,
    assert_refused,
    dimacs,
    first_ksat,
    is_satisfiable,
    run,
    run_json,
    satisfies,
    start,
    v_literals,
)

CALLS = "c x\np inccnf\n1 2 0\na -1 0\n-2\n3 0 a 4 -1\n-3 0\nc y\na-3 -4 0\n"
ANSWERS = "s SATISFIABLE\nv -1 2 0\ns UNSATISFIABLE\nf -1 -3 0\ns SATISFIABLE\nv 1 -2 -3 -4 0\n"


@pytest.mark.parametrize(
    "text",
    [
        CALLS.encode(),
        gzip.compress(CALLS.encode(), mtime=0),
        CALLS.encode("utf-16"),
        CALLS.replace("\n", "\r\n").strip(),
    ],
)
def test_each_call_is_answered(text, write):
    done = run("solve", write(text))
    assert (done.returncode, done.stdout, done.stderr) == (10, ANSWERS, "")


def test_json_is_an_object_a_line():
    done = run("solve", "--json", "--assume", "-1", stdin=CALLS)
    found = [json.loads(line) for line in done.stdout.splitlines()]
    assert [(each["model"], each["core"]) for each in found] == [
        ([-1, 2], None),
        (None, [-1, -3]),
        (None, [-1, -3]),
    ]
    assert done.returncode == 20


def test_a_conversation_through_a_pipe():
    with start("solve", stdin=subprocess.PIPE, bufsize=0) as process:
        for said, expected in (
            (b"p inccnf\n1 0\na 0\n", [b"s SATISFIABLE\n", b"v 1 0\n"]),
            (b"a -1 0\n", [b"s UNSATISFIABLE\n", b"f -1 0\n"]),
            (b"-1 0\na 1 0\n", [b"s UNSATISFIABLE\n", b"f 0\n"]),
        ):
            process.stdin.write(said)
            assert [process.stdout.readline() for _ in expected] == expected
    assert process.returncode == 20


@pytest.mark.slow
def test_our_own_cubes(write):
    clauses = first_ksat(True, 3, 60, 250)
    cubes = run("cubes", write(clauses), "--count", 20).stdout
    lines = [line.split()[1:-1] for line in cubes.splitlines() if line[0] == "a"]
    expected = [is_satisfiable(clauses + [[int(x)] for x in line]) for line in lines]
    answers = run("solve", "-n", stdin=cubes).stdout.splitlines()
    assert [line == "s SATISFIABLE" for line in answers if line[0] == "s"] == expected


CUBES = "p inccnf\n1 2 0\n-1 2 0\na 2 0\na -2 0\n"


@pytest.mark.parametrize(
    ("more", "code"), [("", 10), ("3 0\na -2 0\n", 20), ("3 0\na 0 a -3 0", 10)]
)
def test_the_exit_code_says_if_a_call_since_the_last_clause_had_a_model(more, code):
    done = run("solve", stdin=CUBES + more)
    assert (done.returncode, done.stderr) == (code, "") and "UNSATISFIABLE" in done.stdout


def test_cubes_get_one_answer():
    done = run("solve", "-q", "--cubes", stdin=CUBES)
    assert (done.returncode, done.stdout.count("s "), done.stderr) == (10, 1, "")


@pytest.mark.slow
@pytest.mark.parametrize("has_model", [True, False])
def test_cubes_get_the_formulas_answer(has_model, write):
    clauses = first_ksat(has_model, 3, 60, 255)
    found = run("solve", "--cubes", stdin=run("cubes", write(clauses), "--count", 20).stdout)
    assert (found.returncode, found.stderr) == (10 if has_model else 20, "")
    assert satisfies(v_literals(found.stdout), clauses) == has_model


def test_a_cubes_model_meets_the_clauses_after_it():
    found = run_json("solve", "--cubes", stdin="p inccnf\na 1 0\na -1 3 0\n-1 0\n2 0\n")
    assert found["model"] == [-1, 2, 3]


@pytest.mark.slow
def test_cubes_that_leave_a_gap_or_meet_a_limit():
    done = run("solve", "--cubes", stdin="p inccnf\n1 0\n2 0\na -1 0\na 1 -2 0\n")
    assert (done.returncode, v_literals(done.stdout), done.stderr) == (10, [1, 2, 0], "")
    hard = f"p inccnf\n{dimacs(first_ksat(False, 3, 50, 230)).partition(chr(10))[2]}a 1 2 0\n"
    assert run("solve", "--cubes", stdin=hard).returncode == 20
    text = f"p inccnf\n{dimacs(ENDLESS).partition(chr(10))[2]}a 0\na 1 -1 0\n"
    assert run_json("solve", "--cubes", "--ticks", 10**7, stdin=text)["status"] == "UNKNOWN"


def test_without_a_call_the_clauses_are_solved():
    assert run("solve", stdin="p inccnf\n-1 0\n").stdout == "s SATISFIABLE\nv -1 0\n"


@pytest.mark.slow
@pytest.mark.parametrize("limit", [("--ticks", 10**8), ("--time", 1)])
def test_a_limit_ends_the_run(limit):
    text = f"p inccnf\n{dimacs(ENDLESS).partition(chr(10))[2]}a 0\na 1 -1 0\n"
    done = run("solve", *limit, stdin=text)
    assert (done.returncode, done.stdout) == (0, "s UNKNOWN\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 x 0", "'x' is not"),
        ("1 a 2 0", "closing 0"),
        ("a 1", "closing 0"),
        ("a 99999999999 0", "50,000,000"),
    ],
)
def test_bad_input_names_its_line(text, cause):
    assert_refused(run("solve", stdin=f"p inccnf\n1 0\n{text}\n"), "<stdin>: line 3", cause)


@pytest.mark.parametrize("rest", ["1 2 0", "1 0", "-1", "2 1 1 2 0", "a 1 0", "0"])
def test_nothing_on_the_headers_line_is_dropped(rest):
    assert_refused(run("solve", stdin=f"p inccnf {rest}\na -1 -2 0\n"), "line 1", "to itself")


@pytest.mark.parametrize("rest", ["2 1", "0 0", "c by hand", "2 1 c counts", " \t"])
def test_counts_and_comments_may_follow_the_header(rest):
    assert run("solve", stdin=f"p inccnf {rest}\n1 2 0\na -1 -2 0\n").returncode == 20


@pytest.mark.slow
def test_what_cannot_take_calls_says_so(write, tmp_path):
    assert_refused(run("solve", write(CALLS), tmp_path / "proof"), "iCNF", code=2)
    assert_refused(run("count", write(CALLS)), "iCNF")
    assert not (tmp_path / "proof").exists()


@pytest.mark.slow
def test_the_core_of_a_plain_run(write):
    path, assumed = write([[1, 2], [-2, 3], [4, 5]]), "4 -1 5 -3"
    assert run("solve", "-q", path, "--assume", assumed, "--core").stdout.endswith("\nf -1 -3 0\n")
    assert "core" not in run_json("solve", path, "--assume", assumed)
    assert dppsz_cli.solve(path, assume=[4, -1, -3], core=True, engine="guided").core == [-1, -3]
    assert dppsz_cli.solve([[1], [-1]], assume=[2], core=True).core == []
    assert dppsz_cli.solve(path, assume=[-1], core=True).core is None
