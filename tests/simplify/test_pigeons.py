from itertools import combinations, product
from math import dist

import pytest

import dppsz_cli
from dppsz_cli.formats.proofs.writer import ProofWriter
from tests.circuits import shuffled
from tests.simplify.support import (
    LITTLE,
    assert_near_misses_are_sound,
    assert_needed_to_refute,
    colouring,
    simplify,
)
from tests.support import outsider_accepts, pigeonhole

pytestmark = pytest.mark.kernels


@pytest.mark.slow
def test_it_answers_what_the_search_cannot():
    assert_needed_to_refute(shuffled(pigeonhole(16), 1), "pigeons")
    assert_needed_to_refute(colouring(30, 12, 0.9, 1), "pigeons")


def test_near_misses():
    assert simplify(pigeonhole(4), ["pigeons"])[1] is None
    assert_near_misses_are_sound(pigeonhole(4), ["pigeons"])


def mutilated_chessboard(side):
    cells = set(product(range(side), repeat=2)) - {(0, 0), (side - 1, side - 1)}
    dominoes = [(a, b) for a, b in combinations(sorted(cells), 2) if dist(a, b) == 1]
    covers = [[x for x, domino in enumerate(dominoes, 1) if cell in domino] for cell in cells]
    return covers + [[-x, -y] for cover in covers for x, y in combinations(cover, 2)]


@pytest.mark.parametrize(
    "clauses", [pigeonhole(6), mutilated_chessboard(6), colouring(9, 5, 0.9, 1)], ids=len
)
def test_an_outside_checker_accepts_the_proof(clauses, tmp_path):
    proof, clauses = ProofWriter(tmp_path / "p", binary=False), shuffled(clauses, 1)
    assert simplify(clauses, ["pigeons"], proof)[1] is None
    proof.refute()
    proof.close()
    assert outsider_accepts(clauses, (tmp_path / "p").read_text())


@pytest.mark.slow
def test_a_proof_that_is_too_large_is_left_out(tmp_path):
    options = {"engine": "learn", "proof": tmp_path / "p", "ticks": LITTLE}
    assert dppsz_cli.solve(pigeonhole(14), **options).status == "UNSATISFIABLE"
    assert dppsz_cli.verify(pigeonhole(14), proof=tmp_path / "p")
    result = dppsz_cli.solve(pigeonhole(70), **options)
    assert result.status == "UNKNOWN" and "pigeons refute the formula" in result.notes[0]
