"""Decisions 1, 2 and 3 lead to a conflict on 9. Shrinking cannot help, since 5 rests on 1."""

import pytest

from tests.cdcl.support import first_lemma

pytestmark = pytest.mark.kernels
CAUSES = [[-2, 4], [-1, -2, 5]]
CONFLICT = [[-3, -4, -5, -6, 9], [-3, -4, -5, -6, -9]]


@pytest.mark.parametrize("reasons", [[[-5, 6]], [[-4, 7], [-5, -7, 8], [-8, 6]]])
def test_a_literal_that_the_others_imply_is_dropped(reasons):
    assert first_lemma(CAUSES + reasons + CONFLICT, [1, 2, 3]) == {-3, -4, -5}


@pytest.mark.parametrize("reasons", [[[-1, -4, 6]], [[-2, 7], [-5, -7, 6]]])
def test_one_that_rests_on_a_decision_outside_the_clause_stays(reasons):
    assert first_lemma(CAUSES + reasons + CONFLICT, [1, 2, 3]) == {-3, -4, -5, -6}
