"""Decisions 1, 2 and 3 lead to a conflict on 9, in which 5 and 6 of the second level take part."""

import pytest

from tests.cdcl.support import first_lemma

pytestmark = pytest.mark.kernels


def lemma(reasons, *others):
    conflict = [[-3, -5, -6, *others, sign * 9] for sign in (1, -1)]
    return first_lemma([[-1, 7], [-2, 4], *reasons, *conflict], [1, 2, 3])


def test_the_literals_of_a_level_give_way_to_its_implication_point():
    assert lemma([[-4, 5], [-4, 6]]) == {-3, -4}


def test_a_literal_of_another_level_must_follow_from_the_clause():
    reasons = [[-4, 5], [-4, -7, 6]]
    assert lemma(reasons, -1) == {-3, -4, -1}
    assert lemma(reasons) == {-3, -5, -6}
