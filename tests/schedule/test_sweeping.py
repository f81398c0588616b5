"""`circuit` and `sweep` as parts of `auto`."""

import pytest

import dppsz_cli
from dppsz_cli.schedule.allocator import Tuning
from tests.circuits import shuffled
from tests.datapaths import accumulator, product
from tests.engines.support import starting_at_once
from tests.support import run, run_json, satisfies, switched_off

TICKS = 2**30


@pytest.mark.slow
def test_the_circuit_is_found_under_an_exporters_glue():
    clauses = product(10, is_glued=True)
    with switched_off("sweep-by-simulation"):
        result = dppsz_cli.solve(clauses, ticks=TICKS)
        assert (result.status, result.engine) == ("UNSATISFIABLE", "circuit")
    with switched_off("sweep-by-simulation", "simplified-circuit"):
        assert dppsz_cli.solve(clauses, ticks=TICKS).status == "UNKNOWN"


def test_its_model_is_one_of_the_input(eager):
    clauses = product(9, is_faulty=True, is_glued=True)
    with switched_off("sweep-by-simulation", "lucky"):
        result = dppsz_cli.solve(clauses, ticks=TICKS)
    assert satisfies(result.model, clauses)


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 3])
def test_learn_finishes_what_sweeping_leaves(threads):
    clauses = shuffled(accumulator(11), 0)
    one, many = (dppsz_cli.solve(clauses, ticks=2 * TICKS, threads=threads, jobs=n) for n in (1, 3))
    assert one.status == "UNSATISFIABLE" and one.shares["dppsz"] >= 1 / 32
    assert (one.engine, one.ticks, one.shares) == (many.engine, many.ticks, many.shares)


@pytest.mark.slow
def test_without_sweeping_it_does_not():
    with switched_off("sweep-by-simulation"):
        assert dppsz_cli.solve(accumulator(11), ticks=2 * TICKS).status == "UNKNOWN"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("clauses", "engine"),
    [(product(7, is_glued=True), "circuit"), (accumulator(6), "sweep")],
    ids=["circuit", "sweep"],
)
def test_the_proof_is_accepted(clauses, engine, eager, tmp_path):
    """The outside checker would take minutes here; it has the small cases."""
    with switched_off("sweep-by-simulation" if engine == "circuit" else "simplified-circuit"):
        result = dppsz_cli.solve(clauses, proof=tmp_path / "proof")
    assert result.status == "UNSATISFIABLE" and result.shares[engine] > 1 / 32
    assert dppsz_cli.verify(clauses, proof=tmp_path / "proof", core=True)


@pytest.mark.slow
def test_a_resumed_run_goes_on_from_the_merges(tmp_path):
    clauses, options = accumulator(10), {"checkpoint": tmp_path / "saved"}
    whole = dppsz_cli.solve(clauses)
    assert dppsz_cli.solve(clauses, ticks=whole.ticks // 2, **options).status == "UNKNOWN"
    assert dppsz_cli.solve(clauses, ticks=4 * TICKS, **options).status == "UNSATISFIABLE"


@pytest.mark.slow
def test_windows_and_a_restart_on_a_cluster(write):
    result = run_json("solve", write(accumulator(12)), "--cluster", "local", "-j", 2)
    assert result["status"] == "UNSATISFIABLE" and result["shares"]["sweep"] > 0


@pytest.mark.slow
def test_a_certificate_is_of_the_input_or_is_not_written(write, tmp_path):
    done = run("solve", write(accumulator(9)), "--certificate", certificate := tmp_path / "c")
    assert done.returncode == 20 and "no certificate" in done.stdout + done.stderr
    assert not certificate.exists() or not certificate.read_bytes()


@pytest.mark.slow
def test_solver_and_count_leave_it_out(eager, monkeypatch):
    monkeypatch.setattr("dppsz_cli.engines.sweep.Sweep", None)
    clauses = product(5, is_faulty=True, is_glued=True)
    counted = dppsz_cli.count(clauses)
    assert counted.count == 1 and "sweep" not in counted.shares
    with dppsz_cli.Solver(bootstrap_with=accumulator(7)[:-1]) as solver:
        assert solver.solve()
        solver.add_clause(accumulator(7)[-1])
        assert not solver.solve()


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(Tuning, "on_trial", 1 / 4)
    with starting_at_once("sweep"):
        yield
