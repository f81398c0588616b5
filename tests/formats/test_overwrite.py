"""What a path must hold for a proof to be written over it, and who may write there."""

import gzip
import shutil

import pytest

import dppsz_cli
from dppsz_cli import OutputError
from tests.support import ENDLESS, assert_refused, pigeonhole, run, start, wait_until

TINY = [[1, 2], [1, -2], [-1, 2], [-1, -2]]
CIRCUIT = b"aig 4 2 0 1 2\n8\n\x02\x02\x02\x00"


@pytest.mark.parametrize(
    "content",
    [
        CIRCUIT,
        CIRCUIT + b"i0 a\n",
        gzip.compress(CIRCUIT, mtime=0),
        b"data/a\0data/b\0data/c\0data/\xc3\xa9\0data/e\0",
        b"a note\0",
        b"1 2 0\n-1 0\n0\n",
        b"1 2 0\r\n0\r\n",
        b"d\n",
    ],
)
def test_what_only_resembles_a_proof_stays(content, write):
    victim = write(content, "victim")
    with pytest.raises(OutputError, match="overwrit"):
        dppsz_cli.solve(TINY, proof=victim)
    assert victim.read_bytes() == content


@pytest.mark.slow
@pytest.mark.parametrize("content", [b"my notes\n", b"1 2 0\n-1 0\n0\n"])
def test_force_overwrites_it(content, write):
    path, victim = write(TINY), write(content, "victim")
    assert_refused(run(path, victim), "--force")
    assert run(path, victim, "--force").returncode == 20 and dppsz_cli.verify(path, proof=victim)


@pytest.mark.parametrize("clauses", [[[]], [[1], [-1]], TINY, pigeonhole(4)], ids=len)
@pytest.mark.parametrize("name", ["p", "p.drat", "p.gz", "p.lrat", "p.sr"])
@pytest.mark.parametrize("binary", [True, False])
@pytest.mark.parametrize("engine", ["auto", "learn"])
def test_our_own_proofs_are_overwritten(clauses, name, binary, engine, tmp_path):
    for _ in range(2):
        dppsz_cli.solve(clauses, proof=tmp_path / name, binary=binary, engine=engine)
        assert dppsz_cli.verify(clauses, proof=tmp_path / name)


@pytest.mark.slow
def test_a_live_runs_proof_is_locked_and_a_killed_ones_is_free(write, tmp_path):
    proof, tiny = tmp_path / "p", write(TINY, "tiny.cnf")
    with start("solve", write(ENDLESS), proof, "--engine", "learn") as first:
        wait_until(lambda: proof.exists() and proof.stat().st_size > 10**4)
        before = proof.read_bytes()
        refused = run("solve", tiny, proof, "--force")
        first.kill()
    assert_refused(refused, "another run")
    assert proof.read_bytes().startswith(before)
    proof.write_bytes(before[:-3])
    assert run("solve", tiny, proof).returncode == 20


@pytest.mark.parametrize("binary", [True, False])
def test_a_proof_that_a_checkpoint_needs_stays(binary, tmp_path):
    proof, saved, clauses = tmp_path / "p", tmp_path / "saved", pigeonhole(7)
    options = {"proof": proof, "checkpoint": saved, "binary": binary, "engine": "guided"}

    def assert_kept(path, **options):
        before = path.read_bytes()
        with pytest.raises(OutputError, match="a checkpoint needs this proof; --force"):
            dppsz_cli.solve(TINY, proof=path, **options)
        assert path.read_bytes() == before

    assert dppsz_cli.solve(clauses, ticks=10**4, **options).status == "UNKNOWN"
    assert_kept(proof)
    assert_kept(proof, checkpoint=tmp_path / "other")
    assert_kept(copy := shutil.copy(proof, tmp_path / "copy"))
    assert dppsz_cli.solve(TINY, proof=copy, relaxed=True).status == "UNSATISFIABLE"
    assert dppsz_cli.solve(clauses, **options).status == "UNSATISFIABLE"
    assert dppsz_cli.verify(clauses, proof=proof)
    assert_kept(proof)
    saved.unlink()
    assert dppsz_cli.solve(TINY, proof=proof).status == "UNSATISFIABLE"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["copy", "p"]


def test_a_failed_check_leaves_earlier_files_alone(write, tmp_path):
    files = {"write_core": tmp_path / "core", "write_lrat": tmp_path / "lrat"}
    good = write("1 0\n0\n", "good")
    assert dppsz_cli.verify([*TINY, [3, 4]] * 9, proof=good, **files)
    before = [path.read_bytes() for path in files.values()]
    assert not dppsz_cli.verify(TINY, proof=write("0\n", "bad"), **files)
    assert [path.read_bytes() for path in files.values()] == before
    assert dppsz_cli.verify(TINY, proof=good, **files)
    assert dppsz_cli.verify(TINY, proof=files["write_lrat"])


@pytest.mark.parametrize(
    ("name", "flags", "expected"),
    [
        ("p.lrat", [], "LRAT"),
        ("P.LRAT.gz", [], "LRAT"),
        ("p.lrat", ["--no-lrat"], "DRAT"),
        ("p.lrat", ["--sr"], "SR"),
        ("p.sr", [], "SR"),
        ("p.sr", ["--no-sr"], "DRAT"),
        ("p.sr.drat", [], "DRAT"),
    ],
)
def test_the_name_chooses_the_format_unless_a_flag_does(name, flags, expected, write, tmp_path):
    done = run("solve", write(pigeonhole(5)), tmp_path / name, "--no-binary", *flags)
    assert (done.returncode, done.stderr) == (20, "")
    content = (tmp_path / name).read_bytes()
    lines = (gzip.decompress(content) if "gz" in name else content).splitlines()
    lemmas = [line.split() for line in lines if b"d" not in line]
    has_hints = all(words.count(b"0") == 2 for words in lemmas)
    has_witness = any(words.count(words[0]) > 1 for words in lemmas)
    assert ("LRAT" if has_hints else "SR" if has_witness else "DRAT") == expected
