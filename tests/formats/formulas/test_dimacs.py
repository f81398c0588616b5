"""The DIMACS reader: the forms that people bring, and a fuzzer against a plain reader."""

import bz2
import csv
import gzip
import io
import lzma
import re
import subprocess
import tarfile
import tracemalloc
import zipfile
from itertools import chain, repeat

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dppsz_cli
from dppsz_cli import InputError
from dppsz_cli.formats.formulas.audit import Audit
from dppsz_cli.formats.formulas.dimacs import parse, plain_formula, read_formula
from tests.support import CORPUS, DATA, DPPSZ, assert_refused, run, untidy, v_literals

CLEAN = b"p cnf 3 3\n1 2 0\n-1 0\n-2 3 0\n"
CLAUSES = [[1, 2], [-1], [-2, 3]]
with (DATA / "inputs" / "EXPECTED.tsv").open() as table:
    EXPECTED = list(csv.DictReader(table, delimiter="\t"))
MENTIONS = {
    "more-clauses.cnf": ["declares 1", "has 2"],
    "fewer-clauses.cnf": ["declares 5", "has 3"],
    "cut-off.cnf": ["line 4", "ends inside a clause", "declares 5", "has 2"],
    "zeros-missing.cnf": ["line 2", "no closing 0"],
    "cut-off.cnf.gz": ["the archive is cut off"],
    "second-stream-damaged.cnf.bz2": ["the archive is damaged"],
    "empty.cnf": ["the input is empty"],
    "not-dimacs.cnf": ["line 1", "not DIMACS"],
    "bad-token.cnf": ["line 2", "'2.5'"],
    "weighted.cnf": ["weighted CNF"],
    "all-soft.wcnf": ["weighted CNF"],
    "quantified.cnf": ["line 2", "QDIMACS"],
    "huge-header.cnf": ["50,000,000"],
    "huge-literal.cnf": ["line 2", "50,000,000"],
}


def read(data, size=2**20, **mode):
    warnings = []
    audit = Audit("f", warnings.append, mode.get("strict", False), mode.get("relaxed", False))
    found = parse((data[at : at + size] for at in range(0, len(data), size)), audit)
    return list(plain_formula(found)), warnings


@pytest.mark.slow
@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["file"])
def test_the_forms_that_people_bring(row):
    path = DATA / "inputs" / row["file"]
    verdict, *model = row["result"].split()
    done = run("solve", path)
    assert all(words in done.stderr for words in MENTIONS.get(row["file"], []))
    if verdict == "ERROR":
        assert_refused(done, row["file"])
        return
    assert done.returncode == {"SAT": 10, "UNSAT": 20}[verdict]
    assert not model or v_literals(done.stdout) == [*map(int, model), 0]
    if row["message"].startswith("warning"):
        assert done.stderr.startswith("c warning: ")
        assert_refused(run("solve", path, "--strict"), "--strict")
    elif row["message"] == "none":
        assert done.stderr == ""


@pytest.mark.parametrize("flag", ["--relaxed", "-f", "--force"])
def test_relaxed_reads_a_clause_a_line(flag):
    done = run("solve", flag, stdin="p cnf 2 3\n1 2\n-1\n-2 0\n")
    assert done.returncode == 20 and "read a clause a line" in done.stderr


@pytest.mark.slow
@pytest.mark.skipif(not CORPUS.exists(), reason="no corpus")
def test_dubois100():
    assert_refused(run("solve", CORPUS / "dubois/dubois100.cnf"), "no closing 0")
    assert run("solve", CORPUS / "dubois/dubois100.cnf", "--relaxed").returncode == 20


@pytest.mark.slow
@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_archives_on_standard_input(pack):
    two_members = pack(CLEAN[:12]) + pack(CLEAN[12:])
    assert v_literals(run("solve", stdin=two_members).stdout) == [-1, 2, 3, 0]
    assert_refused(run("solve", stdin=pack(CLEAN)[:-5]), "cut off")
    damaged = bytearray(pack(CLEAN))
    damaged[-9] ^= 0x55
    assert_refused(run("solve", stdin=bytes(damaged)), "archive")


