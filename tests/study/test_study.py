"""`bound`, `analyze`, `tree` and `generate`."""

import hashlib
import math
import subprocess
import sys
from itertools import chain, permutations, product
from statistics import mean

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pysat.formula import CNF
from pysat.solvers import Solver

from dppsz_cli.paper.frozen_tree import construct_tree
from dppsz_cli.study.analysis import analyze
from dppsz_cli.study.generators import planted_formula, random_formula, unique_formula
from tests import reference
from tests.circuits import random_circuit, shuffled
from tests.support import (
    assert_refused,
    cnf_of,
    first_ksat,
    is_satisfiable,
    ksat,
    pigeonhole,
    random_ksat,
    run,
    run_json,
)


@pytest.mark.slow
def test_bound_matches_the_paper():
    three, four = (
        run_json("bound", "-k", 3, "-n", 100),
        run_json("bound", "-k", 4, "--delta", "1/2"),
    )
    assert three["lambda"] == pytest.approx(2 - 2 * math.log(2), abs=1e-12)
    assert three["base"] == pytest.approx(1.30703, abs=1e-5)
    assert four["lambda"] == pytest.approx(0.4452, abs=5e-5)
    assert 1 / three["crossover_delta"] == pytest.approx(478.8, abs=0.05)
    assert 1 / four["crossover_delta"] == pytest.approx(360.9, abs=0.05)
    assert four["exponent"] == pytest.approx(2 - four["lambda"] / 2)
    assert {"tau": 6, "p": 101, "sigma_size": 101**6, "q": 73}.items() <= three["finite"].items()
    shown = run("bound", "-k", 3, "-n", 100).stdout
    assert all(x in shown for x in ("1/478.8", "PPZ", "1.58740", "Schöning", "1.33333", "1.50000"))
    assert_refused(run("bound", "-k", 3, "--delta", "2"), code=2)


@pytest.mark.slow
def test_plots(write, tmp_path):
    assert run("bound", "-k", 5, "--plot", tmp_path / "a.svg").returncode == 0
    assert "Moser–Scheder" in (tmp_path / "a.svg").read_text()
    path = write(first_ksat(True, 3, 20, 85))
    assert run("analyze", path, "--plot", tmp_path / "a.png").returncode == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    assert_refused(run("analyze", path, "--plot", path), ".svg or .png", code=2)
    script = "import sys; sys.modules['matplotlib'] = None; from dppsz_cli.cli import main; main()"
    command = [sys.executable, "-c", script, "bound", "-k", "3", "--plot", tmp_path / "b.svg"]
    assert b'pip install ".[plot]"' in subprocess.run(command, capture_output=True).stderr


@pytest.mark.slow
@settings(max_examples=40)
@given(ksat(8, [2, 3, 4]))
def test_analysis_equals_brute_force(clauses):
    solutions = [set(solution) for solution in reference.solutions(clauses)]
    assume(solutions)

    found = analyze(cnf_of(clauses), 1, 3, 0, 60, lambda text: None)

    assert (found.solutions, found.solutions_exact) == (len(solutions), True)
    assert set(found.frozen) == set.intersection(*solutions)
    assert sorted([*map(abs, found.frozen), *found.liquid]) == reference.variables_of(clauses)
    assert [s for s in solutions if s >= set(found.partial_assignment)] == [set(found.alpha)]
    assert len(found.partial_assignment) == math.ceil(math.log2(len(solutions)))


@pytest.mark.slow
def test_guesses_and_equation_1_equal_brute_force():
    clauses = first_ksat(True, 3, 5, 12)
    solutions, orders = reference.solutions(clauses), list(permutations(range(1, 6)))
    guesses = {tuple(a): [reference.guesses(clauses, a, s, 2) for s in orders] for a in solutions}

    found = analyze(cnf_of(clauses), 2, 1500, 0, 60, lambda text: None)

    assert len(solutions) > 2 and found.guesses[1].hash_exact
    assert found.guesses[1].uniform.mean == pytest.approx(
        mean(guesses[tuple(found.alpha)]), abs=0.1
    )
    success = sum(mean(2.0**-g for g in each) for each in guesses.values())
    assert found.success.probability == pytest.approx(success, rel=0.04)


@pytest.mark.slow
def test_analyze_as_a_user_would(write):
    path = write(first_ksat(True, 3, 30, 125))
    assert all(x in run("analyze", path).stdout for x in ("exact", "sampled", "Construct-a"))
    found = run_json("analyze", write(random_ksat(3, 150, 300, 0)), "-t", 0.3, "--tau", 2)
    assert found["solutions"] > 1 and not found["solutions_exact"] and len(found["guesses"]) == 2
    assert_refused(run("analyze", write(pigeonhole(3))), "unsatisfiable")
    assert_refused(run("analyze", write([[x] for x in range(1, 6000)])), "5,000 variables")


def cuts(vertex):
    """Every set of vertices below this one that each path to a leaf meets once."""
    choices = [[[child], *(cuts(child) if child.children else [])] for child in vertex.children]
    return [list(chain(*choice)) for choice in product(*choices)]


