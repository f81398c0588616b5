"""The one place for numba's flags.

Kernels allocate nothing: Python hands them flat arrays and a record of scalars, grouped in a
NamedTuple. That lets them run without numba's reference counts and without the GIL. In a kernel
a negative index does not count from the end.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias, TypeVar, cast, get_type_hints

import numba
import numpy as np
from numpy.typing import NDArray

from dppsz_cli.jit.clock import loading
from dppsz_cli.jit.disk import KernelCache
from dppsz_cli.jit.pipeline import HelperCompiler, KernelCompiler

Array: TypeAlias = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])
Fields = TypeVar("Fields")

# No fastmath: every CPU must round alike to walk the same tree.
_FLAGS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_CACHE_LINE = 64

CALL_TICKS = 2**24
"""The most work that one kernel call is given, so that limits and signals are noticed."""

signed = cast(Callable[[Any], int], np.int64)
"""In a kernel, an item as a signed word: numba turns a mix of signed and unsigned into floats."""


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep its machine code on disk."""
    dispatcher = numba.njit(pipeline_class=KernelCompiler, **_FLAGS)(function)
    dispatcher._cache = KernelCache(function)
    for first_call_only in ("typeof_pyval", "_compile_for_args"):
        method = getattr(dispatcher, first_call_only)
        setattr(dispatcher, first_call_only, loading.under_way()(method))
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """Compile a function that only kernels call; it is inlined into them."""
    flags = {"forceinline": True, "no_cpython_wrapper": True, **_FLAGS}
    return cast(Function, numba.njit(pipeline_class=HelperCompiler, **flags)(function))


def view_helper(function: Function) -> Function:
    """A helper that returns part of an array, which numba allows only if it inlines it itself."""
    return cast(Function, numba.njit(inline="always", **_FLAGS)(function))


def record(fields: type[Fields], **values: float) -> Fields:
    """Named scalars that Python and kernels both change in place; those not given are zero."""
    if hidden := [name for name in fields.__annotations__ if hasattr(np.record, name)]:
        raise TypeError(f"numpy's own attributes would hide the fields {hidden}")
    scalars = records(fields, 1).view(np.recarray)[0]
    for name, value in values.items():
        scalars[name] = value
    return cast(Fields, scalars)


def records(fields: type, count: int) -> Array:
    """An array of zeroed records, for fields that are read together."""
    return np.zeros(count, _record_type(fields))


@cache
def _record_type(fields: type) -> np.dtype[Any]:
    kinds = {int: np.int64, float: np.float64, bool: np.bool_}
    hints = get_type_hints(fields).items()
    return np.dtype([(name, kinds[kind]) for name, kind in hints], align=True)


def aligned(count: int, kind: type[np.generic]) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = count * np.dtype(kind).itemsize
    memory = np.zeros(size + _CACHE_LINE, np.uint8)
    start = -memory.ctypes.data % _CACHE_LINE
    return memory[start : start + size].view(kind)