def test_process_substitution(write):
    script = f'"{DPPSZ}" solve <(gzip < "{write(CLEAN)}") -q'
    done = subprocess.run(["bash", "-c", script], capture_output=True)
    assert done.stdout == b"s SATISFIABLE\nv -1 2 3 0\n"


def test_other_archives_are_named(write):
    zipped, tarred = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("f.cnf", CLEAN)
    with tarfile.open(fileobj=tarred, mode="w:gz") as archive:
        archive.add(write(CLEAN), "f.cnf")
    for data, name in [
        (zipped.getvalue(), "zip"),
        (tarred.getvalue(), "tar"),
        (b"\x04\x22\x4d\x18", "lz4"),
    ]:
        with pytest.raises(InputError, match=f"an? {name} archive"):
            read_formula(write(data), print)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings(encoding, write):
    assert list(read_formula(write(CLEAN.decode().encode(encoding)), print)) == CLAUSES


@pytest.mark.kernels
@pytest.mark.parametrize("size", [1, 7, 2**20])
@pytest.mark.parametrize(
    ("data", "warning"),
    [
        (b"c old Mac\r" + CLEAN.replace(b"\n", b"\r"), None),
        (CLEAN + b"\x1a", None),
        (CLEAN.replace(b"\n", b" "), None),
        (CLEAN.replace(b" ", "\u00a0".encode()), "typographic"),
        (b"3 colours\n" + CLEAN, "above the header"),
        (b"a formula\n" + CLEAN, "above the header"),
        (b"Written 2024-05-01 12:00\n" + CLEAN, "above the header"),
        (CLEAN + b"# done\n", "comment"),
        (CLEAN + b"%\n0\n1 0\n", "after the % line"),
    ],
)
def test_clear_meanings(data, warning, size):
    clauses, warnings = read(data, size)
    assert clauses == CLAUSES
    assert warning in warnings[0] if warning else not warnings


@pytest.mark.kernels
@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (CLEAN + CLEAN, "line 5: a second header"),
        (b"p cnf 3\n1 0\n", "line 1: the header"),
        (b"p cnf 3 1 7\n1 0\n", "line 1: '7' follows"),
        (b"p cnf 3 2\n1 0 0\n2 0\n", "line 2: a doubled 0"),
        (b"p cnf 3 3\n", "end early"),
        (b"p cnf 3 3\n1 0\n%\n2 0\n3 0\n", "end early"),
        (b"p cnf 3 1\n1 - 2 0\n", "line 2: '-' is not"),
        (b"p cnf 3 1\n1-2 0\n", "line 2: '1-2' is not"),
        (b"p cnf 3 1\n1 -0\n", "line 2: '-0' is not"),
        (b"p cnf 3 1\n1 cat 0\n", "line 2: 'cat' is not"),
        (b"p cnf 3 2\n1 0\n\x00\x00\x00", "line 3"),
        (b"p cnf 3 4294967296\n", "2\\^31"),
        (b"1 2.5 0\n3 0\n", "line 1"),
        (b"1 2\n3\n", "ends inside a clause"),
        (b"c only a comment\n", "empty"),
        (b"h 1 2 0\n3 -1 0\n", "weighted"),
        pytest.param(b"words\n" * 10**5 + CLEAN, "line 1: not DIMACS", id="a book"),
        (b"p inccnf\n1 0\n", "iCNF"),
    ],
)
def test_damage_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)


@pytest.mark.kernels
def test_long_lines_and_memory():
    clause = list(range(1, 300_000))
    assert read(f"p cnf 299999 1\n{' '.join(map(str, clause))} 0".encode())[0] == [clause]
    filler = [repeat(b"x" * 2**20, 40), [b"\n"], repeat(b" " * 2**20, 40)]
    tracemalloc.start()
    formula = parse(chain([b"c "], *filler, [b"p cnf 50000000 1\n1 0\n"]), Audit("", print, 1, 0))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert list(formula) == [[1]] and peak < 10 * 2**20


