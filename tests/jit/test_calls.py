import os
from typing import NamedTuple

import numpy as np
import pytest

from dppsz_cli.errors import DppszError
from dppsz_cli.jit import Int32s, image, kernel, record
from dppsz_cli.jit.vector import load, store

pytestmark = pytest.mark.kernels


@kernel
def item(items: Int32s, index: int) -> tuple[int, bool]:
    return items[index], items[index] < 0


@kernel
def shift(items: Int32s, index: int) -> None:
    store(items, 0, load(items, index))


class Point:
    x: int


class Other:
    y: int


class Pair(NamedTuple):
    first: Point
    second: Point


class Swapped(NamedTuple):
    second: Point
    first: Point


@kernel
def distance(pair: Pair) -> int:
    assert pair.first.x <= pair.second.x
    return pair.second.x - pair.first.x


@kernel
def half(number: int) -> int:
    return number / 2


def test_a_record_of_the_wrong_class_is_refused():
    one, three = record(Point, x=1), record(Point, x=3)
    assert distance(Pair(one, three)) == 2
    with pytest.raises(TypeError, match=r"needs a .*Point, not a .*Other"):
        distance(Pair(one, record(Other, y=3)))
    with pytest.raises(TypeError, match=r"needs a .*Pair, not a .*Swapped"):
        distance(Swapped(one, three))


@pytest.mark.parametrize("hint", [float, Int32s, tuple[int], tuple[int, float], tuple[(int,) * 5]])
def test_a_result_that_cannot_be_passed_is_refused(hint):
    def function() -> hint: ...

    with pytest.raises(TypeError, match="cannot return"):
        kernel(function)


@pytest.mark.slow
def test_a_result_must_be_as_declared():
    with pytest.raises(DppszError, match=r"declared to return .*int.*but returns float64"):
        half(3)


def test_an_assertion_names_itself_and_runs_only_with_bounds_checking():
    backwards = Pair(record(Point, x=3), record(Point, x=1))
    if os.environ.get("NUMBA_BOUNDSCHECK"):
        with pytest.raises(AssertionError, match=r"distance asserts pair.first.x <= pair.second.x"):
            distance(backwards)
    else:
        assert distance(backwards) == -2


def test_arguments_are_checked_and_results_come_back():
    items = np.arange(-3, 3, dtype=np.int32)
    assert item(items, 1) == (-2, True)
    for wrong in (items.astype(np.int64), items[::2], items.reshape(2, 3)):
        with pytest.raises(TypeError):
            item(wrong, 0)


@pytest.mark.skipif(not os.environ.get("NUMBA_BOUNDSCHECK"), reason="needs bounds checking")
@pytest.mark.parametrize(("function", "index"), [(item, 16), (item, -1), (shift, 1)])
def test_a_bad_index_is_caught(function, index):
    function(np.zeros(16, np.int32), 0)
    with pytest.raises(IndexError):
        function(np.zeros(16, np.int32), index)


def test_llvm_loads_what_cannot_be_laid_out_in_advance():
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    source = f"define i32 @{image.ENTRY}(i64 %a, i64 %b, i64 %c) {{ ret i32 7 }}"
    machine = llvm.Target.from_default_triple().create_target_machine(jit=True)
    code = machine.emit_object(llvm.parse_assembly(source))
    assert image.load(image.Image(code, None, []).encode())(0) == 7
