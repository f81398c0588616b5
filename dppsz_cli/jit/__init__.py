"""Kernels: numba functions that a run calls without importing numba.

A kernel's annotations are its signature. It allocates nothing: Python hands it flat arrays and
records of scalars, grouped in NamedTuples. So its machine code needs nothing of numba's, and runs
without the GIL. In a kernel a negative index does not count from the end.

`backend/` compiles, in processes of its own that `compilers` starts; `cache` keeps the result,
unless it was `shipped` with the package. `image` loads it, and `calls` passes the arguments as
`layout` describes.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from dppsz_cli.jit.calls import Kernel
from dppsz_cli.jit.layout import (
    ROWS,
    Array,
    Bools,
    Floats,
    Int8s,
    Int32,
    Int32s,
    Int64s,
    UInt8s,
    UInt16s,
    UInt32s,
    UInt64s,
    aligned,
    extended,
    record,
    records,
    release,
    room,
)

__all__ = [
    "CALL_TICKS", "ROWS", "Array", "Bools", "Floats", "Int8s", "Int32", "Int32s", "Int64s",
    "UInt8s", "UInt16s", "UInt32s", "UInt64s",
    "aligned", "bound", "extended", "helper", "kernel", "record", "records", "release", "room",
    "signed", "view_helper",
]  # fmt: skip

Function = TypeVar("Function", bound=Callable[..., Any])

CALL_TICKS = 2**24
"""The most work that one kernel call is given, so that limits and signals are noticed."""

signed = cast(Callable[[Any], int], np.int64)
"""In a kernel, an item as a signed word: numba turns a mix of signed and unsigned into floats."""

compiler: Any = None
"""`backend.pipeline`, in a process that compiles."""


def kernel(function: Function) -> Function:
    """A function that Python calls. It returns nothing, or integers and truth values."""
    return helper(function) if compiler else cast(Function, Kernel(function))


def bound(function: Callable[..., int | None], *arguments: Any) -> Callable[..., int]:
    """A kernel with its first arguments, for one thread at a time. A call takes a microsecond."""
    return cast(Kernel, function).bind(arguments)


def helper(function: Function) -> Function:
    """A function that only kernels call; it is inlined into them."""
    return cast(Function, compiler.inlined(function)) if compiler else function


def view_helper(function: Function) -> Function:
    """A helper that returns part of an array, which numba allows only if it inlines it itself."""
    return cast(Function, compiler.inlined_early(function)) if compiler else function
