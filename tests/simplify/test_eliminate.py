import pytest

from tests.circuits import miter
from tests.simplify.support import assert_near_misses_are_sound, simplify

pytestmark = pytest.mark.kernels


def test_a_chain_goes():
    assert simplify([[x, x + 1, -x - 2] for x in range(1, 50)], ["eliminate"])[1].clauses == 0


def test_near_misses():
    """With a clause less, a gate is none, and its other clauses must be resolved too."""
    assert_near_misses_are_sound(miter(3, 4, 1, is_faithful=True), ["eliminate"])
