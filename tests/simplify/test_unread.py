import pytest
from pysat.solvers import Solver

import dppsz_cli
from dppsz_cli.cdcl.incremental import learner as incremental
from tests.circuits import miter, random_circuit, shuffled
from tests.simplify.support import (
    assert_near_misses_are_sound,
    assert_sound,
    assert_steps_are_accepted,
    simplify,
)
from tests.support import random_ksat, satisfies

pytestmark = pytest.mark.kernels
CORE = random_ksat(3, 8, 60, 3)


def under_a_design(core, gates, seed):
    """Two-operand gates over the core's variables and each other, and nothing reads them."""
    n, clauses = max(abs(x) for clause in core for x in clause), list(core)
    for gate in range(n + 1, n + gates + 1):
        a, b = gate - 1, -(1 + (gate * 7 + seed) % (gate - 2))
        if gate % 2:
            clauses += [[gate, -a, -b], [-gate, a], [-gate, b]]
        else:
            clauses += [[-gate, a, b], [-gate, -a, -b], [gate, -a, b], [gate, a, -b]]
    return clauses


def test_the_opening_removes_them_all_in_any_order():
    clauses = shuffled(under_a_design(CORE, 3000, 0), 1)
    assert simplify(clauses, ["unread"], times=1)[1].clauses == len(CORE)
    assert simplify(clauses, [], times=1)[1].clauses == len(clauses)


@pytest.mark.parametrize("seed", range(5))
def test_a_model_gets_their_values(seed):
    assert_sound(under_a_design(CORE[:20], 200, seed), ["unread"], 1)
    assert_sound(random_circuit(6, 60, seed, flaws=3, constraints=2), ["unread"], 1)


def test_near_misses():
    """With a literal flipped, a gate constrains its operands."""
    assert_near_misses_are_sound(miter(3, 4, 1, is_faithful=True), ["unread"])


def test_the_proof_holds(tmp_path):
    clauses = under_a_design(miter(4, 6, 1, is_faithful=True), 50, 0)
    assert_steps_are_accepted(clauses, ["unread"], tmp_path / "proof", 1)


def test_a_solver_may_assume_them_or_read_them_later(monkeypatch):
    monkeypatch.setattr(incremental, "_OPENING_AT", 0)
    monkeypatch.setattr(incremental, "_OPENING_AT_PER_NUMBER", 0)
    clauses = under_a_design(CORE[:20], 60, 0)
    for gate in range(68, 8, -3):
        with (
            dppsz_cli.Solver(bootstrap_with=clauses) as ours,
            Solver(bootstrap_with=clauses) as peer,
        ):
            for assumed in ([gate, 1], [-gate, gate - 1, 2], [-68, -gate]):
                assert ours.solve(assumptions=assumed) == peer.solve(assumptions=assumed)
                model = ours.get_model()
                assert not model or satisfies(model, [*clauses, *([x] for x in assumed)])
            assert ours._session._learner.simplifier.variables < 68 or gate == 68
