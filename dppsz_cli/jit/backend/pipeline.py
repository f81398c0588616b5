"""How numba compiles our functions: with cheaper indexing, and without repeating itself."""

import ast
import inspect
from collections.abc import Callable
from types import CodeType
from typing import Any

import numba
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir import Expr, SetItem
from numba.core.typed_passes import NopythonTypeInference

from dppsz_cli.jit.layout import parameters

# No fastmath: every CPU must round alike to walk the same tree.
_FLAGS = {
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}


def inlined(function: Callable[..., Any]) -> Any:
    """numba would compile it anew for each constant and each width that stands for an `int`."""
    _settle_assertions(function)
    dispatcher = numba.njit(pipeline_class=_Compiler, forceinline=True, **_FLAGS)(function)
    resolve, hints = dispatcher.get_call_template, parameters(function)

    def resolve_once(arguments: Any, keywords: Any) -> Any:
        plain = [
            types.int64 if hint is int else types.unliteral(kind)
            for hint, kind in zip(hints, arguments, strict=True)
        ]
        return resolve(plain, keywords)

    dispatcher.get_call_template = resolve_once
    return dispatcher


def inlined_early(function: Callable[..., Any]) -> Any:
    _settle_assertions(function)
    return numba.njit(inline="always", **_FLAGS)(function)


def _settle_assertions(function: Callable[..., Any]) -> None:
    """With bounds checking each gets its own text as its message. Otherwise they are left out."""
    source = inspect.getsource(function)
    if "assert " not in source:
        return
    tree = ast.increment_lineno(ast.parse(source), function.__code__.co_firstlineno - 1)
    for node in ast.walk(tree):
        if isinstance(node, ast.Assert):
            node.msg = ast.Constant(f"{function.__name__} asserts {ast.unparse(node.test)}")
    path, level = function.__code__.co_filename, 0 if numba.config.BOUNDSCHECK else 1
    module = compile(ast.fix_missing_locations(tree), path, "exec", optimize=level)
    codes = {code.co_name: code for code in module.co_consts if isinstance(code, CodeType)}
    function.__code__ = codes[function.__name__]


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndices(FunctionPass):  # type: ignore[misc]
    """Indices never count from the end, which spares a test and a move on every access."""

    _name = "dppsz_unsigned_indices"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for node, signature in list(state.calltypes.items()):
            if isinstance(node, SetItem) or (isinstance(node, Expr) and node.op == "getitem"):
                array, index, *value = signature.args
                if isinstance(array, types.Array) and isinstance(index, types.Integer):
                    del state.calltypes[node]
                    state.calltypes[node] = signature.replace(args=(array, types.uintp, *value))
        return True


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """numba would optimize and assemble each function, and again in each caller up the chain.

    Here `machine` does both, once, for the whole kernel.
    """

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # keeps a copy with the bodies, for callers
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"


class _Compiler(CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        self.state.library = _Library(self.state.targetctx.codegen(), "dppsz")
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_UnsignedIndices, NopythonTypeInference)
        passes.finalize()
        return [passes]
