"""`jit.primitives` in LLVM's language."""

from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from dppsz_cli.jit import primitives as declared


class Call(NamedTuple):
    """The place in a kernel at which a primitive emits its instructions."""

    context: Any
    builder: Any
    signature: Any

    @property
    def result(self) -> Any:
        return self.context.get_value_type(self.signature.return_type)

    def intrinsic(self, name: str, result: Any, *operands: Any) -> Any:
        kind = ir.FunctionType(result, [operand.type for operand in operands])
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return self.builder.call(function, operands)

    def address(self, array: Any, index: Any, pointee: Any, span: int) -> Any:
        """Where `span` items of the call's first argument start. The index is its second."""
        array_type, index_type = self.signature.args[:2]
        view = self.context.make_array(array_type)(self.context, self.builder, array)
        index = self.context.cast(self.builder, index, index_type, types.intp)
        if self.context.enable_boundscheck:
            for end in (index, self.builder.add(index, index.type(span - 1))):
                inside = self.builder.icmp_unsigned("<", end, view.nitems)
                with self.builder.if_then(self.builder.not_(inside), likely=False):
                    self.context.call_conv.return_user_exc(
                        self.builder, IndexError, ("a vector is out of bounds",)
                    )
        return self.builder.bitcast(self.builder.gep(view.data, [index]), pointee.as_pointer())


def primitive(stub: Any, result: Callable[..., Any]) -> Callable[[Callable[..., Any]], None]:
    """Let `emit(call, *values)` stand for `stub` in kernels; `result(*types)` is its type."""

    def define(emit: Callable[..., Any]) -> None:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            value = emit(Call(context, builder, signature), *values)
            return context.get_dummy_value() if value is None else value

        type_callable(stub)(lambda _context: result)
        lower_builtin(stub, types.VarArg(types.Any))(lower)

    return define


@primitive(declared.trailing_zeros, lambda word: types.int64)
def _trailing_zeros(call: Call, word: Any) -> Any:
    return call.builder.cttz(word, cgutils.false_bit)


@primitive(declared.leading_zeros, lambda word: types.int64)
def _leading_zeros(call: Call, word: Any) -> Any:
    return call.builder.ctlz(word, cgutils.false_bit)


@primitive(declared.count_ones, lambda word: types.int64)
def _count_ones(call: Call, word: Any) -> Any:
    return call.builder.ctpop(word)


@primitive(declared.prefetch, lambda array, index: types.none)
def _prefetch(call: Call, array: Any, index: Any) -> None:
    address = call.address(array, index, ir.IntType(8), 1)
    to_read, keep_close, is_data = (ir.IntType(32)(flag) for flag in (0, 3, 1))
    call.intrinsic("llvm.prefetch.p0", ir.VoidType(), address, to_read, keep_close, is_data)


@primitive(declared.call, lambda words, address, number: types.int64)
def _call(call: Call, words: Any, address: Any, number: Any) -> Any:
    data = call.context.make_array(call.signature.args[0])(call.context, call.builder, words).data
    kind = ir.FunctionType(number.type, [data.type, number.type])
    return call.builder.call(call.builder.inttoptr(address, kind.as_pointer()), [data, number])
