import bz2
import gzip
import io
import lzma
import subprocess
import sys
from contextlib import suppress
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dppsz_cli
from dppsz_cli import InputError
from dppsz_cli.formats.formulas.dimacs import read_formula
from dppsz_cli.formats.streams.archives import format_named
from tests.support import DATA, assert_refused, dimacs, ksat, pigeonhole, run

zstd = format_named(".zst").module()
PACKERS = {
    "gz": lambda data: gzip.compress(data, mtime=0),
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zst": lambda data: zstd.compress(data, options={zstd.CompressionParameter.checksum_flag: 1}),
    "lzma": lambda data: lzma.compress(data, lzma.FORMAT_ALONE),
}
PADDING = {"gz": 1, "xz": 4}
TEXT = b"p cnf 1 2\n1 0\n-1 0\n"


class Trickle(io.BytesIO):
    def __init__(self, data, size):
        super().__init__(data)
        self.size = size

    def read(self, size):
        return super().read(self.size)


def read(data, size=2**20, **mode):
    return list(read_formula(Trickle(data, size), print, **mode))


@pytest.mark.slow
@settings(max_examples=500)
@given(ksat(40, [2, 3]), st.sampled_from(["gz", "bz2", "xz", "zst"]), st.data())
def test_the_whole_formula_or_a_refusal(clauses, kind, data):
    text, archive, ends = dimacs(clauses).encode(), b"", set()
    cuts = sorted(data.draw(st.lists(st.integers(0, len(text)), max_size=3)))
    for start, end in pairwise([0, *cuts, len(text)]):
        archive += PACKERS[kind](text[start:end])
        padding = PADDING.get(kind, 0) * data.draw(st.integers(0, 200))
        ends |= set(range(len(archive), len(archive) + padding + 1))
        archive += bytes(padding)
    size, at = (
        data.draw(st.sampled_from([1, 7, 2**20])),
        data.draw(st.integers(0, len(archive) - 1)),
    )
    assert read(archive, size) == clauses
    flipped = bytes([archive[at] ^ data.draw(st.integers(1, 255))])
    # Cut between two streams, the archive is whole: only the header's count shows the loss.
    for damaged, strict in (
        (archive[:at] + flipped + archive[at + 1 :], False),
        (archive[:at], at in ends),
    ):
        with suppress(InputError):
            assert read(damaged, size, strict=strict) == clauses


@pytest.mark.parametrize("kind", PACKERS)
def test_only_streams_and_allowed_padding_may_follow(kind):
    whole = PACKERS[kind](TEXT)
    assert read(whole) == [[1], [-1]]
    for tail in (b"x", b"1 0\n" * 9, bytes(4) + b"junk", whole[:7], bytes(3), bytes(8)):
        if not any(tail) and len(tail) % PADDING.get(kind, 99) == 0:
            assert read(whole + tail) == [[1], [-1]]
        else:
            with pytest.raises(InputError, match="the archive is"):
                read(whole + tail)


def test_skippable_zstd_frames_and_large_content():
    skippable = b"\x53\x2a\x4d\x18\x02\0\0\0hi"
    assert read(skippable + PACKERS["zst"](TEXT) + skippable) == [[1], [-1]]
    for pack in PACKERS.values():
        assert read(pack(b" " * (3 * 2**20 - len(TEXT)) + TEXT)) == [[1], [-1]]


def test_verify_sees_the_second_stream():
    done = run("verify", DATA / "inputs/two-streams-padded.cnf.xz", stdin="SAT\n-1 2 0\n")
    assert done.returncode == 1 and "falsified" in done.stdout


def test_a_proof_is_read_to_the_end_of_its_archive(write):
    proof = bz2.compress(b"0\n" + b" " * 2**21) + b"junk"
    assert_refused(run("verify", write(TEXT), write(proof, "proof")), "archive is damaged")


@pytest.mark.parametrize(("kind", "code"), [("gz", 20), ("xz", 1), ("zst", 1)])
def test_a_python_without_lzma_and_zstd(kind, code):
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['lzma', 'backports', 'compression.zstd']));"
        "from dppsz_cli.cli import main; main()"
    )
    command = [sys.executable, "-c", script, "solve"]
    done = subprocess.run(command, input=PACKERS[kind](TEXT), capture_output=True)
    assert done.returncode == code and (b"needs the Python module" in done.stderr) == (code == 1)


@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
def test_a_proof_is_packed_as_its_name_says(suffix, module, binary, tmp_path):
    plain, packed = tmp_path / "proof", tmp_path / f"proof.{suffix}"
    for path in (plain, packed, packed):  # the second time it overwrites a proof
        dppsz_cli.solve(pigeonhole(3), proof=path, binary=binary, engine="learn")
    assert module.decompress(packed.read_bytes()) == plain.read_bytes()
    assert dppsz_cli.verify(pigeonhole(3), proof=packed)
