"""Formulas and lemmas that could leave a count in the cache that is too low."""

import random
from contextlib import contextmanager
from itertools import product
from unittest.mock import patch

import numpy as np
from pysat.solvers import Solver

from dppsz_cli.engines.components import prepare, state
from dppsz_cli.engines.components.decisions import new_decision_stack
from tests.support import random_ksat


def islands(seed):
    """A loose part, and small ones that one value of a hub refutes, though not by propagation."""
    rng, hubs = random.Random(seed), (17, 18, 19)
    clauses = [*random_ksat(3, 10, 8, seed), *([x, *rng.sample(hubs, 2)] for x in (1, 2, 3))]
    for hub, first in ((17, 11), (18, 14)):
        rows, sign = product(*((x, -x) for x in range(first, first + 3))), rng.choice((1, -1))
        clauses += [[sign * hub, *row] for row in rows if rng.random() < 0.95]
    return clauses


@contextmanager
def with_random_lemmas(seed):
    """The counter starts unsimplified, and with implied clauses as if it had learned them."""

    def learned_stepper(cnf):
        rng, lemmas = random.Random(seed), []
        cnf = cnf._replace(names=np.arange(1, cnf.variables + 1, dtype=np.int32))  # gates have none
        with Solver(name="minisat22", bootstrap_with=cnf.as_formula()) as oracle:
            for _ in range(200 * (cnf.variables > 4)):
                variables = rng.sample(range(cnf.variables), rng.choice((3, 4)))
                lemma = np.array([2 * x + rng.getrandbits(1) for x in variables], np.uint32)
                lemmas += [lemma] * (not oracle.solve((-cnf.to_dimacs(lemma)).tolist()))
        ends = cnf.starts[-1] + np.cumsum([0, *map(len, lemmas)], dtype=np.uint32)
        literals = np.concatenate([cnf.literals, *lemmas])
        return new_decision_stack(
            cnf._replace(literals=literals, starts=np.append(cnf.starts, ends[1:]))
        )

    with (
        patch.object(state, "new_decision_stack", learned_stepper),
        patch.object(prepare.Preparation, "_reduce", lambda _: ()),
    ):
        yield
