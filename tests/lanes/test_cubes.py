import numpy as np

from dppsz_cli.lanes.cubes import Cubes

DEPTHS, SIZES, TAILS = np.array([3, 3, 2, 1]), np.array([3, 1, 1, 1]), np.array([1, 3, 4, 5, 2, 0])


def test_tails_and_back():
    cubes = Cubes.from_tails(DEPTHS, SIZES, TAILS, 0)
    assert [path.tolist() for path in cubes] == [[0], [1, 2], [1, 3, 5], [1, 3, 4]]
    assert [part.tolist() for part in cubes.tails()] == [SIZES.tolist(), TAILS.tolist()]


def test_halves_have_equal_measure():
    cubes = Cubes.from_tails(DEPTHS, SIZES, TAILS, 0)
    assert [part.measure for part in (cubes, *cubes.halves())] == [1, 0.5, 0.5]


def test_a_path_that_sets_a_variable_both_ways():
    assert not Cubes.from_tails(DEPTHS, SIZES, TAILS, 0).repeat_a_variable()
    assert Cubes.from_tails(DEPTHS[:1], SIZES[:1], np.array([1, 3, 0]), 0).repeat_a_variable()
