import gzip
import io
import tracemalloc

import pytest

import dppsz_cli
from dppsz_cli import InputError
from tests.aigs import multiplier

pytestmark = pytest.mark.kernels
CLEAN = "aag 12 2 0 1 1\n2\n4\n6\n6 2 5\ni0 x\ni1 y\no0 only x\nc\nany text\n"


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode(),
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace("\n", "\r").encode("utf-16"),
        ("\n" + CLEAN.replace("\n", " \n\n").replace("6 2 5", " 6\t2  5")).encode(),
        CLEAN.replace("c\nany", "c any").encode(),
        gzip.compress(b"aig 3 2 0 1 1\n6\n\1\3i0 x\ni1 y\no0 only x\nc\n\xff\0"),
    ],
)
def test_as_people_save_it(data):
    found = dppsz_cli.solve(io.BytesIO(data)).counterexample
    assert (found.inputs, found.failing) == ([{"x": 1, "y": 0}], ["only x"])


def test_the_last_line_end_may_be_missing_only_if_no_digit_can_be():
    assert dppsz_cli.solve(io.BytesIO(b"aag 3 2 0 1 1\n2\n4\n6\n6 2 5")).model == [1, -2]
    with pytest.raises(InputError, match="cut off"):
        dppsz_cli.solve(io.BytesIO(b"aag 30 2 0 1 1\n2\n4\n6\n6 2 5"))


def test_a_gate_may_start_with_the_byte_of_a_line_end():
    assert dppsz_cli.count(io.BytesIO(b"aig 7 6 0 1 1\n14\n\n\2")).count == 16


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"aag 3 2 0\n", "AIGER starts with"),
        (b"c title\naag 1 1 0 1 0\n2\n2\n", "line 2: an AIGER header must be the first line"),
        (b"aag 3 2 0 1 1\n2\n", "cut off"),
        (b"aag 3 2 0 1 1\n2\n4\n6\n6 2", "line 5: the file is cut off at a gate"),
        (b"aag 3 2 0 1 1\n2\n4\n6\n6 2\n\n", "line 5: a gate should stand here, as 3 literals"),
        (b"aag 3 2 0 1 1\n2\n4\n-6\n6 2 4\n", "line 4: an output should stand here"),
        (b"aag 3 2 0 1 1\n2\n4\n6\n6 2 8\n", "line 5: a gate has a literal above 7"),
        (b"aag 3 1 0 1 2\n2\n6\n6 2 4\n4 7 2\n", "cycle"),
        (b"aag 3 2 0 1 1\n2\n4\n6\n6 2 6\n", "gate 6 is on a cycle"),
        (b"aag 4 2 0 1 1\n2\n4\n6\n6 2 9\n", "9 is used"),
        (b"aag 3 2 0 1 1\n2\n4\n4\n4 2 2\n", "4 is defined twice"),
        (b"aag 3 2 0 1 1\n2\n5\n6\n6 2 2\n", "5 is a constant or a negation"),
        (b"aag 2 2 0 1 1\n2\n4\n4\n4 2 2\n", "2 variables, and 3"),
        (b"aag 2 1 1 1 0\n2\n4 2 2\n4\n", "reset value of latch 4"),
        (b"aag 3 2 0 1 0\n2\n4\n2\n6 2 4\n", "line 5: '6 2 4' is neither"),
        (b"aag 1 1 0 1 0\n2\n2\ni1 x\n", "'i1 x' is neither"),
        (b"aag 1 1 0 1 0\n2\n2\ni0 x\ni0 y\n", "'i0 y' is neither"),
        (b"aag 1 1 0 0 0\n2\n", "nothing to check"),
        (b"aag 1 1 0 0 0 0 0 1\n2\n1\n2\n", "justice"),
        (b"aag 1 1 0 1 0 0 0 0 1\n2\n2\n2\n", "fairness"),
        (b"aig 3 2 0 1 1\n6\n\0\2", "gate 6 reads itself"),
        (b"aig 3 2 0 1 1\n6\n\2\5", "out of range"),
        (b"aig 3 2 0 1 1\n6\n" + b"\x80" * 20, "out of range"),
        (b"aig 3 2 0 1 1\r\n6\r\n\2\2", "line ends"),
        (b"aig 2 1 1 1 0\n2\n4\n", "dppsz bmc"),
        (b"aig 50000001 50000001 0 1 0\n2\n", "limit is 50,000,000"),
        (b"aig 50000000 1 0 1 49999999\n2\n", "cut off"),
        (b"aag 50000000 1 9999999 1 40000000\n2\n", "cut off"),
    ],
)
def test_damage_is_refused_in_little_memory(data, cause):
    dppsz_cli.solve(io.BytesIO(CLEAN.encode()))
    tracemalloc.start()
    with pytest.raises(InputError, match=cause):
        dppsz_cli.solve(io.BytesIO(data), relaxed=True)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2**23


def test_a_binary_file_that_is_cut_anywhere_before_its_symbols():
    data = multiplier(3).binary().partition(b"i0 ")[0]
    for end in range(len(b"aig 1"), len(data)):
        with pytest.raises(InputError):
            dppsz_cli.solve(io.BytesIO(data[:end]))
