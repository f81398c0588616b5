"""What `solve`, `count` and `trace` print, and how they exit."""

import decimal
import json
import lzma
import subprocess
import sys

import pytest

import dppsz_cli
from dppsz_cli.tasks.run.options import ENGINES, RULES
from tests import reference
from tests.support import (
    DPPSZ,
    ENDLESS,
    ROOT,
    assert_refused,
    dimacs,
    first_ksat,
    pigeonhole,
    random_ksat,
    run,
    run_json,
    satisfies,
    v_literals,
)

SMALL = first_ksat(True, 3, 10, 30)


@pytest.mark.parametrize("engine", ENGINES)
def test_competition_output(engine, write):
    done = run("solve", write(SMALL, variables=1234), "--engine", engine)
    lines = done.stdout.splitlines()
    assert done.returncode == 10 and done.stdout.isascii() and not done.stderr
    assert all(line[:2] in ("c ", "s ", "v ") for line in lines)
    assert [line for line in lines if line[0] == "s"] == ["s SATISFIABLE"]
    assert f"c engine: {'dppsz' if engine == 'auto' else engine}" in lines
    assert max(len(line) for line in lines if line[0] == "v") <= 78
    *model, zero = v_literals(done.stdout)
    assert list(map(abs, model)) == list(range(1, 1235)) and zero == 0
    assert satisfies(model, SMALL)


def test_dppsz_says_what_answered(write):
    output = run("solve", write(SMALL), "--engine", "dppsz").stdout
    assert all(f"c {x}" in output for x in ("tau: 3", "order: 0", "guesses:", "answered by: whole"))


@pytest.mark.slow
def test_quiet_and_no_model():
    assert run("solve", "-q", "-n", "-", stdin=dimacs(SMALL)).stdout == "s SATISFIABLE\n"
    assert run("solve", "-q", stdin="p cnf 0 0\n").stdout == "s SATISFIABLE\nv 0\n"
    done = run("solve", "-q", stdin=dimacs(pigeonhole(3)))
    assert (done.returncode, done.stdout) == (20, "s UNSATISFIABLE\n")
    done = run("solve", "-q", "--ticks", 1000, stdin=dimacs(ENDLESS))
    assert (done.returncode, done.stdout) == (0, "s UNKNOWN\n")


@pytest.mark.slow
def test_json(write):
    found = run_json("solve", write(SMALL))
    assert (found["status"], found["engine"]) == ("SATISFIABLE", "dppsz")
    assert satisfies(found["model"], SMALL) and found["ticks"] > 0 < found["search_seconds"]
    assert run_json("solve", write(pigeonhole(3)))["model"] is None


@pytest.mark.slow
def test_assumptions(write):
    path = write([[1, 2], [-2, 3]])
    assert run_json("solve", path, "--assume", "-1")["model"] == [-1, 2, 3]
    assert run("solve", path, "--assume", "-1 -3").returncode == 20
    assert run_json("count", path, "--assume=1", "--assume", "3 0")["count"] == 2
    assert_refused(run("solve", path, "--assume", "4"), "cannot assume 4")


@pytest.mark.parametrize(
    "arguments",
    [
        "--engine nonesuch",
        "--tau 0",
        "--time -1",
        "--time nan",
        "-j 0",
        "-j many",
        "--unique",
        "--strict --relaxed",
        "--assume x",
        "--all --engine walk",
        "--engine walk --proof p",
        "--proof p --checkpoint p",
        "p extra",
    ],
)
def test_wrong_usage(arguments, write, tmp_path):
    assert_refused(run("solve", write(SMALL), *arguments.split(), cwd=tmp_path), code=2)
    assert [path.name for path in tmp_path.iterdir()] == ["formula.cnf"]


@pytest.mark.slow
def test_unreadable_input(tmp_path):
    assert_refused(run("solve", tmp_path / "nowhere.cnf"), "nowhere.cnf", "no such file")
    assert_refused(run("solve", tmp_path), "is a directory")


