"""SR as other tools write it."""

import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dppsz_cli
from dppsz_cli import InputError
from tests.support import DATA, first_ksat

pytestmark = pytest.mark.kernels
FAULTS = DATA / "faults"


@pytest.mark.parametrize(
    ("formula", "proof"), [("ramsey-3-3", "ramsey-3-3.sr"), ("pigeons-6", "pigeons-6-binary.sr")]
)
def test_it_is_verified_forwards_and_named_backwards(formula, proof):
    files = {"formula": FAULTS / f"{formula}.cnf", "proof": FAULTS / proof}
    assert dppsz_cli.verify(**files)
    with pytest.raises(InputError, match="in SR, which --core does not take"):
        dppsz_cli.verify(**files, core=True)


@pytest.mark.parametrize("proof", [(FAULTS / "pigeons-6.lsr").read_bytes(), b"\4\x8a\2\0"], ids=len)
def test_lsr_is_named(proof):
    with pytest.raises(InputError, match="in LSR"):
        dppsz_cli.verify(FAULTS / "pigeons-6.cnf", proof=io.BytesIO(proof))


def test_a_pivot_with_another_image_must_still_satisfy_the_lemma():
    """The identity maps every clause to itself, and so would justify anything."""
    assert not dppsz_cli.verify([[-1, 2], [-1, -2]], proof=io.StringIO("1 1 1 1 1 0\n0\n"))


LITERALS = st.integers(-5, 5).filter(bool)


@pytest.mark.slow
@settings(max_examples=300)
@given(
    seed=st.integers(0, 30), images=st.lists(st.tuples(LITERALS, LITERALS, LITERALS), max_size=5)
)
def test_no_such_proof_refutes_a_satisfiable_formula(seed, images):
    proof = "".join(f"{x} {x} {x} {x} {y} {z} {-y} 0\n" for x, y, z in images)
    assert not dppsz_cli.verify(first_ksat(True, 2, 5, 7, seed), proof=io.StringIO(f"{proof}0\n"))