def plain_read(data):
    """The clauses after the header, or None if something there is no number or comment."""
    numbers = []
    for line in re.split(rb"\r\n|\r|\n", data)[1:]:
        for place, word in enumerate(re.sub(rb"((?:^|\s)\+?0+)(?=[cC])", rb"\1 ", line).split()):
            if word in (b"c", b"C") or ((place == 0 or not numbers[-1]) and word[:1] in b"cC"):
                break
            if not re.fullmatch(rb"[-+]?\d+", word) or re.fullmatch(rb"-0+", word):
                return None
            numbers.append(int(word))
    clauses = [[]]
    for number in numbers:
        clauses[-1].append(number) if number else clauses.append([])
    return clauses if clauses[-1] else clauses[:-1]


GAPS = [b" ", b"\t ", b"\n", b"\r\n", b"\r", b" c 1 0\n", b"\ncomment p cnf 1 1\n", b"\x0c"]


@pytest.mark.slow
@pytest.mark.kernels
@settings(max_examples=600)
@given(untidy(1200), st.randoms(use_true_random=False), st.integers(1, 40), st.integers(0, 2))
def test_fuzz_against_a_plain_reader(clauses, rng, size, faults):
    words = [b"%d" % x for clause in clauses for x in (*clause, 0)]
    body = bytearray(b"".join(word + rng.choice(GAPS) for word in words))
    for _ in range(faults if body else 0):
        at = rng.randrange(len(body) + 1)
        body[at : at + rng.randint(0, 3)] = rng.choice(
            [b"", *(bytes([b]) for b in b"0-+c \n9.\xff")]
        )
    data = b"p cnf 1200 %d\n" % len(clauses) + bytes(body)
    expected = plain_read(data)
    try:
        found, warnings = read(data, size)
    except InputError as error:
        assert expected != clauses and error.line
        return
    assert expected is not None and found == expected[: len(found)]
    assert not any(expected[len(found) :])  # only stray zeros may be dropped
    assert warnings or len(expected) == len(clauses)


@pytest.mark.slow
def test_echoed_text_stays_text(write):
    path = write(b"p cnf 1 1\n\x1b[31m[bold]x\xc2\x85 0\n", "a\ns SATISFIABLE\n\x1b[2J.cnf")
    done = run("solve", path)
    assert_refused(done, "[bold]", "a\\ns SATISFIABLE")
    assert done.stderr[:-1].isprintable()
    done = run("solve", write(b"1 0\n-1 0\n", path.name))
    assert len(done.stderr.splitlines()) == 1 and "\ns SATISFIABLE" not in done.stdout


@pytest.mark.slow
def test_weighted_cnf_without_a_header(write):
    soft = b"5 1 0\n3 -1 0\n"
    for path in (write(gzip.compress(soft), "a.WCNF.gz"), write(b"c A MaxSAT instance\n" + soft)):
        assert_refused(run("solve", path), "weighted CNF")
    assert "weights are read as literals" in run("solve", stdin=soft).stderr
    assert run("solve", write(CLEAN, "misnamed.wcnf")).returncode == 10


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_no_beginning_of_a_file_gives_another_formula(ending):
    text = ending.join(["c x", "p cnf 12 3", "-1 12 0", "x 2 10 0", "11 -12 0", ""])
    for size in range(len(text.rstrip())):
        with pytest.raises(dppsz_cli.InputError):
            dppsz_cli.solve(io.StringIO(text[:size]))
    assert dppsz_cli.solve(io.StringIO(text.rstrip()), strict=True)


def test_a_last_clause_needs_its_0_or_a_line_end():
    path = DATA / "faults" / "cut-in-a-number.cnf"
    with pytest.raises(dppsz_cli.InputError, match=r"line 3: .*line end .*--relaxed"):
        dppsz_cli.solve(path)
    for result in (
        dppsz_cli.solve(path, relaxed=True),
        dppsz_cli.solve(io.StringIO(path.read_text() + "\n")),
    ):
        assert result.status == "UNSATISFIABLE" and result.warnings
