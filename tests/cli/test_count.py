"""Directives, and the lines that `count` prints."""

import pytest

from tests.support import assert_refused, run, run_json

PROJECTED = "c t pmc\np cnf 3 1\nc p show 1 0\n1 2 3 0\n"
WEIGHTS = "c p weight 1 0.25 0\nc p weight -1 0.75 0\nc p weight 2 0.5 0\nc p weight -2 0.5 0\n"


@pytest.mark.parametrize(
    ("text", "kind", "result"),
    [
        (PROJECTED, "pmc", "int 2"),
        ("p cnf 4 1\nc ind 1 0\nc ind 2 0\n1 2 3 4 0\n", "pmc", "int 4"),
        (f"c t wmc\np cnf 2 1\n{WEIGHTS}1 2 0\n", "wmc", "float 0.625"),
        ("p cnf 2 1\nc p weight 1 1/3 0\nc p show 1 0\n1 0\n", "pwmc", "frac 1/3"),
        ("p cnf 1 1\nc p weight 1 -2e1 0\nc p weight -1 1 0\n1 0\n", "wmc", "float -20"),
        ("p cnf 2 1\nc p show 0\n1 2 0", "pmc", "int 1"),
        (
            "c t is a time\nc ind 5 parts\nc p show the result\nc index 1 0\np cnf 2 1\n1 2 0\n",
            "mc",
            "int 3",
        ),
    ],
)
def test_the_competitions_lines(text, kind, result):
    lines = run("count", "-q", stdin=text).stdout.splitlines()
    assert lines[:2] == ["s SATISFIABLE", f"c s type {kind}"]
    assert lines[2].startswith(f"c s {'neg' * ('-' in result)}log10-estimate ")
    assert lines[3:] == [f"c s exact arb {result}"]


@pytest.mark.parametrize(
    ("directives", "cause"),
    [
        ("c\nc p show 1 x 0", "not a literal"),
        ("c\nc p show", "end with 0"),
        ("c must multiply by 2\nc MUST MULTIPLY BY 4 0", "another factor in line 2"),
        ("c\nc ind 4 0", "no variable 4"),
        ("c\nc p show -1 0", "takes variables"),
        ("c\nc p weight 1 1/0 0", "not a weight"),
        ("c\nc p weight 1 0", "LITERAL WEIGHT"),
        ("c\nc p weight 1 3 0", "needs one too"),
        ("c p weight 1 1 0\nc p weight 1 0.5 0", "another weight in line 2"),
        ("c t mc\nc t wmc", "mc in line 2"),
        ("c p show 1 0\nc t mc", "has a projection"),
        ("c p weight 1 1 0\nc t pmc", "has weights"),
        ("c\nc t amc-complex", "none of"),
    ],
)
def test_a_bad_directive_is_an_error_with_its_line(directives, cause):
    assert_refused(run("count", stdin=f"p cnf 3 1\n{directives}\n1 2 3 0\n"), "line 3", cause)


@pytest.mark.slow
def test_solve_and_plain_ignore_directives():
    text = PROJECTED + "c p weight 9 x 0\n"
    assert run("solve", stdin=text).returncode == 10
    assert run_json("count", "--plain", stdin=text)["count"] == 7


@pytest.mark.parametrize(
    ("weight", "estimate"),
    [
        ("6", "0.778151250383644"),
        ("1.0000000001", "4.34294481881537e-11"),
        ("3e-999", "-998.52287874528"),
    ],
)
def test_the_estimate_has_15_digits(weight, estimate):
    text = f"p cnf 1 1\nc p weight 1 {weight} 0\nc p weight -1 1 0\n1 0\n"
    assert f"c s log10-estimate {estimate}\n" in run("count", stdin=text).stdout


@pytest.mark.slow
def test_project_overrides_the_file_and_keeps_its_weights():
    found = run_json("count", "--project", "2", stdin=f"p cnf 2 1\nc p show 1 0\n{WEIGHTS}2 0\n")
    assert (found["type"], found["count"], found["fraction"]) == ("pwmc", 0.5, "1/2")
    assert run_json("count", "--project", "", stdin=PROJECTED)["count"] == 1
    assert_refused(run("count", "--project", "4", stdin=PROJECTED), "cannot project on 4")


@pytest.mark.slow
def test_all_lists_the_files_projection_unless_told_otherwise():
    assert run_json("solve", "--all", stdin=PROJECTED)["models"] == [[1], [-1]]
    assert run_json("solve", "--all", "--plain", stdin=PROJECTED)["count"] == 7
    projected = run("solve", "--all", "-q", "--project", "3", stdin=PROJECTED)
    assert sorted(projected.stdout.splitlines()[1:]) == ["v -3 0", "v 3 0"] and not projected.stderr


@pytest.mark.slow
def test_what_cannot_take_a_projection_says_so(tmp_path):
    for option, value in (
        ("--checkpoint", tmp_path / "c"),
        ("--cluster", "local"),
        ("--engine", "guided"),
    ):
        assert_refused(
            run("count", option, value, stdin=PROJECTED), "a projection", "--plain", code=2
        )
    assert not list(tmp_path.iterdir())
    assert_refused(run("solve", "--project", "1", stdin=PROJECTED), "--project", code=2)
    assert_refused(run("solve", "--engine", "components", stdin=PROJECTED), "only counts", code=2)
