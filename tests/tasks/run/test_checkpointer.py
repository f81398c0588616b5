import gzip
import hashlib
import random
import re
import shutil
import signal
import time

import pytest
from pysat.formula import CNF
from pysat.solvers import Solver

import dppsz_cli
from dppsz_cli.engines import granularity
from dppsz_cli.engines.dppsz import choice
from dppsz_cli.engines.granularity import Granularity
from dppsz_cli.formats.streams.guarded import GuardedFile
from dppsz_cli.study.generators import random_formula
from tests.circuits import random_circuit
from tests.support import (
    DATA,
    ENDLESS,
    assert_refused,
    first_ksat,
    outsider_accepts,
    pigeonhole,
    random_ksat,
    run,
    run_json,
    satisfies,
    start,
    switched_off,
    wait_until,
)

REFUTABLE = random_formula(3, 400, 4.4, 1).tolist()
COUNTABLE = random_formula(3, 190, 3.85, 2).tolist()


def stamp(path):
    return path.stat().st_mtime_ns if path.exists() else None


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("name", ["count-open", "count-done", "solve-open", "solve-done"])
def test_files_of_each_version_open(name, version, tmp_path):
    """These files were written once, and must never be written again."""
    path, (task, stage) = DATA / "checkpoints" / "formula.cnf", name.split("-")
    saved, clauses = (
        shutil.copy(path.with_name(f"{name}.v{version}"), tmp_path),
        CNF(str(path)).clauses,
    )
    found = run_json(task, path, "--checkpoint", saved)
    assert "checkpoint" in found["notes"][0] and (found["ticks"] == 0) == (stage == "done")
    if task == "solve":
        assert satisfies(found["model"], clauses)
    else:
        with Solver(name="minisat22", bootstrap_with=clauses) as solver:
            assert found["count"] == sum(1 for _ in solver.enum_models())


@pytest.mark.slow
@pytest.mark.parametrize("inputs", [None, "1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17"])
def test_saved_inputs_resume_whatever_would_be_found_now(inputs, tmp_path, monkeypatch):
    """The formula is too large for a tree. Among the listed inputs, 16 and 17 are gates."""
    clauses, saved = random_circuit(15, 5200, 1, constraints=2), tmp_path / "saved"
    expected = dppsz_cli.count(clauses, engine="dppsz").count
    assert dppsz_cli.count(clauses, engine="dppsz", checkpoint=saved, ticks=0).count is None
    if inputs:
        saved.write_bytes(
            resealed(re.sub("inputs .*", f"inputs {inputs}", saved.read_text()).encode())
        )
    monkeypatch.setattr(choice, "find_circuit", lambda *_: None)
    assert dppsz_cli.count(clauses, engine="dppsz", checkpoint=saved).count == expected > 0


def test_a_saved_input_that_the_others_determine(tmp_path):
    path = DATA / "faults" / "checkpoint-circuit.cnf"
    saved = shutil.copy(DATA / "checkpoints" / "circuit-open.v2", tmp_path)
    resumed = dppsz_cli.count(path, engine="dppsz", checkpoint=saved)
    assert resumed.notes == ("resumed from the checkpoint",)
    assert resumed.count == dppsz_cli.count(path, engine="components").count


def resealed(content):
    body = content[: content.rindex(b"sha256 ")]
    return body + b"sha256 %s\n" % hashlib.sha256(body).hexdigest().encode()


@pytest.mark.slow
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
        (good.replace(b"checkpoint 3", b"checkpoint 4"), ["solve", path], "version 4"),
        (resealed(good.replace(b"order 1 2", b"order 2 2")), ["solve", path], "does not fit"),
        (path.read_bytes(), ["solve", path], "no checkpoint"),
        (b"", ["solve", path], "no checkpoint"),
    ]
    for content, arguments, cause in cases:
        saved.write_bytes(content)
        assert_refused(run(*arguments, "--checkpoint", saved, "-t", 20), cause)
        assert saved.read_bytes() == content
    assert_refused(run("solve", path, "--checkpoint", tmp_path / "no" / "saved"), "cannot write")


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("engine", "name"), [("auto", "proof"), ("guided", "proof.gz"), ("dppsz", "proof")]
)
def test_a_proof_in_small_steps(engine, name, tmp_path, monkeypatch):
    """After each stop the proof gets a tail, as it does when a run is killed between two saves."""
    monkeypatch.setattr(granularity, "LOCAL", Granularity(2**14, 8, 2**18, 2**25))
    clauses, proof, stops = (
        first_ksat(False, 3, 130 if engine != "dppsz" else 90, 600 if engine != "dppsz" else 420),
        tmp_path / name,
        0,
    )
    options = {"engine": engine, "checkpoint": tmp_path / "saved", "proof": proof, "binary": False}
    while dppsz_cli.solve(clauses, ticks=10**5, jobs=3, **options).status == "UNKNOWN":
        stops += 1
        proof.write_bytes(proof.read_bytes() + (b"\x1f\x8b" if "gz" in name else b"d 1 2 0\n7 -"))
    whole = proof.read_bytes()
    assert dppsz_cli.solve(clauses, **options).ticks == 0 and proof.read_bytes() == whole
    assert stops > 1 and outsider_accepts(
        clauses, (gzip.decompress(whole) if "gz" in name else whole).decode()
    )


