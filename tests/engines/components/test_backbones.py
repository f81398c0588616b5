import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dppsz_cli.engines.components.backbones import find_backbones, find_defined
from tests.circuits import circuits
from tests.support import brute_force_models, cnf_of, finish, ksat

pytestmark = pytest.mark.kernels
CLAUSES = ksat(12, [2, 3, 4], least_variables=4) | circuits(st.integers(2, 5), 7, 4)


@pytest.mark.slow
@settings(max_examples=200)
@given(CLAUSES, st.integers(0, 2**12 - 1))
def test_backbones_and_definitions_equal_brute_force(clauses, mask):
    cnf = cnf_of(clauses)
    models = np.unique(brute_force_models(clauses, int(cnf.names.max()))[:, cnf.names - 1], axis=0)
    backbones = finish(find_backbones(cnf, 10**9))
    if not len(models):
        assert backbones is None
        return
    always = np.column_stack([models.all(axis=0), ~models.any(axis=0)]).ravel()
    assert sorted(backbones) == always.nonzero()[0].tolist()
    is_given = mask >> np.arange(cnf.variables) & 1 == 1

    def rows(also):
        return len(
            {row.tobytes() for row in models[:, is_given | (np.arange(cnf.variables) == also)]}
        )

    expected = [rows(variable) == rows(-1) for variable in range(cnf.variables)]
    assert finish(find_defined(cnf, is_given, 10**9)).tolist() == expected
