import random
from itertools import combinations

import pytest

from tests.circuits import gate_clauses, shuffled
from tests.simplify.support import (
    assert_near_misses_are_sound,
    assert_needed_to_refute,
    assert_steps_are_accepted,
    simplify,
)

pytestmark = pytest.mark.kernels
ONLY = ["congruence", "substitute"]


def twins(inputs, gates, seed, kinds=("and", "xor", "mux", "table")):
    """A circuit, a copy on the same inputs, and a clause that says that their last gates differ."""
    rng, clauses, n = random.Random(seed), [], inputs + gates
    for gate in range(inputs + 1, n + 1):
        kind = rng.choice(kinds)
        count = {"and": rng.randint(2, 5), "xor": rng.randint(2, 3)}.get(kind, 3)
        operands = [x * rng.choice((1, -1)) for x in rng.sample(range(gate - inputs, gate), count)]
        clauses += gate_clauses(rng, gate, operands, kind)
    copy = [[x + gates * (x // abs(x)) * (abs(x) > inputs) for x in clause] for clause in clauses]
    return [*clauses, *copy, [n, n + gates], [-n, -n - gates]]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["and", "xor", "mux", "table"])
def test_each_kind_of_gate_however_it_is_numbered(kind, tmp_path):
    clauses = shuffled(twins(6, 300, 1, [kind]), 2)
    assert simplify(clauses, ONLY, times=1)[1] is None
    assert_steps_are_accepted(clauses, ONLY, tmp_path / "proof")


def test_gates_that_turn_into_others():
    """Once 4 is 3, the choice between them is 3, and their XOR is false."""
    rng = random.Random(0)
    gates = [(3, [1, 2], "and"), (4, [2, 1], "and"), (6, [5, 3, 4], "mux"), (7, [6, 4], "xor")]
    clauses = [clause for gate in gates for clause in gate_clauses(rng, *gate)]
    assert simplify(clauses, ONLY, times=1)[1].names.tolist() == [1, 2, 3]


@pytest.mark.slow
def test_it_answers_what_the_search_cannot():
    assert_needed_to_refute(shuffled(twins(60, 6000, 1, ["xor", "mux"]), 1), "congruence")


@pytest.mark.parametrize("seed", range(3))
def test_near_misses(seed):
    assert_near_misses_are_sound(twins(5, 4, seed), ONLY)


@pytest.mark.slow
def test_gates_whose_hashes_collide_stay_apart():
    """Among 320,000 different gates, about a dozen pairs share a hash of 32 bits."""
    pairs = enumerate(combinations(range(1, 801), 2), 801)
    clauses = [c for gate, (x, y) in pairs for c in ([-gate, x], [-gate, y], [gate, -x, -y])]
    assert simplify(clauses, ["congruence"], times=1)[1].clauses == len(clauses)
