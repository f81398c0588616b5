import csv
import json
import shlex
import sys

from tests.support import assert_refused, first_ksat, pigeonhole, run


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
