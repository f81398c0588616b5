"""A kernel's entry: it takes the arguments out of a row of words, and puts the results in."""

from collections.abc import Iterator
from itertools import count
from types import NoneType
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from dppsz_cli.jit.backend import primitives, tables, vector
from dppsz_cli.jit.backend.pipeline import inlined
from dppsz_cli.jit.layout import Group, Items, Layout, Scalars, record_type, results, signature

__all__ = ["lower", "primitives", "tables", "vector"]  # importing those defines their operations

_WORD = ir.IntType(64)
_SCALARS = {int: types.int64, bool: types.boolean, NoneType: types.none}
# Words of numpy's array object, after Python's header. They are part of numpy's stable ABI.
_DATA, _SHAPE = object.__basicsize__ // 8, object.__basicsize__ // 8 + 2


def lower(kernel: Any, with_optional: bool) -> tuple[Any, str]:
    """LLVM's module for a kernel, not yet optimized, and the name of its entry."""
    layout = signature(kernel.py_func, with_optional)

    @intrinsic  # type: ignore[untyped-decorator]
    def arguments(_typing: Any, row: Any) -> Any:
        def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            words = (_word(builder, values[0], at) for at in count())
            return _value(context, builder, layout, words)

        return _type(layout)(row), emit

    @intrinsic  # type: ignore[untyped-decorator]
    def put_results(_typing: Any, row: Any, result: Any) -> Any:
        _require_as_declared(kernel.py_func, _parts(result))
        return types.none(row, result), _emit_results

    def entry(row: Any) -> None:
        put_results(row, kernel(*arguments(row)))

    compiled = inlined(entry)
    compiled.compile((types.CPointer(types.int64),))
    [result] = compiled.overloads.values()
    return result.library._get_module_for_linking(), result.fndesc.llvm_func_name


def _type(layout: Layout) -> Any:
    if isinstance(layout, Group):
        parts = [_type(part) for part in layout.parts]
        return (
            types.Tuple(parts)
            if layout.kind is tuple
            else types.BaseTuple.from_types(parts, layout.kind)
        )
    if isinstance(layout, Items):
        return types.Array(numba.from_dtype(layout.dtype), layout.dimensions, "C")
    if isinstance(layout, Scalars):
        return numba.from_dtype(record_type(layout.fields))
    return _SCALARS[layout.kind]


def _value(context: Any, builder: Any, layout: Layout, words: Iterator[Any]) -> Any:
    kind = _type(layout)
    if isinstance(layout, Group):
        parts = [_value(context, builder, part, words) for part in layout.parts]
        return context.make_tuple(builder, kind, parts)
    word = next(words)
    if isinstance(layout, Items):
        return _array(context, builder, layout, builder.inttoptr(word, _WORD.as_pointer()))
    if isinstance(layout, Scalars):
        return builder.inttoptr(word, context.get_value_type(kind))
    if kind == types.none:
        return context.get_dummy_value()
    return context.cast(builder, word, types.int64, kind)


def _array(context: Any, builder: Any, layout: Items, python_object: Any) -> Any:
    array = context.make_array(_type(layout))(context, builder)
    sizes = builder.inttoptr(_word(builder, python_object, _SHAPE), _WORD.as_pointer())
    shape = [_word(builder, sizes, axis) for axis in range(layout.dimensions)]
    item = _WORD(layout.dtype.itemsize)
    strides = [*(builder.mul(item, width) for width in shape[1:]), item]
    data = builder.inttoptr(_word(builder, python_object, _DATA), array.data.type)
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=item, meminfo=None
    )
    return array._getvalue()


def _word(builder: Any, words: Any, at: int) -> Any:
    return builder.load(builder.gep(words, [_WORD(at)]))


def _parts(result: Any) -> list[Any]:
    if isinstance(result, types.BaseTuple):
        return list(result)
    return [] if result == types.none else [result]


def _require_as_declared(function: Any, kinds: list[Any]) -> None:
    """numba makes a float of a signed and an unsigned word, which would lose bits unnoticed."""
    are_words = all(isinstance(kind, types.Integer | types.Boolean) for kind in kinds)
    if not are_words or len(kinds) != len(results(function)):
        declared, found = function.__annotations__["return"], ", ".join(map(str, kinds)) or None
        raise TypeError(f"it is declared to return {declared}, but returns {found}")


def _emit_results(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (row, result), is_tuple = values, isinstance(signature.args[1], types.BaseTuple)
    for at, kind in enumerate(_parts(signature.args[1])):
        value = builder.extract_value(result, at) if is_tuple else result
        builder.store(
            context.cast(builder, value, kind, types.int64), builder.gep(row, [_WORD(at)])
        )
    return context.get_dummy_value()
