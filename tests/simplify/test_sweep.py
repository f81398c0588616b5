import pytest

from tests.circuits import miter
from tests.simplify.support import (
    assert_near_misses_are_sound,
    assert_needed_to_refute,
    assert_sound,
)

pytestmark = pytest.mark.kernels


def test_it_answers_what_the_search_cannot():
    assert_needed_to_refute(miter(40, 1500, 3, is_faithful=True), "sweep")


def test_near_misses():
    assert_near_misses_are_sound(miter(4, 5, 1, is_faithful=True), ["sweep", "substitute"])


def test_gates_that_differ_on_one_input_in_a_billion():
    wide = [[31, *range(-30, 0)], *([-31, x] for x in range(1, 31))]
    assert_sound([*wide, [31, 32], [31, -32]], ["sweep", "substitute"])