@pytest.mark.parametrize("arguments", ["--help", "--version", "solve --help", "solve --tau 0"])
def test_help_and_usage_errors_import_nothing_heavy(arguments):
    imports = run(*arguments.split(), env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "click" in imports and not any(f" {x}\n" in imports for x in ("numba", "numpy", "rich"))


def test_a_plain_run_imports_no_dask_and_no_peer(write):
    imports = run("solve", write(SMALL), env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert " numpy\n" in imports
    assert not any(f" {x}\n" in imports for x in ("dask", "distributed", "pysat", "rich"))


def test_python_dash_m():
    done = subprocess.run([sys.executable, "-m", "dppsz_cli", "--version"], capture_output=True)
    assert done.stdout.decode() == f"dppsz {dppsz_cli.__version__}\n"


def test_shell_completion():
    env = {"_DPPSZ_COMPLETE": "bash_complete", "COMP_WORDS": "dppsz solve --engine g"}
    assert run(env={**env, "COMP_CWORD": "3"}).stdout.strip() == "plain,guided"


def test_every_option_is_documented():
    manual = (ROOT / "docs" / "command-line.md").read_text()
    assert [name for name in RULES if name.replace("_", "-") not in manual] == []


@pytest.mark.slow
def test_cnfgen_takes_us_for_kissat():
    import cnfgen

    options = {"cmd": DPPSZ, "sameas": "kissat"}
    assert cnfgen.PigeonholePrinciple(5, 4).solve(**options) == (False, None)
    formula = cnfgen.PigeonholePrinciple(4, 4)
    is_satisfiable, model = formula.solve(**options)
    assert is_satisfiable and satisfies(model, formula.clauses())


@pytest.mark.slow
def test_all_models(write):
    path, expected = write(SMALL, variables=11), reference.solutions(SMALL, range(1, 12))
    done = run("solve", path, "--all")
    literals = v_literals(done.stdout)
    listed = [literals[at : at + 11] for at in range(0, len(literals), 12)]
    assert done.returncode == 10 and sorted(listed) == sorted(expected)
    assert done.stdout.endswith(f"c {len(expected)} models; the list is complete\n")
    assert run_json("solve", path, "--all")["models"] == listed
    for most in (1, 2, 4):
        first = run_json("solve", path, "--all", "--max-models", most)
        assert (first["models"], first["complete"]) == (listed[:most], False)
    assert run_json("solve", path, "--max-models", len(expected) + 1)["complete"]
    none = run("solve", write(pigeonhole(3)), "--all")
    assert none.returncode == 20 and none.stdout.endswith("0 models; the list is complete\n")


@pytest.mark.slow
@pytest.mark.parametrize("limit", ["--time=3", "--ticks=1000000"])
def test_an_endless_list_ends_at_a_limit(limit):
    found = run_json("solve", "--all", "-n", limit, stdin="p cnf 200 1\n1 2 0\n")
    assert found["count"] > 1000 and not found["complete"]


@pytest.mark.slow
def test_count(write):
    done = run("count", "-q", write([[1, 2]], variables=4))
    assert done.returncode == 0 and done.stdout.splitlines() == [
        "s SATISFIABLE",
        "c s type mc",
        "c s log10-estimate 1.07918124604762",
        "c s exact arb int 12",
    ]
    none = run("count", "-q", write(pigeonhole(3))).stdout
    assert none == "s UNSATISFIABLE\nc s type mc\nc s log10-estimate -inf\nc s exact arb int 0\n"
    digits = run("count", write([[1, 2]], variables=20_002)).stdout.split()[-1]
    assert int(decimal.Decimal(digits)) == 3 * 2**20_000


@pytest.mark.slow
def test_a_count_cut_short_is_only_a_lower_bound(write):
    path = write(random_ksat(3, 150, 300, 0))
    output = run("count", path, "--ticks", 10**7).stdout
    assert "s UNKNOWN" in output and "lower bound" in output
    assert "exact" not in output and "estimate" not in output
    found = run_json("count", path, "--ticks", 10**7)
    assert found["count"] is None and found["lower_bound"] > 0


@pytest.mark.slow
def test_trace(write):
    path = write([[1, -1], [1, 2], [1, -2], [-1, 2, 3]])
    arguments = ("trace", path, "--order", "1,3,2", "--tau", 2)
    found = run_json(*arguments, "--bits", "0")
    assert found["steps"] == [
        {"literal": 1, "forced": True, "witness": [2, 3]},
        {"literal": -3, "forced": False, "witness": []},
        {"literal": 2, "forced": True, "witness": [4]},
    ]
    assert (found["guessed"], found["solution"]) == (1, [1, 2, -3])
    assert run_json(*arguments, "--bits", "")["solution"] is None
    assert "2: (1 2)  3: (1 -2)" in run(*arguments).stdout
    failed = run("trace", path, "--tau", 1, "--bits", "000", "--json")
    assert failed.returncode == 0 and json.loads(failed.stdout)["solution"] is None
    assert sorted(run_json("trace", path, "--order-index", 4, "--tau", 2)["order"]) == [1, 2, 3]
    for wrong in (
        "--order 1,2",
        "--order 1,2,2,3",
        "--order 1,2,9",
        "--bits 2",
        "--order-index 99",
    ):
        assert_refused(run("trace", path, *wrong.split()), code=2)


def test_cubes_partition_the_assignments(write):
    clauses = first_ksat(True, 3, 60, 230)
    header, *lines = run("cubes", write(clauses), "--count", 100).stdout.splitlines()
    assert header == "p inccnf" and lines[:230] == dimacs(clauses).splitlines()[1:]
    cubes = [[int(word) for word in line.removeprefix("a").split()[:-1]] for line in lines[230:]]
    assert len(cubes) == 100 and sum(2.0 ** -len(cube) for cube in cubes) == 1
    assert reference.is_unsatisfiable([[-x for x in cube] for cube in cubes])


@pytest.mark.slow
def test_the_help_of_solve_has_headings_and_examples_that_run(tmp_path, write):
    text = run("solve", "--help").stdout
    assert all(f"\n{heading}:\n" in text for heading in ("Limits", "Proofs", "Examples"))
    assert all("--" + name.replace("_", "-") in text for name in RULES)
    write([[1, 2, 3]], "f.cnf")
    (tmp_path / "f.cnf.xz").write_bytes(lzma.compress((tmp_path / "f.cnf").read_bytes()))
    for line in text.partition("Examples:\n")[2].splitlines()[1::2]:
        script = line.replace("dppsz", f"{sys.executable} -m dppsz_cli")
        done = subprocess.run(script, shell=True, cwd=tmp_path, capture_output=True, text=True)
        assert "SATISFIABLE" in done.stdout or "s VERIFIED" in done.stdout
