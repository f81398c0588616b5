"""What a checkpoint keeps of `learn`."""

import random
import re
import shutil
import signal
import time
from itertools import cycle

import pytest
from pysat.formula import CNF

import dppsz_cli
from dppsz_cli.cdcl import learner
from dppsz_cli.engines.learn.alone import Alone
from tests.support import (
    DATA,
    ENDLESS,
    assert_refused,
    first_ksat,
    outsider_accepts,
    pigeonhole,
    random_ksat,
    run,
    satisfies,
    start,
    switched_off,
    wait_until,
)
from tests.tasks.run.test_checkpointer import resealed, stamp

# Elimination takes the chain away, and only the extension stack can give it its values.
CHAIN = [c for x in range(300, 400) for c in ([x, x + 1], [-x, -x - 1])]


def resume_until_done(clauses, threads, ticks, growth=1, **options):
    """The result, and the ticks of each run."""
    spent = []
    for count in cycle(threads):
        result = dppsz_cli.solve(clauses, threads=count, ticks=ticks, **options)
        spent.append(result.ticks)
        ticks = int(growth * ticks)
        assert len(spent) < 40
        if result.status != "UNKNOWN":
            return result, spent
    raise AssertionError


@pytest.mark.slow
@pytest.mark.parametrize("threads", [[1], [2], [1, 3]], ids=str)
def test_a_run_in_quarters_costs_little_more_than_a_whole_one(threads, tmp_path):
    """The turns that a portfolio has under way at a stop are lost, so one formula is too few."""
    at_once = in_quarters = 0
    for seed in (1, 4):
        clauses = random_ksat(3, 235, 1030, seed)
        whole = dppsz_cli.solve(clauses, engine="learn", threads=threads[-1])
        options = {"engine": "learn", "checkpoint": tmp_path / f"saved{seed}"}
        result, spent = resume_until_done(clauses, threads, whole.ticks // 4, **options)
        assert result.status == whole.status == "UNSATISFIABLE" and len(spent) > 2
        assert "resumed from the checkpoint" in result.notes
        at_once, in_quarters = at_once + whole.ticks, in_quarters + sum(spent)
    assert in_quarters < 1.6 * at_once


@pytest.mark.kernels
@pytest.mark.parametrize("threads", [[1], [3], [1, 3], [3, 1]], ids=str)
def test_models_and_proofs_in_small_steps(threads, restless, tmp_path, monkeypatch):
    monkeypatch.setattr(learner, "_REDUCE_INTERVAL", 50)
    monkeypatch.setattr(learner, "_FIRST_ROUND_AT", 2**19)
    monkeypatch.setattr(learner, "_SEARCH_PER_ROUND", 1)
    proof, saved = tmp_path / "proof", tmp_path / "saved"
    options = {"engine": "learn", "checkpoint": saved, "proof": proof, "binary": False}
    for clauses in (first_ksat(True, 3, 170, 722, 3) + CHAIN, pigeonhole(7) + CHAIN):
        with switched_off("pigeons"):
            whole = dppsz_cli.solve(clauses, engine="learn", threads=threads[0])
            # The steps grow, since half of a lucky run may be too short for a portfolio to share.
            result, spent = resume_until_done(clauses, threads, whole.ticks // 2, 1.2, **options)
        assert len(spent) > 1
        assert (
            satisfies(result.model, clauses)
            if result
            else outsider_accepts(clauses, proof.read_text())
        )
        saved.unlink()


def test_a_tree_can_finish_the_proof_that_learn_began(restless, tmp_path):
    clauses, proof = first_ksat(False, 3, 170, 740), tmp_path / "proof"
    options = {"checkpoint": tmp_path / "saved", "proof": proof, "binary": False}
    first = dppsz_cli.solve(clauses, engine="learn", ticks=10**7, **options)
    assert first.statistics["variables_left"] < 170 and first.status == "UNKNOWN"
    dppsz_cli.solve(clauses, engine="guided", ticks=1, **options)
    assert "\nlearn " in options["checkpoint"].read_text()
    dppsz_cli.solve(clauses, engine="guided", **options)
    assert outsider_accepts(clauses, proof.read_text())


def test_a_stop_in_the_middle_of_a_round_saves_the_clauses_before_it(restless, tmp_path):
    clauses, options = first_ksat(False, 3, 90, 400), {"checkpoint": tmp_path / "saved"}
    with switched_off("lucky"):
        first = dppsz_cli.solve(clauses, engine="learn", ticks=2 * 10**4, **options)
    assert first.statistics["conflicts"] == first.statistics["simplifications"] == 0
    assert dppsz_cli.solve(clauses, engine="learn", **options).status == "UNSATISFIABLE"


@pytest.mark.slow
def test_nothing_is_saved_while_a_search_is_busy(tmp_path, monkeypatch):
    """With two jobs it runs on, and deletes from the proof, while other slices are absorbed."""
    seen, knowledge = [], Alone.knowledge
    monkeypatch.setattr(Alone, "knowledge", lambda own: seen.append(own.is_out) or knowledge(own))
    options = {"checkpoint": tmp_path / "saved", "checkpoint_every": 0, "ticks": 2 * 10**8}
    dppsz_cli.solve(ENDLESS, jobs=2, **options)
    assert len(seen) > 2 and not any(seen)


@pytest.mark.slow
def test_kills_at_random_moments_leave_one_proof(write, tmp_path):
    clauses, saved, proof = random_ksat(3, 240, 1060, 1), tmp_path / "saved", tmp_path / "proof"
    arguments = ("solve", write(clauses), proof, "--engine", "learn", "--checkpoint", saved)
    rng, kills = random.Random(1), 0
    while kills < 8 and not (saved.exists() and b"\nresult " in saved.read_bytes()):
        before = stamp(saved)
        process = start(*arguments, "--checkpoint-every", 0.02, "--threads", 1 + kills % 3)
        wait_until(lambda: stamp(saved) != before or process.poll() is not None)  # noqa: B023
        time.sleep(rng.uniform(0.05, 0.25))
        process.kill()
        assert not process.communicate()[1].startswith(b"dppsz: error")
        kills += process.returncode == -signal.SIGKILL
    assert kills > 1 and run(*arguments).returncode == 20 and dppsz_cli.verify(clauses, proof=proof)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_file_of_version_3_opens(threads, tmp_path):
    """This file was written once, and must never be written again."""
    path = DATA / "checkpoints" / "learned.cnf"
    saved = shutil.copy(path.with_name("learned-open.v3"), tmp_path)
    result = dppsz_cli.solve(path, engine="learn", threads=threads, checkpoint=saved)
    assert result.notes == ("resumed from the checkpoint",)
    assert satisfies(result.model, CNF(str(path)).clauses)
    assert result.statistics["variables_left"] < 100


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pattern", "replacement", "cause"),
    [
        (rb"\nextension\n", rb"\n", "breaks the format"),
        (rb"\nextension\n", rb"\n0\nextension\n", "breaks the format"),
        (rb"\nphases\n", rb"\n1 2\nphases\n", "breaks the format"),
        (rb"\nlearn \d+", rb"\nlearn -1", "breaks the format"),
        (rb"\nclauses 0\n", rb"\nclauses 0\n7 8 7 0\n", "a variable twice"),
        (rb"\nclauses 0\n", rb"\nclauses 0\n7 8 -7 0\n", "a variable twice"),
        (rb"\nclauses 0\n", rb"\nclauses 0\n999999999 0\n", "too large"),
    ],
)
def test_damage_is_refused_and_left_alone(pattern, replacement, cause, tmp_path):
    path, saved = DATA / "checkpoints" / "learned.cnf", tmp_path / "saved"
    damaged = re.sub(pattern, replacement, path.with_name("learned-open.v3").read_bytes())
    for content, words in ((damaged, "checksum"), (resealed(damaged), cause)):
        saved.write_bytes(content)
        assert_refused(run("solve", path, "--checkpoint", saved), words)
        assert saved.read_bytes() == content
