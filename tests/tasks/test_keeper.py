import hashlib
import random
import shutil
import signal
import time

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

import dppsz_cli
from dppsz_cli.study.generators import random_formula
from tests.support import (
    DATA,
    ENDLESS,
    assert_refused,
    first_ksat,
    run,
    run_json,
    satisfies,
    start,
    wait_until,
)

REFUTABLE = random_formula(3, 400, 4.4, 1).tolist()
COUNTABLE = random_formula(3, 190, 3.85, 2).tolist()


def stamp(path):
    return path.stat().st_mtime_ns if path.exists() else None


@pytest.mark.parametrize(("task", "clauses"), [("solve", REFUTABLE), ("count", COUNTABLE)], ids=len)
def test_twenty_kills(task, clauses, write, tmp_path):
    """Each run resumes the last one's file. One that gets to the end is checked, and we restart."""
    saved, rng = tmp_path / "saved", random.Random(1)
    arguments = (task, write(clauses), "--checkpoint", saved, "--checkpoint-every", 0.01)
    expected = run_json(*arguments[:2])

    def assert_resumes_rightly():
        found = run_json(*arguments)
        assert (found["status"], found.get("count")) == (expected["status"], expected.get("count"))
        saved.unlink()

    kills, states = 0, set()
    while kills < 20:
        before, process = stamp(saved), start(*arguments)
        wait_until(lambda: stamp(saved) != before or process.poll() is not None)  # noqa: B023
        time.sleep(rng.uniform(0, 0.25))
        process.kill()
        process.communicate()
        kills += process.returncode == -signal.SIGKILL
        states.add(saved.read_bytes())
        if b"\nresult " in saved.read_bytes():
            assert_resumes_rightly()
    assert_resumes_rightly()
    assert len(states) > 5


@pytest.mark.parametrize("engine", ["auto", "guided", "dppsz"])
def test_resuming_in_small_steps(engine, tmp_path):
    options = {"engine": engine, "checkpoint": tmp_path / "saved", "ticks": 5 * 10**4}
    clauses, stops = first_ksat(True, 3, 100, 410), 0
    while (found := dppsz_cli.count(clauses, **options)).count is None:
        stops += 1
    assert stops > 1 and found.count == dppsz_cli.count(clauses).count
    options["checkpoint"].unlink()
    while (result := dppsz_cli.solve(clauses, **options)).model is None:
        assert result.status == "UNKNOWN"
    stored = dppsz_cli.solve(clauses, **options)
    assert satisfies(result.model, clauses) and (stored.model, stored.ticks) == (result.model, 0)


@pytest.mark.parametrize("name", ["count-open", "count-done", "solve-open", "solve-done"])
def test_version_1_files_open(name, tmp_path):
    """These files were written once, and must never be written again."""
    path, (task, stage) = DATA / "checkpoints" / "formula.cnf", name.split("-")
    saved, clauses = shutil.copy(path.with_name(f"{name}.v1"), tmp_path), CNF(str(path)).clauses
    found = run_json(task, path, "--checkpoint", saved)
    assert "checkpoint" in found["notes"][0] and (found["ticks"] == 0) == (stage == "done")
    if task == "solve":
        assert satisfies(found["model"], clauses)
    else:
        with Solver(name="minisat22", bootstrap_with=clauses) as solver:
            assert found["count"] == sum(1 for _ in solver.enum_models())


def resealed(content):
    body = content[: content.rindex(b"sha256 ")]
    return body + b"sha256 %s\n" % hashlib.sha256(body).hexdigest().encode()


def test_wrong_files_are_refused_and_left_alone(write, tmp_path):
    path, saved = write(ENDLESS), tmp_path / "saved"
    run("solve", path, "--checkpoint", saved, "--ticks", 10**7)
    good = saved.read_bytes()
    cases = [
        (good, ["solve", write(REFUTABLE, "other.cnf")], "another formula"),
        (good, ["solve", path, "--assume", "1"], "other assumptions"),
        (good, ["count", path], "is for solve"),
        (good[: len(good) // 2], ["solve", path], "damaged"),
        (good.replace(b" -", b" ", 1), ["solve", path], "checksum"),
        (resealed(good.replace(b" -", b" -9999", 1)), ["solve", path], "does not fit"),
        (good.replace(b"checkpoint 2", b"checkpoint 3"), ["solve", path], "version 3"),
        (resealed(good.replace(b"order 1 2", b"order 2 2")), ["solve", path], "does not fit"),
        (path.read_bytes(), ["solve", path], "no checkpoint"),
        (b"", ["solve", path], "no checkpoint"),
    ]
    for content, arguments, cause in cases:
        saved.write_bytes(content)
        assert_refused(run(*arguments, "--checkpoint", saved, "-t", 20), cause)
        assert saved.read_bytes() == content
    assert_refused(run("solve", path, "--checkpoint", tmp_path / "no" / "saved"), "cannot write")


def test_one_run_holds_the_path_and_saves_on_a_signal(write, tmp_path):
    saved = tmp_path / "saved"
    arguments = ("solve", write(ENDLESS), "--checkpoint", saved)
    process = start(*arguments)
    wait_until(saved.exists)
    at_the_start = saved.read_bytes()
    assert_refused(run(*arguments), "another run")
    process.terminate()
    assert process.communicate()[0].endswith(b"s UNKNOWN\n")
    assert len(saved.read_bytes()) > len(at_the_start)
    assert "resumed" in run(*arguments, "--ticks", 1).stdout
