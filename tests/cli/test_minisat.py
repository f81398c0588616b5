import gzip
import subprocess

import cnfgen
import pytest

from tests.support import DPPSZ, ENDLESS, dimacs, shell

MINISAT = f"{DPPSZ}-minisat"


def minisat(*arguments, **options):
    done = subprocess.run([MINISAT, *arguments], capture_output=True, text=True, **options)
    assert "Traceback" not in done.stderr
    return done.returncode, done.stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    ("clauses", "code", "line", "result"),
    [
        ([[1], [-1, -2]], 10, "SATISFIABLE", "SAT\n1 -2 0\n"),
        ([[1], [-1]], 20, "UNSATISFIABLE", "UNSAT\n"),
        (ENDLESS, 0, "INDETERMINATE", "INDET\n"),
    ],
    ids=["sat", "unsat", "limit"],
)
def test_the_result_file_and_exit_codes(clauses, code, line, result, write):
    target, limit = write("SAT\n7 8 0\n", "result"), f"-cpu-lim={0 if code else 1}"
    with target.open() as held:  # as satispy reads it
        arguments = "-verb=0", write(clauses), limit, "-no-pre", "-rnd-seed=3", target
        assert minisat(*arguments) == (code, f"{line}\n")
        assert held.read() == result


@pytest.mark.slow
def test_standard_input_and_output():
    done = minisat("-verb=0", "/dev/stdin", "/dev/stdout", input=dimacs([[-1]]))
    assert done == (10, "SATISFIABLE\nSAT\n-1 0\n")
    assert minisat(input=dimacs([[1]]))[1].endswith("\nSATISFIABLE\n")


@pytest.mark.parametrize(
    "content", [b"p cnf 1 1\n1 0\n", b"1 2 0\n", gzip.compress(b"p cnf 0 0", mtime=0)]
)
def test_a_formula_is_never_overwritten(content, write):
    other = write(content, "other")
    assert minisat(write([[1]]), other) == minisat(other, other) == (1, "")
    assert other.read_bytes() == content


def test_bad_input_and_options_leave_the_result_alone(write):
    target = write("UNSAT\n", "result")
    assert minisat(write("p cnf 1 1\nx y\n"), target) == (3, "")
    assert minisat("-dimacs=out.cnf", write([[1]]), target) == (1, "")
    assert target.read_text() == "UNSAT\n"


@pytest.mark.slow
def test_cnfgen_takes_it_for_minisat():
    has_model, model = cnfgen.CNF([[1], [-2]]).solve(cmd=MINISAT, sameas="minisat")
    assert has_model and model == [1, -2]
    assert not cnfgen.PigeonholePrinciple(4, 3).is_satisfiable(cmd=MINISAT, sameas="minisat")


@pytest.mark.slow
@pytest.mark.parametrize("output", ["/dev/stdout >>", "/dev/fd/1 >>", "/dev/stderr 2>>"])
def test_results_are_appended_to_a_log(output, write):
    log = write("c an earlier line\n", "log")
    shell(f'for _ in 1 2; do "$0"-minisat "$1" {output} "$2"; done', write([[-1]]), log)
    assert log.read_text().startswith("c an earlier") and log.read_text().count("SAT\n-1 0") == 2
