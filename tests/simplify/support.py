"""Running techniques alone, and judging them by python-sat and an outside proof checker."""

import random
from itertools import combinations
from unittest.mock import patch

import numpy as np
from hypothesis import strategies as st
from pysat.solvers import Solver

import dppsz_cli
from dppsz_cli.formats.proofs.writer import ProofWriter
from dppsz_cli.formats.results.answer import literals_of
from dppsz_cli.simplify import workspace
from dppsz_cli.simplify.clauses import Clauses
from dppsz_cli.simplify.log import Log
from dppsz_cli.simplify.rounds import Simplifier
from dppsz_cli.simplify.store import new_store
from tests.circuits import circuits, gate_clauses, miter
from tests.support import (
    cnf_of,
    finish,
    is_satisfiable,
    ksat,
    outside_proof,
    outsider_accepts,
    satisfies,
    switched_off,
)

TECHNIQUES = [
    "unread",
    "congruence",
    "sweep",
    "substitute",
    "eliminate",
    "factor",
    "parity",
    "pigeons",
]
LITTLE = 3 * 10**8  # ticks


def simplify(clauses, only=TECHNIQUES, proof=None, times=2):
    """The simplifier, and what the opening and the rounds after it leave: None for a refutation."""
    cnf = cnf_of(clauses)
    new_names = range(int(cnf.names.max()) + 1, 10**6)
    simplifier, left = (
        Simplifier(proof and Log(proof, new_names[1::2]), new_names[::2], cnf.variables),
        Clauses.all_irredundant(cnf),
    )
    with switched_off(*set(TECHNIQUES) - set(only)):
        for _ in range(times):
            if not (outcome := finish(simplifier.run(left, 0))):
                return simplifier, None
            left = outcome[0]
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


def tseitin(nodes):
    import cnfgen
    import networkx

    graph = cnfgen.Graph.from_networkx(networkx.random_regular_graph(4, nodes, 1))
    return [list(clause) for clause in cnfgen.TseitinFormula(graph).clauses()]


def assert_sound(clauses, only, times=2):
    """The verdict stays, and a model is rebuilt."""
    simplifier, left = simplify(clauses, only, times=times)
    with Solver(
        name="minisat22", bootstrap_with=[[]] if left is None else left.as_formula()
    ) as solver:
        assert solver.solve() == is_satisfiable(clauses)
        if solver.get_status():
            values = simplifier.extension.extend(
                left.names, np.isin(left.names, solver.get_model())
            )
            assert satisfies(literals_of(values[1:]), clauses)


def assert_near_misses_are_sound(clauses, only, every=1):
    """Each lacks one clause, or has one literal flipped."""
    for at in range(0, len(clauses), every):
        first, *rest = clauses[at]
        for changed in ([], [[-first, *rest]]):
            assert_sound(clauses[:at] + changed + clauses[at + 1 :], only)


def assert_needed_to_refute(clauses, *techniques):
    options = {"engine": "learn", "ticks": LITTLE, "symmetry": False}
    assert dppsz_cli.solve(clauses, **options).status == "UNSATISFIABLE"
    with switched_off(*techniques):
        assert dppsz_cli.solve(clauses, **options).status == "UNKNOWN"


def assert_steps_are_accepted(clauses, only, path, times=2):
    """Of unsatisfiable clauses. An outside solver finishes the proof."""
    proof = ProofWriter(path, binary=False)
    _, left = simplify(clauses, only, proof, times)
    if left is not None:
        steps = outside_proof(list(left.as_formula())).splitlines(keepends=True)
        proof.write("".join(step for step in steps if step[0] != "d").encode())
    proof.refute()
    proof.close()
    assert outsider_accepts(clauses, path.read_text())


def cramped(room):
    """Each store starts with room for only so many more clauses."""

    def new_cramped_store(*arguments):
        store = new_store(*arguments)
        return store._replace(tags=store.tags[: store.counters.clauses + room])

    return patch.object(workspace, "new_store", new_cramped_store)
