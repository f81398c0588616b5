import csv
import json
import shlex
import sys

import pytest

from tests.support import assert_refused, first_ksat, pigeonhole, run

pytestmark = pytest.mark.slow


def peer(code):
    return shlex.join([sys.executable, "-c", code])


def test_engines_and_peers(write, tmp_path):
    write(first_ksat(True, 3, 20, 80), "=1+1.cnf")
    write(pigeonhole(4), "holes.cnf")
    write("p cnf 1 1\nx\n", "broken.cnf")
    crash, hang = peer("import os; os.abort()"), peer("import time; time.sleep(99)")
    field = ["--engine", "guided", "--peer", "minisat22", "--peer", crash, "--peer", hang]
    outputs = ["--csv", "runs.csv", "--plot", "cactus.svg", "--json"]

    done = run("bench", ".", "--time", 4, *field, *outputs, cwd=tmp_path)

    assert done.returncode == 0
    table = {row["solver"]: row for row in json.loads(done.stdout)["solvers"]}
    assert [table[name]["solved"] for name in ("guided", "minisat22", crash, hang)] == [2, 2, 0, 0]
    assert table[hang]["par2"] == 8 and 8 / 3 < table["guided"]["par2"] < 16 / 3
    with (tmp_path / "runs.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 12 and rows[0]["file"] == "'=1+1.cnf"
    assert [row["status"] for row in rows[:4]] == ["SATISFIABLE", "SATISFIABLE", "ERROR", "TIMEOUT"]
    assert "minisat22" in (tmp_path / "cactus.svg").read_text()


def test_liars_are_flagged(write):
    path = write([[1], [2]], "[bold]x.cnf")
    for lie, cause in (
        ("s UNSATISFIABLE", "unsatisfiable by"),
        ("s SATISFIABLE\nv 1 -2 0", "clause 2"),
    ):
        done = run("bench", path, "--time", 20, "--peer", peer(f"print({lie!r})"))
        assert done.returncode == 1 and cause in done.stderr and "PAR-2" in done.stdout


def test_mistakes_are_caught_before_the_race(write, tmp_path):
    path = write([[1]])
    assert_refused(run("bench", path, "-t", 5, "--peer", "no-such-solver"), "--peer", code=2)
    assert_refused(run("bench", tmp_path / "nowhere", "-t", 5), "no such file")
    assert_refused(run("bench", path, "-t", 5, "--csv", path), "not overwritten")
    assert path.read_text() == "p cnf 1 1\n1 0\n"


def test_files_in_the_current_folder_are_not_imported(write, tmp_path):
    for name in ("click.py", "pysat.py"):
        write("open('ran', 'w')", name)
    done = run("bench", write([[1]]), "-t", 20, "--peer", "minisat22", "--json", cwd=tmp_path)
    assert [row["solved"] for row in json.loads(done.stdout)["solvers"]] == [1, 1]
    assert not (tmp_path / "ran").exists()


def test_a_name_that_python_sat_cannot_run(write, tmp_path):
    write("raise ImportError", "pycryptosat.py")
    env = {"PYTHONPATH": str(tmp_path), "PATH": str(tmp_path)}
    arguments = ("bench", write([[1], [-1]]), "-t", 20, "--peer", "cryptominisat5", "--json")
    assert_refused(run(*arguments, env=env), "python-sat cannot run it", code=2)
    write("#!/bin/sh\nexit 20\n", "cryptominisat5").chmod(0o755)
    assert [row["unsat"] for row in json.loads(run(*arguments, env=env).stdout)["solvers"]] == [
        1,
        1,
    ]


def test_a_peer_that_always_fails_is_reported_once(write):
    files = [write([[1]], f"{name}.cnf") for name in "abc"]
    output = run("bench", *files, "-t", 20, "--peer", peer("exit('no ' + 'licence')")).stdout
    assert output.count("no licence") == 1 and "3 files" in output


@pytest.mark.parametrize("name", ["maplesat", "kissat404", "cadical195"])
def test_python_sat_peers_on_odd_formulas(name, write, tmp_path):
    for number, clauses in enumerate([[], [[]], [[1, 2], [-1]], [[1], [-1]]]):
        write(clauses, f"{number}.cnf")
    found = json.loads(run("bench", tmp_path, "-t", 20, "--peer", name, "--json").stdout)
    assert [row["solved"] for row in found["solvers"]] == [4, 4]
