"""The data that kernels take, and how annotations describe it."""

import ctypes
import mmap
from collections.abc import Callable
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, NamedTuple, TypeAlias, TypeVar, Union, cast, get_args, get_origin

import numpy as np

Array: TypeAlias = np.ndarray[Any, Any]
Bools: TypeAlias = Annotated[Array, np.bool_]
Int8s: TypeAlias = Annotated[Array, np.int8]
Int32s: TypeAlias = Annotated[Array, np.int32]
Int64s: TypeAlias = Annotated[Array, np.int64]
UInt8s: TypeAlias = Annotated[Array, np.uint8]
UInt16s: TypeAlias = Annotated[Array, np.uint16]
UInt32s: TypeAlias = Annotated[Array, np.uint32]
UInt64s: TypeAlias = Annotated[Array, np.uint64]
Floats: TypeAlias = Annotated[Array, np.float64]
ROWS = 2
"""As in `Annotated[Int8s, ROWS]`: an array of two dimensions."""
Int32: TypeAlias = Annotated[int, np.int32]
"""A narrow field of a record."""

MOST_RESULTS = 4

Fields = TypeVar("Fields")

_CACHE_LINE = 64
_LARGE = 2**18
_FIELD_TYPES: dict[Any, Any] = {
    int: ctypes.c_int64,
    Int32: ctypes.c_int32,
    float: ctypes.c_double,
    bool: ctypes.c_bool,
}


class Word(NamedTuple):
    kind: type  # int or bool; NoneType for an optional argument that is absent


class Items(NamedTuple):
    dtype: "np.dtype[Any]"
    dimensions: int


class Scalars(NamedTuple):
    fields: type


class Group(NamedTuple):
    kind: type
    parts: tuple["Layout", ...]


Layout: TypeAlias = Word | Items | Scalars | Group


def record(fields: type[Fields], **values: float) -> Fields:
    """Named scalars that Python and kernels both change in place; those not given are zero."""
    return cast(Fields, structure(cast(type, fields))(**values))


def records(fields: type, count: int) -> Array:
    """An array of zeroed records, for fields that are read together."""
    return room(count, record_type(fields))


def room(count: int, kind: Any) -> Array:
    """Zeros that take memory only once they are written to, and give it back when dropped."""
    size = count * np.dtype(kind).itemsize
    if size < _LARGE:
        return np.zeros(count, kind)
    try:
        return np.ndarray(count, kind, mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE))
    except OSError:
        raise MemoryError from None


def release(items: Array) -> None:
    """Give back the memory of an array from `room` whose items are no longer needed."""
    if isinstance(items.base, mmap.mmap):
        items.base.madvise(mmap.MADV_DONTNEED)


def extended(items: Array, count: int, kept: int) -> Array:
    """Room for so many, which starts with the first `kept` of these."""
    longer = room(count, items.dtype)
    longer[:kept] = items[:kept]
    return longer


def aligned(count: int, kind: type[np.generic]) -> Array:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = count * np.dtype(kind).itemsize
    if size >= _LARGE:
        return room(count, kind)
    memory = bytearray(size + _CACHE_LINE)
    start = -ctypes.addressof(ctypes.c_char.from_buffer(memory)) % _CACHE_LINE
    return np.ndarray(count, kind, memory, start)


@cache
def structure(fields: type) -> type[ctypes.Structure]:
    members = [(name, _FIELD_TYPES[kind]) for name, kind in fields.__annotations__.items()]
    details = {"__slots__": (), "__reduce__": lambda self: (_unpickled, (fields, bytes(self)))}
    return type(
        fields.__name__,
        (ctypes.Structure,),
        {"_fields_": members, "__module__": fields.__module__, **details},
    )


def _unpickled(fields: type, content: bytes) -> ctypes.Structure:
    return structure(fields).from_buffer_copy(content)


@cache
def record_type(fields: type) -> "np.dtype[Any]":
    return np.dtype(structure(fields))


def parameters(function: Callable[..., Any]) -> list[Any]:
    return [hint for name, hint in function.__annotations__.items() if name != "return"]


def results(function: Callable[..., Any]) -> tuple[type, ...]:
    """What a kernel returns. Each comes back in a word."""
    hint = function.__annotations__.get("return", "no annotation")
    is_tuple = getattr(hint, "__origin__", None) is tuple
    kinds = () if hint is None else get_args(hint) if is_tuple else (hint,)
    if (is_tuple and len(kinds) < 2) or len(kinds) > MOST_RESULTS or not set(kinds) <= {int, bool}:
        raise TypeError(
            f"the kernel {function.__name__} cannot return {hint}: only None, int, bool,"
            f" or a tuple of 2 to {MOST_RESULTS} of the last two"
        )
    return kinds


def is_optional(hint: Any) -> bool:
    return get_origin(hint) in (Union, UnionType)


def signature(function: Callable[..., Any], with_optional: bool) -> Group:
    """A kernel is compiled once with its optional arguments, and once without."""
    hints = [
        (get_args(hint)[0] if with_optional else NoneType) if is_optional(hint) else hint
        for hint in parameters(function)
    ]
    return Group(tuple, tuple(map(_layout, hints)))


def _layout(hint: Any) -> Layout:
    if hint in (int, bool, NoneType):
        return Word(hint)
    if get_origin(hint) is Annotated:
        item, *rows = hint.__metadata__
        dtype = np.dtype(item) if issubclass(item, np.generic) else record_type(item)
        return Items(dtype, ROWS if rows else 1)
    if not isinstance(hint, type) or not getattr(hint, "__annotations__", None):
        raise TypeError(f"a kernel cannot take {hint}: only int, bool, typed arrays and records")
    if issubclass(hint, tuple):
        return Group(hint, tuple(map(_layout, hint.__annotations__.values())))
    return Scalars(hint)
