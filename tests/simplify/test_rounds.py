"""Each technique alone and all together, against python-sat and an outside proof checker."""

import random
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Solver

import dppsz_cli
from dppsz_cli.formats.drat import ProofWriter
from dppsz_cli.simplify import rounds
from dppsz_cli.simplify.log import Log
from dppsz_cli.simplify.store import Clauses
from tests.circuits import circuits, gate_clauses, miter, shuffled
from tests.support import (
    cnf_of,
    is_satisfiable,
    ksat,
    outside_proof,
    outsider_accepts,
    pigeonhole,
    random_ksat,
    satisfies,
)

pytestmark = pytest.mark.kernels
TECHNIQUES = [
    "sweep",
    "substitute",
    "probe_roots",
    "eliminate",
    "factor",
    "solve_parities",
    "pigeons",
]
LITTLE = 3 * 10**8  # ticks


def switch_off(patch, names):
    for name in names:
        if name == "pigeons":
            patch.setattr(rounds.Simplifier, "_count_pigeons", lambda *_: ())
        else:
            patch.setattr(rounds, name, lambda *_: ())


def simplify(clauses, only=None, proof=None, times=1):
    """The simplifier, and what it leaves: None for a refutation."""
    cnf = cnf_of(clauses)
    simplifier = rounds.Simplifier(proof and Log(proof), range(int(cnf.names.max()) + 1, 10**6))
    left = Clauses(cnf, np.zeros(cnf.clauses, np.int32))
    with pytest.MonkeyPatch.context() as patch:
        switch_off(patch, [name for name in TECHNIQUES if only and name not in only])
        for _ in range(times):
            steps = simplifier.run(left, 0)
            with pytest.raises(StopIteration) as end:
                while True:
                    next(steps)
            if end.value.value is None:
                return simplifier, None
            left = end.value.value[0]
    return simplifier, left.cnf


def parities(n, rows, seed):
    rng = random.Random(seed)
    scopes = [rng.sample(range(1, n + 1), rng.choice((3, 3, 4, 5))) for _ in range(rows)]
    return [
        c for x, *rest in scopes for c in gate_clauses(rng, x * rng.choice((1, -1)), rest, "xor")
    ]


def colouring(nodes, colours, density, seed):
    rng = random.Random(seed)
    rows = [[node * colours + colour + 1 for colour in range(colours)] for node in range(nodes)]
    edges = [pair for pair in combinations(rows, 2) if rng.random() < density]
    return rows + [[-x, -y] for a, b in edges for x, y in zip(a, b, strict=True)]


SEEDS = st.integers(0, 10**6)
FORMULAS = st.one_of(
    ksat(30, [2, 3, 3, 4], least_variables=5),
    circuits(st.integers(2, 8), 40),
    st.builds(miter, st.integers(3, 7), st.integers(3, 25), SEEDS, st.booleans()),
    st.builds(parities, st.integers(8, 14), st.integers(4, 14), SEEDS),
    st.builds(colouring, st.integers(4, 9), st.integers(2, 5), st.floats(0.4, 1), SEEDS),
)


@pytest.mark.parametrize("only", [*([name] for name in TECHNIQUES), None], ids=str)
@settings(max_examples=70)
@given(FORMULAS, st.integers(1, 3), st.lists(st.integers(-4, 4).filter(bool), max_size=2))
def test_the_verdict_stays_and_models_are_rebuilt(only, clauses, times, assumed):
    clauses = clauses + [[x] for x in assumed]
    simplifier, left = simplify(clauses, only, times=times)
    with Solver(
        name="minisat22", bootstrap_with=[[]] if left is None else left.as_formula()
    ) as solver:
        assert solver.solve() == is_satisfiable(clauses)
        if solver.get_status():
            values = simplifier.rebuild(np.isin(left.names, solver.get_model()))
            assert satisfies((cnf_of(clauses).names * np.where(values, 1, -1)).tolist(), clauses)


@pytest.mark.parametrize("only", [*([name] for name in TECHNIQUES[:5]), None], ids=str)
@settings(max_examples=50)
@given(FORMULAS, st.integers(1, 3))
def test_an_outside_checker_accepts_the_steps(only, tmp_path, clauses, times):
    rng = random.Random(0)
    with Solver(name="minisat22", bootstrap_with=clauses) as solver:
        while solver.solve():
            clauses = [*clauses, [-x for x in rng.choices(solver.get_model(), k=3)]]
            solver.add_clause(clauses[-1])
    proof = ProofWriter(tmp_path / "proof", binary=False)
    _, left = simplify(clauses, only, proof, times)
    if left is not None:
        steps = outside_proof(list(left.as_formula())).splitlines(keepends=True)
        proof.write("".join(step for step in steps if step[0] != "d").encode())
    proof.refute()
    proof.close()
    assert outsider_accepts(clauses, (tmp_path / "proof").read_text())


def test_each_technique_does_its_work():
    cycle = [[-1, 2], [-2, -3], [3, 1], [1, 4, 5], [-2, -4, 5]]
    assert simplify(cycle, ["substitute"])[1].variables == 3
    failing = [[-1, 2], [-1, 3], [-2, -3, 4], [-2, -3, -4], [1, 5, 6]]
    assert [5, 6] in simplify(failing, ["probe_roots"])[1].as_formula()
    assert simplify([[x, x + 1, -x - 2] for x in range(1, 50)], ["eliminate"])[1].clauses == 0
    grid = [[a, b] for a, b in product(range(1, 7), range(7, 13))]
    assert simplify(grid, ["factor"])[1].clauses == 12


def test_subsumption_and_strengthening():
    core = random_ksat(5, 10, 150, 1)
    others = [min(set(range(1, 11)) - set(map(abs, clause))) for clause in core]
    padded = core + [[*clause, x] for clause, x in zip(core, others, strict=True)]
    split = [[*clause, y] for clause, x in zip(core, others, strict=True) for y in (x, -x)]
    for clauses in (padded, split):
        left = simplify(clauses, ["eliminate"])[1]
        assert left is None or len(left.literals) <= sum(map(len, core))


def tseitin(nodes):
    import cnfgen
    import networkx

    graph = cnfgen.Graph.from_networkx(networkx.random_regular_graph(4, nodes, 1))
    return [list(clause) for clause in cnfgen.TseitinFormula(graph).clauses()]


@pytest.mark.parametrize(
    ("technique", "formula"),
    [
        ("solve_parities", lambda: shuffled(tseitin(120), 1)),
        ("pigeons", lambda: shuffled(pigeonhole(16), 1)),
        ("pigeons", lambda: colouring(30, 12, 0.9, 1)),
        ("sweep", lambda: miter(40, 1500, 3, is_faithful=True)),
    ],
)
def test_it_answers_what_the_search_cannot(technique, formula, monkeypatch):
    clauses = formula()
    assert dppsz_cli.solve(clauses, engine="learn", ticks=LITTLE).status == "UNSATISFIABLE"
    switch_off(monkeypatch, [technique])
    assert dppsz_cli.solve(clauses, engine="learn", ticks=LITTLE).status == "UNKNOWN"


def test_a_round_stops_at_a_limit():
    clauses = miter(40, 8000, 3, is_faithful=True)
    results = [dppsz_cli.solve(clauses, engine="learn", ticks=t * 10**7) for t in (3, 7)]
    assert results[0].statistics == results[1].statistics  # both are in the first round
    assert results[0].ticks < results[1].ticks < 10**8
