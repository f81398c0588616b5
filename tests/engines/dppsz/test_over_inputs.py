"""The gate program, through `solve` and `count`."""

import random
from collections import Counter

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import dppsz_cli
from dppsz_cli.circuit import native
from dppsz_cli.engines import dppsz, granularity
from dppsz_cli.engines.dppsz import choice, over_inputs
from dppsz_cli.engines.granularity import Granularity
from dppsz_cli.study.circuits import commutativity_formula
from tests.circuits import circuits, gate_clauses, loosened, random_circuit, shuffled
from tests.netlists import Style, random_netlist
from tests.support import (
    brute_force_models,
    is_satisfiable,
    outsider_accepts,
    random_ksat,
    run_json,
    satisfies,
)

COMMUTATIVITY = commutativity_formula(11, 0)[0]


@pytest.fixture
def at_once(monkeypatch):
    """No opening, and many small groups."""
    monkeypatch.setattr(dppsz, "_ALONE_AT", (0, 2**62))
    monkeypatch.setattr(granularity, "LOCAL", Granularity(2**10, 64, 2**22, 2**25))


def was_simulated(result):
    return result.statistics.get("answered_by") == "gate program"


@pytest.mark.slow
@pytest.mark.kernels
@settings(max_examples=150)
@given(clauses=circuits(st.integers(1, 13), 5), data=st.data())
def test_counts_equal_brute_force(at_once, clauses, data):
    literals = sorted({x for clause in clauses for x in clause})
    assumed = data.draw(st.lists(st.sampled_from(literals), max_size=2))
    result = dppsz_cli.count(clauses, engine="dppsz", assume=assumed)
    assume(was_simulated(result))
    variables = max(map(abs, literals))
    assert result.count == len(brute_force_models(clauses + [[x] for x in assumed], variables))


@pytest.mark.slow
@pytest.mark.kernels
@settings(max_examples=150)
@given(clauses=circuits(st.integers(8, 18), 80, most_constraints=50))
def test_verdicts_and_counts_of_larger_circuits(at_once, clauses):
    result = dppsz_cli.solve(clauses, engine="dppsz")
    assume(was_simulated(result))
    assert satisfies(result.model, clauses) if is_satisfiable(clauses) else result.model is None
    assert result.status != "UNKNOWN"
    counts = {dppsz_cli.count(clauses, engine=name).count for name in ("dppsz", "guided")}
    assert len(counts) == 1


@pytest.mark.kernels
@settings(max_examples=12)
@given(clauses=circuits(st.integers(1, 8), 12, most_constraints=40))
def test_an_outside_checker_accepts_the_proofs(at_once, tmp_path, clauses):
    assume(not is_satisfiable(clauses))
    assume(
        was_simulated(dppsz_cli.solve(clauses, engine="dppsz", proof=tmp_path / "p", binary=False))
    )
    assert outsider_accepts(clauses, (tmp_path / "p").read_text())
    (tmp_path / "p").unlink()


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_proof_across_groups(at_once, jobs, tmp_path):
    clauses, proof = commutativity_formula(8, 0)[0], tmp_path / "proof"
    assert was_simulated(
        dppsz_cli.solve(clauses, engine="dppsz", proof=proof, binary=False, jobs=jobs)
    )
    assert dppsz_cli.verify(clauses, proof=proof)
    alive = Counter()
    for line in proof.read_text().splitlines():
        alive[line.removeprefix("d ")] += -1 if line.startswith("d") else 1
    assert min(alive.values()) == 0 and alive.total() == 3


@pytest.mark.slow
def test_auto_gives_a_circuit_to_the_gate_program(write):
    for jobs in (1, 2):
        found = run_json("solve", write(COMMUTATIVITY), "--ticks", 10**9, "-j", jobs)
        assert (found["status"], found["engine"]) == ("UNSATISFIABLE", "dppsz")
        assert {"answered_by": "gate program", "inputs": 22}.items() <= found["statistics"].items()


@pytest.mark.slow
def test_a_proof_counts_in_the_cost(tmp_path, monkeypatch):
    monkeypatch.setattr("dppsz_cli.engines.tree_engine._PRICE", 1)  # so that a share is of work
    clauses = commutativity_formula(15, 0)[0]
    options = ({}, {"proof": tmp_path / "proof"})
    plain, proving = (dppsz_cli.solve(clauses, ticks=8 * 10**8, **o).shares for o in options)
    assert plain["dppsz"] > 2 * proving["dppsz"]


