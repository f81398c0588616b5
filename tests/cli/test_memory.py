"""Memory follows the clauses: not the comments, the declared variables, or the threads' wishes."""

import gzip
import json

import pytest

from tests.support import ENDLESS, dimacs, run, shell

pytestmark = pytest.mark.slow
LIMITED = 'ulimit -v 400000; exec "$0" "$@"'
PROSE = gzip.compress(b"x" * 2**24, 1) * 12


@pytest.mark.parametrize("end", [b"\n", b"\r\n", b"\r"])
def test_a_count_passes_over_a_huge_comment(end, write):
    head, tail = b"p cnf 3 1\n1 2 0 c ", end + b"c p show 1 2 0" + end
    path = write(gzip.compress(head) + PROSE + gzip.compress(tail))
    assert shell(LIMITED, "count", path).stdout.endswith(" 3\n")


def test_a_long_projection_is_still_read(write):
    shown = " ".join(map(str, range(2, 300_001)))
    path = write(f"p cnf 300001 1\n{' ' * 2**21}1 2 0 c p show {shown} 0\n")
    assert "log10-estimate 90308.6976" in run("count", path).stdout


def test_verify_passes_over_a_huge_comment(write):
    answer = gzip.compress(b"s SATISFIABLE\nv 1\nc ") + PROSE + gzip.compress(b"\nv -2 0\n")
    done = shell(LIMITED, "verify", write([[1], [-2]]), "--answer", write(answer, "answer"))
    assert done.stdout.endswith("s VERIFIED\n")


def test_json_needs_no_list_of_the_model(write):
    done = shell(LIMITED, "solve", write("p cnf 6000000 1\n65537 0\n"), "--json")
    model = json.loads(done.stdout)["model"]
    assert len(model) == 6 * 10**6 and model[65535:65538] == [-65536, 65537, -65538]


def test_threads_that_cannot_start_end_in_one_line(write):
    done = shell(LIMITED, "solve", write(dimacs(ENDLESS)), "--threads", 200, "-t", 5, "-q")
    assert (done.returncode, len(done.stderr.splitlines())) in ((0, 0), (1, 1)), done.stderr
