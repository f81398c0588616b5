"""Damaged input for every reader: the result is an answer or a typed error.

With FUZZ_SECONDS set, the tests share that time, on fresh examples.
"""

import hashlib
import io
import os
import time
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dppsz_cli
from dppsz_cli import DppszError
from dppsz_cli.formats.formulas.icnf import read_steps
from dppsz_cli.formats.results.answer import parse_claim
from dppsz_cli.formula import Formula
from dppsz_cli.tasks.verify import verify_claim
from tests.aigs import random_design
from tests.support import DATA, dimacs, is_satisfiable, satisfies, untidy, varint

pytestmark = pytest.mark.kernels
TOKENS = [
    *b"0 1 -1 2 -2 3 -3 5 -0 + - 40 99999 4294967297 1e9 1/0 .5 2**9 c d a p v s t x i o".split(),
    *b"cnf show ind weight weights wmc pmc SAT SATISFIABLE".split(),
    *b"{ } [ ] , null memo cubes true %".split(),
    *(b" ", b"\n", b"\r", b"\0", b"\x80", b"\xff", b"\xef\xbb\xbf", b"\xff\xfe", b"9" * 5000),
]
REFUTABLE = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
LRAT = [[5, 1, 0, 1, 2, 0], [6, 0, 5, 3, 4, 0]]
CHECKPOINTS = DATA / "checkpoints"


@st.composite
def damaged(draw, *samples):
    data = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(0, 4))):
        start = draw(st.integers(0, len(data)))
        end = start + draw(st.sampled_from([0, 0, 1, 1, 2, 9, 10**6]))
        pieces = draw(st.lists(st.sampled_from(TOKENS) | st.binary(max_size=2), max_size=4))
        data = data[:start] + draw(st.sampled_from([b"", b" "])).join(pieces) + data[end:]
    return data


def formulas(data, _):
    text = data.draw(
        damaged(dimacs(REFUTABLE).encode(), b"c x\np cnf 3 3\n1 -2\n3 0 2 0\nx1 -2 3 3 0\n%\n0\n")
    )
    result = dppsz_cli.solve(io.BytesIO(text), relaxed=data.draw(st.booleans()))
    assert result.status != "UNKNOWN"


def circuits(data, _):
    design = random_design(rng := data.draw(st.randoms()), data.draw(st.integers(0, 2)))
    design.symbols = "o0 y[1]\nc\n" * len(design.outputs[:1])
    text = data.draw(damaged(design.binary(), design.ascii(rng)))
    found = dppsz_cli.bmc(io.BytesIO(text), frames=3)
    assert found or found.frames == 3
    assert bool(dppsz_cli.solve(io.BytesIO(text))) == bool(found)


def directives(data, _):
    samples = (
        b"c t pwmc\nc p show 1 2 0\nc p weight 1 0.5 0\nc p weight -1 3/2 0\n",
        b"c ind 1 3 0 c in\nc MUST MULTIPLY BY 2**3 0\nc weights 1 2 3 4 5 6\n",
    )
    text = b"p cnf 3 1\n1 2 3 0\n" + data.draw(damaged(*samples))
    assert dppsz_cli.count(io.BytesIO(text)).count is not None


def icnf(data, _):
    text = data.draw(damaged(b"p inccnf\n1 2 0\na -1 0\n-2 3 0 a 1\n-3 0\n"))
    size = data.draw(st.integers(1, 9))

    def steps(pieces):
        return [(is_call, x) for is_call, own in read_steps(pieces, 1) for x in own.tolist()]

    assert steps([text]) == steps(text[at : at + size] for at in range(0, len(text), size))


def check_proof(data, *samples):
    clauses = data.draw(st.sampled_from([REFUTABLE, REFUTABLE[1:], []]) | untidy(3))
    proof = io.BytesIO(data.draw(damaged(*samples)))
    if dppsz_cli.verify(clauses, proof=proof, core=data.draw(st.booleans())):
        assert not all(clauses) or not is_satisfiable(clauses)


def drat(data, _):
    check_proof(data, b"d 1 2 3 0\n3 -1 0\n1 0\nd 1 2 0\n0\n", b"d\2\4\6\0a\6\3\0a\2\0a\0")


def lrat(data, _):
    binary = b"".join(b"a" + b"".join(map(varint, step)) + b"d\2\0" for step in LRAT)
    check_proof(data, b"5 1 0 1 2 0\n5 d 1 0\n6 3 0 -1 2 0\n7 0 5 3 4 0\n", binary)


def certificates(data, _):
    check_proof(data, b"dppsz certificate 1\ni 1 0\no 1 2 0\no 3 4 0\ni 3 0\nend\n")


def answers(data, _):
    samples = (
        b"c x\ns SATISFIABLE\nv 1 -2\nv 0\n",
        b"SAT\n1 -2 0\n",
        b'{"status": "SATISFIABLE", "model": [1, -2], "models": [[1]]}',
    )
    claim = parse_claim(data.draw(damaged(*samples)))
    if verify_claim(Formula.from_clauses([[1], [-2]]), claim):
        assert all(satisfies(model.tolist(), [[1], [-2]]) for model in claim.models)


def checkpoints(data, folder):
    """The checksum is made to fit, or nothing would get past it."""
    sample = data.draw(st.sampled_from(sorted(CHECKPOINTS.glob("*.v?"))))
    body = data.draw(damaged(sample.read_bytes().partition(b"sha256 ")[0]))
    (saved := folder / "saved").write_bytes(
        body + b"sha256 %s\n" % hashlib.sha256(body).hexdigest().encode()
    )
    path = CHECKPOINTS / "formula.cnf"
    path = DATA / "faults" / "checkpoint-circuit.cnf" if "circuit" in sample.name else path
    task = dppsz_cli.solve if "solve" in sample.name else dppsz_cli.count
    engine = data.draw(st.sampled_from(["auto", "dppsz", "guided"]))
    assert task(path, checkpoint=saved, engine=engine, ticks=10**5).ticks < 10**9


READERS = [formulas, icnf, circuits, directives, drat, lrat, certificates, answers, checkpoints]


@pytest.mark.slow
@pytest.mark.parametrize("reader", READERS, ids=lambda reader: reader.__name__)
def test_an_answer_or_a_typed_error(reader, tmp_path):
    seconds = float(os.environ.get("FUZZ_SECONDS", 0)) / len(READERS)

    @settings(max_examples=150, derandomize=not seconds)
    @given(st.data())
    def fuzz(data):
        with suppress(DppszError):
            reader(data, tmp_path)

    deadline = time.monotonic() + seconds
    fuzz()
    while time.monotonic() < deadline:
        fuzz()
