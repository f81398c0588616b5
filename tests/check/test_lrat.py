import io
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dppsz_cli
from tests.support import first_ksat, is_satisfiable, outside_proof, pigeonhole, varint

pytestmark = pytest.mark.kernels
SQUARE = [[1, 2], [1, -2], [-1, 2], [-1, -2]]


def with_hints(clauses, drup):
    """LRAT from DRUP, by plain unit propagation."""
    known, lines, number = dict(enumerate(clauses, 1)), [], len(clauses)
    for line in [*drup.splitlines(), "0"]:
        lemma = [int(word) for word in line.removeprefix("d").split()[:-1]]
        if line.startswith("d"):
            continue
        true, hints, conflict = {-x for x in lemma}, [], False
        while not conflict:
            for hint, clause in known.items():
                if len(left := {x for x in clause if -x not in true}) < 2 and not left & true:
                    hints.append(hint)
                    true |= left
                    if conflict := not left:
                        break
        number += 3
        known[number] = lemma
        lines.append(" ".join(map(str, [number, *lemma, 0, *hints, 0])))
    return "\n".join(lines) + "\n"


def to_binary(text):
    encoded = b""
    for words in map(str.split, text.splitlines()):
        mark, numbers = (b"d", words[2:]) if words[1] == "d" else (b"a", words)
        encoded += mark + b"".join(varint(int(word)) for word in numbers)
    return encoded


def verdicts(clauses, text):
    forms = (io.StringIO(text), io.BytesIO(to_binary(text)))
    return {dppsz_cli.verify(clauses, proof=form).verified for form in forms}


@pytest.mark.parametrize("clauses", [pigeonhole(5), first_ksat(False, 3, 50, 230)], ids=len)
def test_valid_proofs_are_verified(clauses):
    proof = with_hints(clauses, outside_proof(clauses))
    assert verdicts(clauses, proof) == {True}
    assert verdicts(clauses, f"{len(clauses)} d 0\n{proof}") == {True}
    assert verdicts(clauses, f"{len(clauses)} d 1 2 3 4 5 6 7 8 9 0\n{proof}") == {False}
    assert verdicts(clauses, proof[: proof.index("\n", len(proof) // 2)]) == {False}


@pytest.mark.parametrize(
    ("proof", "holds"),
    [
        ("5 1 0 1 2 0\n5 d 1 2 0\n6 0 5 3 4 0\n", True),
        ("5 1 0 1 0\n6 0 5 3 4 0\n", False),
        ("5 1 0 1 2 0\n6 0 5 3 7 0\n", False),
        ("5 1 0 1 2 0\n5 d 3 0\n6 0 5 3 4 0\n", False),
        ("5 900 0 0\n6 -900 1 0 -5 1 2 0\n7 0 5 6 3 4 0\n", True),  # RAT on a new variable
        ("5 900 0 0\n6 -900 1 0 0\n7 0 5 6 3 4 0\n", False),
        (f"{2**40} 1 0 1 2 0\n{2**41} 0 {2**40} 3 4 0\n", True),
    ],
)
def test_hints_deletions_and_rat(proof, holds):
    assert verdicts(SQUARE, proof) == {holds}


@pytest.mark.slow
@settings(max_examples=100)
@given(st.integers(0, 10**6))
def test_no_proof_refutes_a_satisfiable_formula(seed):
    rng, clauses = random.Random(seed), first_ksat(False, 3, 8, 40, seed)
    proof = with_hints(clauses, outside_proof(clauses))
    while not is_satisfiable(clauses):
        rng.choice(clauses)[rng.randrange(3)] *= -1
    assert verdicts(clauses, proof) == {False}


def test_only_a_deletion_may_have_the_number_zero():
    square, lemmas = [[1, 2], [1, -2], [-1, 2], [-1, -2]], "5 1 0 1 2 0\n6 0 5 3 4 0\n"
    assert dppsz_cli.verify(square, proof=io.StringIO(f"0 d 0\n{lemmas}"))
    assert not dppsz_cli.verify(square, proof=io.StringIO(f"0 d 2 0\n{lemmas}"))
    refused = dppsz_cli.verify(square, proof=io.StringIO(f"0 d 0\n0 1 0 1 2 0\n{lemmas}"))
    assert "is not text LRAT" in refused.reason
