import pytest

from tests.simplify.support import assert_near_misses_are_sound, simplify

pytestmark = pytest.mark.kernels


def test_a_cycle_becomes_one_variable():
    cycle = [[-1, 2], [-2, -3], [3, 1], [1, 4, 5], [-2, -4, 5]]
    assert simplify(cycle, ["substitute"])[1].variables == 3


def test_near_misses():
    assert_near_misses_are_sound([[-1, 2], [-2, -3], [3, 1], [1, -3], [-2, 3]], ["substitute"])
