import random
from itertools import combinations

import pytest

from tests.circuits import gate_clauses, miter, shuffled
from tests.simplify.support import (
    assert_near_misses_are_sound,
    assert_needed_to_refute,
    assert_sound,
    assert_steps_are_accepted,
    simplify,
    tseitin,
)
from tests.support import is_satisfiable

pytestmark = pytest.mark.kernels


@pytest.mark.slow
def test_it_answers_what_the_search_cannot():
    assert_needed_to_refute(miter(40, 1500, 3, is_faithful=True), "sweep")


@pytest.mark.slow
def test_near_misses():
    assert_near_misses_are_sound(miter(4, 5, 1, is_faithful=True), ["sweep", "substitute"])


def test_gates_that_differ_on_one_input_in_a_billion():
    wide = [[31, *range(-30, 0)], *([-31, x] for x in range(1, 31))]
    assert_sound([*wide, [31, 32], [31, -32]], ["sweep", "substitute"])


@pytest.mark.parametrize("wide", [1, -1, 2, -2])
def test_an_implication_is_no_equivalence(wide):
    """One AND has an input more than the other, and they differ on one assignment in a million."""
    narrow, inputs = 3 - abs(wide), list(range(3, 23))
    clauses = [[wide, *(-x for x in inputs)], [narrow, *(-x for x in inputs[1:])]]
    clauses += [[-wide, x] for x in inputs] + [[-narrow, x] for x in inputs[1:]]
    left = simplify(clauses, ["sweep"])[1]
    assert is_satisfiable([*left.as_formula(), [narrow], [-wide]])


@pytest.mark.parametrize(("x", "y"), [(1, 2), (1, -2), (-1, 2), (-1, -2)])
def test_a_direction_that_is_given_up_merges_nothing(x, y):
    """One direction is a clause, and the other a Tseitin formula that is too hard."""
    hard = [[z + 2 * (z // abs(z)) for z in clause] for clause in tseitin(30)]
    left = simplify([[-x, y], *([x, -y, *clause] for clause in hard)], ["sweep"])[1]
    assert {x, -y} not in map(set, left.as_formula())


def test_an_equivalence_that_no_gate_shows():
    """The clauses are the resolvents that eliminating the XOR's helpers would leave."""
    hidden = [[s, -2 * s, a, b] for s in (1, -1) for a in (3, -3) for b in (4, -4)]
    left = simplify([*hidden, [1, 5, 6], [-2, -5, 6]], ["sweep", "substitute"])[1]
    assert 2 not in left.names


@pytest.mark.slow
def test_inverses_in_bit_vectors_are_unique(tmp_path):
    """If a + b and a + c are 0, then b is c. Each bit needs the carries of the one below."""
    rng, clauses, differences = random.Random(0), [[-4], [-5]], []
    for base in range(0, 6 * 300, 6):
        a, b, c, carry_b, carry_c, differs = range(base + 1, base + 7)
        for x, carry in ((b, carry_b), (c, carry_c)):
            clauses += gate_clauses(rng, a, [x, carry], "xor")
            pairs = combinations((a, x, carry), 2)
            clauses += [[s * (carry + 6), -s * p, -s * q] for p, q in pairs for s in (1, -1)]
        clauses += gate_clauses(rng, differs, [b, c], "xor")
        differences.append(-differs)
    clauses = shuffled([*clauses, differences], 1)
    assert simplify(clauses, ["sweep", "substitute"], times=5)[1] is None
    assert_steps_are_accepted(clauses, ["sweep", "substitute"], tmp_path / "proof")
