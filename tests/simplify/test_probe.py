import pytest

from tests.simplify.support import assert_near_misses_are_sound, simplify

pytestmark = pytest.mark.kernels


FAILING = [[-1, 2], [-1, 3], [-2, -3, 4], [-2, -3, -4]]


def test_a_failed_literal_is_false():
    assert [5, 6] in simplify([*FAILING, [1, 5, 6]], ["probe_roots"])[1].as_formula()


def test_near_misses():
    forcing = [[1, x, y] for x in (5, -5) for y in (6, -6)]
    assert_near_misses_are_sound(FAILING + forcing, ["probe_roots"])