def test_a_resumed_proof_defines_other_variables(tmp_path):
    decoy = [[x + 100 * (x // abs(x)) for x in clause] for clause in random_ksat(3, 300, 1100, 0)]
    clauses, proof = pigeonhole(10) + decoy, tmp_path / "proof"
    options = {"checkpoint": tmp_path / "saved", "proof": proof}
    with switched_off("pigeons"):
        first = dppsz_cli.solve(clauses, ticks=5 * 10**7, engine="learn", **options)
    assert first.status == "UNKNOWN" and first.statistics["simplifications"] > 1
    assert dppsz_cli.solve(clauses, **options).status == "UNSATISFIABLE"
    assert dppsz_cli.verify(clauses, proof=proof)


@pytest.mark.slow
def test_kills_leave_one_proof(write, tmp_path):
    clauses, saved, proof = (
        random_formula(3, 340, 4.55, 1).tolist(),
        tmp_path / "saved",
        tmp_path / "proof",
    )
    arguments = (
        "solve",
        write(clauses),
        proof,
        "--checkpoint",
        saved,
        "--checkpoint-every",
        0.005,
        "-j",
        2,
    )
    rng, kills = random.Random(1), 0
    while kills < 8 and not (saved.exists() and b"\nresult " in saved.read_bytes()):
        before, process = stamp(saved), start(*arguments)
        wait_until(lambda: stamp(saved) != before or process.poll() is not None)  # noqa: B023
        time.sleep(rng.uniform(0.02, 0.1))
        process.kill()
        assert not process.communicate()[1].startswith(b"dppsz: error")
        kills += process.returncode == -signal.SIGKILL
    assert kills and run(*arguments).returncode == 20 and dppsz_cli.verify(clauses, proof=proof)


@pytest.mark.slow
def test_a_checkpoint_and_its_proof_go_together(write, tmp_path):
    path, proof, saved = write(ENDLESS), tmp_path / "proof", tmp_path / "saved"
    arguments = ("solve", path, "--checkpoint", saved, "--ticks", 10**7)
    run(*arguments, proof)
    whole, state = proof.read_bytes(), saved.read_bytes()
    assert_refused(run(*arguments), "goes with a proof")
    assert_refused(run(*arguments, proof, "--no-binary"), "is binary")
    assert_refused(run(*arguments, tmp_path / "other.drat"), "not the checkpoint's proof")
    proof.write_bytes(whole[:-1])
    assert_refused(run(*arguments, proof), "not all of it")
    assert (proof.read_bytes(), saved.read_bytes()) == (whole[:-1], state)
    saved.unlink()
    run(*arguments)
    assert_refused(run(*arguments, proof), "without a proof")
    assert_refused(run(*arguments, "--proof", saved), "a file each", code=2)


def test_a_checkpoint_without_a_bookmark_does_not_expose_a_formula(tmp_path, write):
    victim, options = write("p cnf 1 1\n1 0\n"), {"checkpoint": tmp_path / "saved"}
    with pytest.raises(dppsz_cli.OutputError, match="would overwrite a formula"):
        dppsz_cli.solve(pigeonhole(3), proof=victim, **options)
    assert victim.read_text() == "p cnf 1 1\n1 0\n"


@pytest.mark.parametrize("ticks", [10**4, None])
def test_a_proof_in_sr_does_not_go_on_as_drat(ticks, tmp_path):
    options = {"checkpoint": tmp_path / "saved", "proof": tmp_path / "p", "engine": "learn"}
    clauses = [[1, 1, 2, 3, 4, 5], *pigeonhole(5)[1:]]
    dppsz_cli.solve(clauses, sr=True, ticks=ticks, **options)
    before = options["proof"].read_bytes()
    with pytest.raises(dppsz_cli.CheckpointError, match="in SR, so give --sr"):
        dppsz_cli.solve(clauses, **options)
    assert options["proof"].read_bytes() == before
    assert dppsz_cli.solve(clauses, sr=True, **options).status == "UNSATISFIABLE"
    assert dppsz_cli.verify(clauses, proof=options["proof"])


@pytest.mark.parametrize("task", [dppsz_cli.solve, dppsz_cli.count], ids=lambda task: task.__name__)
def test_an_answer_outlives_a_full_disk(task, tmp_path, monkeypatch):
    def replace_once(file, content, replace=GuardedFile.replace):
        if saved.exists():
            raise dppsz_cli.OutputError("no space left")
        replace(file, content)

    saved, clauses = tmp_path / "saved", first_ksat(True, 3, 200, 830)
    monkeypatch.setattr(GuardedFile, "replace", replace_once)
    result = task(clauses, checkpoint=saved, checkpoint_every=0)
    assert result.status == "SATISFIABLE" and "the answer is not saved" in result.warnings[-1]
    with pytest.raises(dppsz_cli.OutputError):
        task(clauses, checkpoint=saved, ticks=1)


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_save_keeps_the_files_mode(mode, tmp_path):
    dppsz_cli.solve(ENDLESS, checkpoint=(saved := tmp_path / "saved"), ticks=1)
    saved.chmod(mode)
    dppsz_cli.solve(ENDLESS, checkpoint=saved, ticks=1)
    assert saved.stat().st_mode & 0o777 == mode
