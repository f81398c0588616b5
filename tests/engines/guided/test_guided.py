import pytest

import dppsz_cli
from dppsz_cli.study.generators import random_formula
from tests.support import (
    pigeonhole,
)

pytestmark = pytest.mark.kernels


def test_inherited_weights_keep_the_tree_small():
    """One pass from equal weights would take over 150,000 nodes here."""
    result = dppsz_cli.solve(random_formula(3, 260, 4.4, 2001).tolist(), engine="guided")
    assert result.status == "UNSATISFIABLE" and result.statistics["nodes"] < 80_000


def test_a_refutable_formula_that_lacks_one_clause():
    """Sweeps end early and leave clauses out, which must neither lose a model nor make one up."""
    clauses = pigeonhole(5)
    assert dppsz_cli.solve(clauses, engine="guided").status == "UNSATISFIABLE"
    for at in range(len(clauses)):
        found = dppsz_cli.count(clauses[:at] + clauses[at + 1 :], engine="guided").count
        assert found == (120 if at < 6 else 24)
