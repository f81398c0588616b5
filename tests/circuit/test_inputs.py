from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dppsz_cli.circuit.gates import build_network
from dppsz_cli.circuit.inputs import find_circuit
from dppsz_cli.circuit.merging import merge_gates
from dppsz_cli.circuit.program import lay_out
from dppsz_cli.circuit.restoring import restored
from dppsz_cli.study.circuits import commutativity_formula
from tests.circuits import circuits, random_circuit, shuffled
from tests.netlists import Style, random_netlist
from tests.support import brute_force_models, cnf_of, pigeonhole, random_ksat

pytestmark = pytest.mark.kernels


@pytest.mark.slow
@settings(max_examples=150)
@given(circuits(st.integers(1, 6), 8, most_constraints=3))
def test_the_inputs_determine_every_model(clauses):
    cnf = cnf_of(clauses)
    if circuit := find_circuit(cnf, 60, keeps_models=True):
        models = brute_force_models(clauses, int(cnf.names.max()))
        keys = {tuple(row) for row in models[:, cnf.names[circuit.inputs] - 1].tolist()}
        bound = {tuple(row) for row in models[:, cnf.names[circuit.derivation.order] - 1].tolist()}
        assert len(keys) == len(bound)


@pytest.mark.parametrize("seed", range(4))
def test_numbering_signs_and_encodings_hide_nothing(seed):
    assert len(find_circuit(cnf_of(commutativity_formula(12, seed)[0]), 60).inputs) == 24
    mixed = shuffled(random_circuit(24, 600, seed), seed)
    assert len(find_circuit(cnf_of(mixed), 60).inputs) <= 24


@pytest.mark.parametrize("clauses", [random_ksat(3, 250, 1065, 0), pigeonhole(9)], ids=len)
def test_other_formulas_have_no_circuit(clauses):
    assert find_circuit(cnf_of(clauses), 60) is None


def test_merging_and_stages_save_steps():
    circuit = find_circuit(cnf_of(commutativity_formula(12, 0)[0]), 60)
    network = build_network(circuit)
    plain, merged = (lay_out(each, 24)[0] for each in (network, merge_gates(network, 24)))
    assert len(merged.steps) < 0.7 * len(plain.steps) and merged.slots < len(merged.steps) / 2
    assert merged.run_ends[merged.stage_runs[-2] - 1] > len(merged.steps) / 10  # not repeated


@pytest.mark.parametrize("seed", range(12))
def test_constants_fixed_outputs_and_one_sided_gates_hide_nothing(seed):
    style = Style.drawn(Random(seed))
    assert len(find_circuit(cnf_of(random_netlist(28, 2500, style, seed)), 60).inputs) <= 28


def test_a_gate_that_is_constant_is_no_input():
    gates = [
        c for x in range(1, 20) for c in ([x, -20 - x], [-x, -20 - x], [x, 40 + x], [-x, 40 + x])
    ]
    assert len(find_circuit(cnf_of(gates), 60, keeps_models=True).inputs) == 19


def test_one_sided_gates_lose_models_so_a_count_takes_none():
    cnf = cnf_of(random_netlist(10, 60, Style(0, is_one_sided=True), 1))
    assert len(find_circuit(cnf, 60).inputs) <= 10 < len(find_circuit(cnf, 60, True, True).inputs)


def test_a_gate_that_lost_a_clause_to_subsumption_is_restored():
    """Gate 4 is the AND of 1 and of 3, which is false where 1 is true."""
    clauses = [[-3, -1], [-3, -2], [3, 1, 2], [-4, 1], [-4, 3], [-5, 4, 2], [5, -4], [5, -2]]
    circuit = find_circuit(cnf_of(clauses), 9, keeps_models=True)
    assert len(circuit.inputs) == 3 and sorted(restored(circuit).inputs) == [0, 1]
