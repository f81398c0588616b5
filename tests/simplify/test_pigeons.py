import pytest

from tests.circuits import shuffled
from tests.simplify.support import (
    assert_near_misses_are_sound,
    assert_needed_to_refute,
    colouring,
    simplify,
)
from tests.support import (
    pigeonhole,
)

pytestmark = pytest.mark.kernels


def test_it_answers_what_the_search_cannot():
    assert_needed_to_refute(shuffled(pigeonhole(16), 1), "pigeons")
    assert_needed_to_refute(colouring(30, 12, 0.9, 1), "pigeons")


def test_near_misses():
    assert simplify(pigeonhole(4), ["pigeons"])[1] is None
    assert_near_misses_are_sound(pigeonhole(4), ["pigeons"])