@pytest.mark.slow
def test_there_is_no_limit_of_5000_variables(tmp_path):
    circuit, outputs = random_circuit(20, 6000, 1), range(5000, 6000)
    clauses = shuffled([*circuit, [*outputs]], 1)
    whole = dppsz_cli.count(clauses, engine="dppsz")
    assert whole.count == 2**20 and whole.statistics["inputs"] == 20
    options = {"engine": "dppsz", "checkpoint": tmp_path / "saved", "ticks": whole.ticks // 4}
    stops = 0
    while (resumed := dppsz_cli.count(clauses, **options)).count is None:
        stops += 1
    assert 1 < stops < 9 and resumed.count == 2**20


def test_a_tree_finishes_the_gate_programs_checkpoint(at_once, tmp_path):
    clauses = [*random_circuit(17, 30, 2), [20, 30, 40]]
    assert (
        dppsz_cli.count(clauses, engine="dppsz", checkpoint=tmp_path / "c", ticks=1).count is None
    )
    assert b"memo count inputs" in (tmp_path / "c").read_bytes()
    resumed = dppsz_cli.count(clauses, engine="guided", checkpoint=tmp_path / "c")
    assert resumed.count == dppsz_cli.count(clauses, engine="guided").count > 0


def test_inputs_go_first_in_a_tree_too(monkeypatch):
    monkeypatch.setattr(choice, "MAX_INPUTS", 0)
    monkeypatch.setattr(choice.numbering, "greedy", lambda cnf: choice.np.arange(cnf.variables))
    result = dppsz_cli.solve(commutativity_formula(7, 0)[0], engine="dppsz", ticks=5 * 10**8)
    assert (result.status, result.statistics["numbering"]) == ("UNSATISFIABLE", "inputs")


@pytest.mark.slow
@pytest.mark.kernels
@settings(max_examples=60)
@given(clauses=circuits(st.integers(10, 17), 60, most_constraints=90))
def test_proofs_where_lanes_die_in_several_stages(at_once, tmp_path, clauses):
    assume(not is_satisfiable(clauses))
    assume(was_simulated(dppsz_cli.solve(clauses, engine="dppsz", proof=tmp_path / "p")))
    assert dppsz_cli.verify(clauses, proof=tmp_path / "p")


def test_a_subtree_that_dies_takes_one_lemma(at_once, tmp_path):
    """Every input must equal the next, but for the last and the first."""
    n, rng = 24, random.Random(0)
    clauses = [c for x in range(1, n + 1) for c in gate_clauses(rng, n + x, [x, x % n + 1], "xor")]
    demands = [n + x if x == n else -n - x for x in range(1, n + 1)]
    clauses += [[demand, side] for demand in demands for side in (99, -99)]
    proof = tmp_path / "p"
    assert was_simulated(dppsz_cli.solve(clauses, engine="dppsz", proof=proof, binary=False))
    assert dppsz_cli.verify(clauses, proof=proof) and proof.read_text().count("\n") < 2**12


@pytest.mark.slow
@pytest.mark.kernels
@settings(max_examples=80)
@given(seed=st.integers(0, 10**6), inputs=st.integers(5, 15), extra=st.integers(0, 40))
def test_one_sided_gates_with_proofs_and_certificates(at_once, tmp_path, seed, inputs, extra):
    clauses = random_netlist(inputs, 50, Style(0.1, is_one_sided=True), seed)
    clauses = loosened(clauses, seed, seed % 2 / 30) + random_ksat(2, inputs + 50, extra // 4, seed)
    files = {"proof": tmp_path / "proof", "certificate": tmp_path / "certificate"}
    for options in ({}, files):
        result = dppsz_cli.solve(clauses, engine="dppsz", **options)
        assert bool(result) == is_satisfiable(clauses)
    assert result or all(dppsz_cli.verify(clauses, proof=path) for path in files.values())


@pytest.mark.slow
@pytest.mark.parametrize("task", [dppsz_cli.solve, dppsz_cli.count], ids=lambda task: task.__name__)
@pytest.mark.parametrize("outputs", [2, 9])
def test_machine_code_gives_the_same_answers_and_ticks(at_once, monkeypatch, task, outputs):
    clauses = random_circuit(19, 150, outputs) + random_ksat(2, 169, 3 * outputs, 1)
    interpreted, placed = task(clauses, engine="dppsz"), []
    monkeypatch.setattr(native, "_TICKS_TO_START", 0)
    monkeypatch.setattr(native, "_TICKS_PER_STEP", 0)
    monkeypatch.setattr(native, "_in_background", lambda work, *on: placed.append(work(*on)))
    compiled = task(clauses, engine="dppsz")
    assert placed == [True] and compiled.ticks == interpreted.ticks
    assert getattr(compiled, "model", None) == getattr(interpreted, "model", None)
    assert getattr(compiled, "count", None) == getattr(interpreted, "count", None)


@pytest.mark.slow
def test_on_one_core_the_compiler_goes_first(at_once, monkeypatch):
    clauses, calls = random_circuit(24, 150, 2), []
    for name in ("_TICKS_TO_START", "_TICKS_PER_STEP", "_COMPILE_PATIENCE"):
        monkeypatch.setattr(native, name, 0)
    monkeypatch.setattr(native, "_COMPILER_TURN", 60)
    monkeypatch.setattr(native, "usable_cpus", lambda: 1)
    monkeypatch.setattr(over_inputs, "CALL_TICKS", 10**4)
    note = native.Native.note
    monkeypatch.setattr(
        native.Native,
        "note",
        lambda self, ticks: (note(self, ticks), calls.append(self.entries.any())),
    )
    dppsz_cli.count(clauses, engine="dppsz")
    assert len(calls) > 2 and all(calls[1:])
