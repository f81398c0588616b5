import pytest

import dppsz_cli
from tests.support import (
    satisfies,
)

pytestmark = pytest.mark.kernels


@pytest.mark.parametrize("engine", ["dppsz", "guided"])
def test_a_tree_deeper_than_the_stack_has_room(engine):
    clauses = [[x, x + 1] for x in range(1, 2400, 2)]
    assert satisfies(dppsz_cli.solve(clauses, engine=engine).model, clauses)


@pytest.mark.parametrize("engine", ["dppsz", "guided"])
@pytest.mark.parametrize("place", [0, 63, 64, 511, 512, 1023])
def test_no_lane_is_lost_at_the_edge_of_a_word(engine, place):
    """Each clause rules out one assignment, and one clause is missing."""
    clauses = [[x if row >> x - 1 & 1 else -x for x in range(1, 11)] for row in range(1024)]
    missing = clauses.pop(place)
    assert list(dppsz_cli.models(clauses, engine=engine)) == [[-x for x in missing]]
