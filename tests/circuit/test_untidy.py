"""Definitions whose clauses of one polarity mention variables that those of the other lack."""

import io
from collections import Counter
from contextlib import closing

import pytest
from pysat.formula import CNF

import dppsz_cli
from dppsz_cli.api import session
from dppsz_cli.engines import dppsz
from dppsz_cli.engines.sweep import look
from dppsz_cli.engines.sweep.merges import Merges
from dppsz_cli.formats.proofs.writer import ProofWriter
from tests.circuits import loosened, miter, shuffled
from tests.engines.sweep.support import swept
from tests.fuzz.oracles import outsider_accepts
from tests.fuzz.sweeping import merge_as_if_hard
from tests.support import DATA, outside_proof, run

pytestmark = pytest.mark.slow


def untidy_miter(seed):
    inputs, gates = 4 + seed % 5, 3 + seed % 7
    return shuffled(loosened(miter(inputs, gates, seed, True), seed, 0.1), seed)


@pytest.mark.parametrize(("name", "engine"), [("sweep", "auto"), ("gates", "dppsz")])
def test_the_command_writes_a_proof_that_holds(name, engine, tmp_path):
    path, proof = DATA / "faults" / f"redundant-literal-{name}.cnf", tmp_path / "p.drat"
    assert run("solve", path, proof, "--engine", engine).returncode == 20
    assert dppsz_cli.verify(path, proof=proof, core=True)


def test_a_solvers_proof_holds(monkeypatch):
    monkeypatch.setattr(session.Session, "_patience", lambda _: 0)
    clauses = CNF(str(DATA / "faults" / "redundant-literal-gates.cnf")).clauses
    with dppsz_cli.Solver(bootstrap_with=clauses, with_proof=True) as solver:
        assert not solver.solve()
        assert dppsz_cli.verify(clauses, proof=io.StringIO("\n".join(solver.get_proof())))


@pytest.mark.kernels
def test_500_circuits_in_the_gate_program_and_in_sweep(tmp_path, monkeypatch):
    monkeypatch.setattr(dppsz, "_ALONE_AT", (0, 2**62))
    monkeypatch.setattr(Merges, "merge", merge_as_if_hard)
    monkeypatch.setattr(look, "_VARIABLES_PER_INPUT", 1)
    reached, path, certificate = Counter(), tmp_path / "p.drat", tmp_path / "certificate"
    for seed in range(500):
        clauses = untidy_miter(seed)
        if seed % 2:
            files = {"proof": path, "binary": False, "certificate": certificate}
            result = dppsz_cli.solve(clauses, engine="dppsz", **files)
            reached["gate program"] += result.statistics["answered_by"] == "gate program"
            assert dppsz_cli.verify(clauses, proof=certificate), seed
        else:
            with closing(ProofWriter(path, binary=False)) as proof:
                result = swept(clauses, proof)
                reached["sweep"] += result.engine.progress.steps > 0
                if not result.is_refuted:
                    proof.write(
                        outside_proof(result.reduced if result.published else clauses).encode()
                    )
                proof.refute()
        assert outsider_accepts(tmp_path, clauses, path), seed
    assert min(reached["gate program"], reached["sweep"]) > 225, reached


def test_circuits_whose_lemmas_come_in_stages(tmp_path, monkeypatch):
    """They have more inputs than one pass takes, and too many lemmas for the outside checker."""
    monkeypatch.setattr(dppsz, "_ALONE_AT", (0, 2**62))
    reached = 0
    for seed in range(40):
        clauses = loosened(miter(13, 14, seed, True), seed, 0.2)
        result = dppsz_cli.solve(clauses, engine="dppsz", proof=tmp_path / "p.drat", ticks=2**27)
        if result.statistics.get("answered_by") == "gate program":
            reached += 1
            assert dppsz_cli.verify(clauses, proof=tmp_path / "p.drat"), seed
    assert reached > 30
