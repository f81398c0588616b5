import os

import numpy as np
import pytest

from dppsz_cli.jit import Int32s, image, kernel
from dppsz_cli.jit.vector import load, store

pytestmark = pytest.mark.kernels


@kernel
def item(items: Int32s, index: int) -> tuple[int, bool]:
    return items[index], items[index] < 0


@kernel
def shift(items: Int32s, index: int) -> None:
    store(items, 0, load(items, index))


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