def paths(vertex):
    return [[vertex, *path] for child in vertex.children for path in paths(child)] or [[vertex]]


@pytest.mark.slow
@settings(max_examples=150)
@given(ksat(8, [2, 3, 3, 4], least_variables=3), st.integers(1, 3), st.data())
def test_the_six_properties_of_a_frozen_tree(clauses, depth, data):
    solutions, k = reference.solutions(clauses), max(map(len, clauses))
    frozen = set.intersection(*map(set, solutions)) if solutions else set()
    assume(frozen and k**depth <= 27)
    alpha, literal = set(data.draw(st.sampled_from(solutions))), min(frozen)

    root = construct_tree(dict(enumerate(clauses)), alpha, literal, depth)

    assert root.literal == literal and all(v.literal in alpha | {None} for v in root)
    assert all(len(vertex.children) <= k - 1 for vertex in root)
    for path in paths(root):
        labels = [vertex.literal for vertex in path if vertex.literal]
        assert len(set(labels)) == len(labels) and len(path) == depth + 1
    assert len({vertex.literal for vertex in root} - {None}) <= k**depth
    j = [clauses[index] for index in {vertex.clause for vertex in root} - {None}]
    assert len(j) <= k**depth
    for cut in cuts(root):
        a = {vertex.literal for vertex in cut} - {None}
        assert reference.implies(reference.restrict(j, a), literal)


@pytest.mark.slow
def test_tree_as_a_user_would(write):
    path = write([[1, 2], [-2], [3, 4]])
    assert "x1 = 1   clause 1: (1 2)" in run("tree", path, 1, "--depth", 2).stdout
    assert "v0 -> v1;" in run("tree", path, 1, "--dot").stdout
    [child] = run_json("tree", path, 1, "--depth", 2)["tree"]["children"]
    assert (child["literal"], child["clause"], child["children"][0]["literal"]) == (-2, 2, None)
    assert_refused(run("tree", path, 3), "variable 3 is liquid")
    assert_refused(run("tree", path, 9), "no variable 9", code=2)
    assert_refused(run("tree", write(pigeonhole(2)), 1), "unsatisfiable")


@pytest.mark.parametrize(
    ("kind", "digest"),
    [("random", "a01da3b45408"), ("planted", "89ef84d7ea4f"), ("unique", "72ef7f30df7d")],
)
def test_a_seed_gives_the_same_bytes(kind, digest):
    text = run("generate", kind, "-k", 3, "-n", 50, "--seed", 1).stdout
    assert hashlib.sha256(text.encode()).hexdigest()[:12] == digest
    assert {len(set(map(abs, clause))) for clause in CNF(from_string=text).clauses} == {3}


def test_random_and_planted():
    literals = random_formula(4, 6, 5000, 0)
    counts = [(literals[:, 3] == x).sum() for x in range(-6, 7) if x]
    assert literals.shape == (30_000, 4) and 2300 < min(counts) <= max(counts) < 2700
    assert is_satisfiable(planted_formula(3, 60, 10, 0).tolist())
    assert not is_satisfiable(random_formula(3, 60, 10, 0).tolist())
    assert_refused(run("generate", "random", "-k", 5, "-n", 4), code=2)


@pytest.mark.parametrize(("k", "n"), [(1, 4), (2, 12), (3, 3), (3, 90), (4, 30), (5, 16)])
def test_unique_has_one_solution(k, n):
    for seed in range(3):
        clauses = unique_formula(k, n, 2**k / 2, seed).tolist()
        with Solver(name="minisat22", bootstrap_with=clauses) as solver:
            assert [len(model) for model in solver.enum_models()] == [n]
        assert set(map(len, clauses)) == {k}


@pytest.mark.slow
def test_analyze_reports_the_inputs_and_the_chosen_order(write):
    clauses = shuffled(random_circuit(6, 60, 3), 3)
    found = run_json("analyze", write(clauses), "--tau", 2, "--samples", 20)
    assert found["numbering"] == "inputs" and 6 <= len(found["inputs"]) <= 16
    assert all(row["chosen"] <= len(found["inputs"]) for row in found["guesses"])
    assert found["guesses"][0]["chosen"] < found["guesses"][0]["uniform"]["mean"] / 2


@pytest.mark.parametrize("bits", [1, 2, 4])
def test_commutativity_fails_only_by_its_last_clause(bits):
    clauses = run_json("generate", "commutativity", "-n", bits, "--seed", 1)["clauses"]
    assert not is_satisfiable(clauses)
    if bits > 1:
        with Solver(bootstrap_with=sorted(clauses, key=len)[:-1]) as solver:
            assert sum(1 for _ in solver.enum_models()) == 4**bits


@pytest.mark.slow
def test_analyze_counts_what_no_tree_could_list(write):
    found = run_json(
        "analyze", write([[x, x + 1, x + 2] for x in range(1, 91, 3)]), "-t", 1, "--tau", 1
    )
    assert found["solutions"] == 7**30 and found["solutions_exact"]
