from collections import Counter, deque
from itertools import chain
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dppsz_cli.simplify import gauss
from tests.support import cnf_of, random_ksat

pytestmark = pytest.mark.slow


@settings(max_examples=300)
@given(st.integers(3, 14), st.integers(0, 10**6), st.sampled_from([0, 8, 400]), st.booleans())
def test_elimination_agrees_with_brute_force(rows, seed, fill, is_traced):
    cnf = cnf_of(random_ksat(3, 11, rows, seed))
    constraints = cnf.literals.reshape(-1, 3)
    values = np.arange(2**cnf.variables)[:, None] >> np.arange(cnf.variables) & 1
    truths = np.stack([values, 1 - values], axis=2).reshape(len(values), -1)
    models = truths[(truths[:, constraints].sum(axis=2) % 2).all(axis=1)]
    system = gauss.System(cnf, is_traced)
    with patch.object(gauss, "_MOST_FILL", fill):
        deque(chain(system.eliminate_sparse(), system.eliminate_dense()), maxlen=0)
    assert bool(system.contradiction) == (len(models) == 0)
    if system.contradiction:
        added = constraints[system.origins(system.contradiction.sources)]
        assert all(times % 2 == 0 for times in Counter(added.ravel() >> 1).values())
        assert len(added) > 0 or not is_traced
        return
    solution = system.solution()
    assert [solution[variable] for variable in range(cnf.variables)] in models[:, ::2].tolist()
    deque(system.reduce_dense(), maxlen=0)
    found = [clause for clauses, _ in system.short_consequences() for clause in clauses]
    assert all(models[:, clause].any(axis=1).all() for clause in found)
    if not is_traced:
        units = sorted(clause[0] for clause in found if len(clause) == 1)
        assert units == models.all(axis=0).nonzero()[0].tolist()
