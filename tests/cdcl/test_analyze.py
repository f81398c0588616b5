"""Decision 1 implies 4 and then 5, and decision 2 leads to a conflict in which 5 takes part."""

import pytest

from tests.cdcl.support import after_one_conflict
from tests.support import switched_off

pytestmark = pytest.mark.kernels
CLAUSES = [[-1, 4], [-4, 5], [-2, -5, 3], [-2, -5, -3], [1, 6, 7]]


@pytest.mark.parametrize("is_on", [True, False])
def test_the_focused_mode_bumps_the_reasons_of_the_learned_clause(is_on):
    with switched_off(*([] if is_on else ["bump-reasons"])):
        solver = after_one_conflict(CLAUSES, [1, 2]).solver
    stamps = dict(enumerate(solver.order.queue["stamp"].tolist(), 1))
    assert not solver.counters.stable and stamps[5] > stamps[7] > stamps[1]
    assert (stamps[4] > stamps[7]) == is_on
