"""A digest of just the definitions that a kernel's code rests on, whatever else their files hold.

It is read from the syntax, so comments and layout do not count, nor does a test that patches a
constant. Parsing takes too long for every run; `cache` asks only after a file has changed.
"""

import ast
import hashlib
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from copy import copy
from functools import cache
from typing import NamedTuple

from dppsz_cli.jit.keys import PACKAGE, Job, source_of

_UNNAMED = ""  # statements that bind no name, and so may change any
_CALLER = "dppsz_cli.jit.calls"  # `kernel` refers to it, but it has no say in the code


class _Use(NamedTuple):
    module: str
    name: str
    is_evaluated: bool  # by Python, which unlike a kernel can call methods


def digest(job: Job) -> bytes:
    return _compiler() + _digest([_Use(job.module, job.name, False)])


@cache
def _compiler() -> bytes:
    paths = (PACKAGE / "jit" / "backend").glob("*.py")
    modules = [
        f"dppsz_cli.jit.backend.{p.stem}" for p in paths if p.stem not in ("serve", "__init__")
    ]
    return _digest(_Use(module, name, True) for module in modules for name in _statements(module))


def _digest(roots: Iterable[_Use]) -> bytes:
    waiting, texts = list(roots), dict[_Use, str]()
    while waiting:
        if (use := waiting.pop()) not in texts:
            texts[use], others = _definition(use)
            waiting += others
    return hashlib.sha256("".join(sorted(set(texts.values()))).encode()).digest()


@cache
def _definition(use: _Use) -> tuple[str, list[_Use]]:
    """Its text, and what that refers to."""
    statements = _statements(use.module)
    text, others = "", [_Use(use.module, _UNNAMED, True)]
    for statement in statements.get(use.name, []):
        if isinstance(statement, ast.ImportFrom):
            others += _imported(statement, use.is_evaluated)
        elif isinstance(statement, ast.ClassDef) and not use.is_evaluated:
            statement = copy(statement)
            statement.body = [own for own in statement.body if not isinstance(own, ast.FunctionDef)]
        is_evaluated = use.is_evaluated or not isinstance(statement, ast.FunctionDef | ast.ClassDef)
        names = set(_names(statement, ast.Load))
        others += (_Use(use.module, name, is_evaluated) for name in names & statements.keys())
        text += f"{use.module} {ast.dump(statement)}\n"
    return text, others


def _imported(statement: ast.ImportFrom, is_evaluated: bool) -> Iterator[_Use]:
    module, name = str(statement.module), statement.names[0].name
    if module.partition(".")[0] != "dppsz_cli" or module == _CALLER:
        return
    if name in _statements(module):
        yield _Use(module, name, is_evaluated)
    else:
        whole = f"{module}.{name}"
        yield from (_Use(whole, own, is_evaluated) for own in _statements(whole))


@cache
def _statements(module: str) -> dict[str, list[ast.stmt]]:
    """Those at the module's top, by the names that they bind."""
    found = defaultdict[str, list[ast.stmt]](list)
    for statement in _WithoutDocstrings().visit(ast.parse(source_of(_path(module)))).body:
        match statement:
            case ast.Import() | ast.ImportFrom():
                for alias in statement.names:
                    alone = copy(statement)
                    alone.names = [alias]
                    found[alias.asname or alias.name].append(alone)
            case ast.FunctionDef() | ast.ClassDef():
                found[statement.name].append(statement)
            case ast.If(test=ast.Name("TYPE_CHECKING")):
                pass
            case _:
                for name in _bound_names(statement) or [_UNNAMED]:
                    found[name].append(statement)
    return dict(found)


def _bound_names(statement: ast.stmt) -> list[str]:
    return _names(statement, ast.Store) if isinstance(statement, ast.Assign | ast.AnnAssign) else []


def _names(statement: ast.stmt, use: type[ast.expr_context]) -> list[str]:
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return [name.id for name in names if isinstance(name.ctx, use)]


def _path(module: str) -> str:
    """The compiler's modules must not be imported here, since they import numba."""
    if module in sys.modules:
        return str(sys.modules[module].__file__)
    path = PACKAGE.parent.joinpath(*module.split("."))
    return str(path / "__init__.py" if path.is_dir() else path.with_suffix(".py"))


class _WithoutDocstrings(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> ast.Expr | None:
        return None if isinstance(node.value, ast.Constant) else node
