import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dppsz_cli
from tests.support import (
    assert_refused,
    brute_force_models,
    outsider_accepts,
    run,
    v_literals,
    with_xor_lines,
)

pytestmark = pytest.mark.kernels
N = 8
LITERALS = st.integers(-N + 1, N - 1).filter(bool)  # one variable is in no line
CLAUSES = st.lists(st.lists(LITERALS, min_size=1, max_size=3), max_size=6)
XORS = st.lists(st.lists(LITERALS, max_size=9), min_size=1, max_size=5)
CONTRADICTION = "p cnf 5 3\nx1 2 3 4 5 0\nx 1 2 0\nx3 4 5 0\n"


def models_of(clauses, xors):
    rows = brute_force_models(clauses, N)
    for xor in map(np.array, xors):
        rows = rows[(rows[:, np.abs(xor).astype(int) - 1] == (xor > 0)).sum(axis=1) % 2 == 1]
    return sorted(np.where(rows, np.arange(1, N + 1), -np.arange(1, N + 1)).tolist())


@pytest.mark.slow
@settings(max_examples=150)
@given(CLAUSES, XORS, st.sampled_from(["x", "x "]))
def test_answers_counts_and_lists_equal_brute_force(clauses, xors, mark):
    def source():
        return io.StringIO(with_xor_lines(clauses, xors, N, mark))

    models, result = models_of(clauses, xors), dppsz_cli.solve(source(), strict=True)
    assert result.model in models if models else result.status == "UNSATISFIABLE"
    assert sorted(dppsz_cli.models(source())) == models
    assert dppsz_cli.count(source()).count == len(models)
    assert dppsz_cli.count(source(), project=[1, 2, N]).count == len(
        {(*m[:2], m[-1]) for m in models}
    )
    for model in ([*range(1, N + 1)], *models[:1]):
        assert bool(dppsz_cli.verify(source(), model=model)) == (model in models)


@pytest.mark.slow
@settings(max_examples=150)
@given(CLAUSES, XORS, st.lists(LITERALS, max_size=3), st.booleans())
def test_a_solver_takes_them_between_calls(clauses, xors, assumed, rhs):
    solver, added = dppsz_cli.Solver(bootstrap_with=clauses[::2]), []
    for xor in xors:
        solver.add_xor_clause(xor, rhs)
        added.append(xor if rhs else [*xor, N, -N])
        solver.solve()
    solver.append_formula([*clauses[1::2], [N, -N]])
    models = models_of(clauses + [[x] for x in assumed], added)
    assert solver.solve(assumed) == bool(models) and solver.nof_vars() == N
    if models:
        assert solver.get_model() in models and set(solver.propagate(assumed)[1]) <= set(models[0])
    else:
        core = solver.get_core() or []
        assert set(core) <= set(assumed) and not models_of(clauses + [[x] for x in core], added)


@pytest.mark.slow
def test_a_proof_is_of_the_translation(write, tmp_path):
    path, proof, translation = write(CONTRADICTION), tmp_path / "proof", tmp_path / "cnf"
    assert "--translation" in run("solve", path, proof).stdout
    for _ in range(2):
        assert (
            run("solve", path, proof, "--no-binary", "--translation", translation).returncode == 20
        )
    assert run("verify", path, proof).returncode == 0
    lines = translation.read_text().splitlines()[2:]
    assert outsider_accepts([[*map(int, line.split()[:-1])] for line in lines], proof.read_text())
    assert_refused(run("solve", path, "--translation", write([[1]], "other.cnf")), "overwrite")


@pytest.mark.slow
def test_the_translation_stays_as_checkpoints_and_proofs_know_it(write, tmp_path):
    run("solve", write("p cnf 4 1\nx1 -2 3 4 0\n"), "--translation", tmp_path / "cnf")
    assert (tmp_path / "cnf").read_text().splitlines()[1:] == [
        "p cnf 5 8",
        *("1 2 -5 0", "1 -2 5 0", "-1 2 5 0", "-1 -2 -5 0"),
        *("-4 3 5 0", "-4 -3 -5 0", "4 3 -5 0", "4 -3 5 0"),
    ]


@pytest.mark.slow
def test_its_own_variables_stay_hidden(write, tmp_path):
    path = write("p cnf 5 1\nx1 2 3 4 5 0\n")
    for _ in range(2):
        assert len(v_literals(run("solve", path, "--checkpoint", tmp_path / "saved").stdout)) == 6
    assert_refused(run("solve", path, "--assume", 6), "has 5 variables")
    assert_refused(run("count", path, "--project", 6), "has 5 variables")
    assert "has no value" in dppsz_cli.verify(path, model=[1, 2, 3]).reason
    assert_refused(run("solve", stdin="p cnf 3 2\n1 2\nx1 3 0\n"), "line 3", "inside a clause")
