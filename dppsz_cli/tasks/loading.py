"""A `Formula` from whatever a caller hands us."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from dppsz_cli.errors import Halt, InputError
from dppsz_cli.formats.dimacs import read_formula
from dppsz_cli.formats.sources import Halted, is_source, never
from dppsz_cli.formula import Formula
from dppsz_cli.lists import is_list
from dppsz_cli.tasks.options import Options

_CLAUSES_BETWEEN_LOOKS = 4096


def load_formula(
    source: Any,
    options: Options,
    warn: Callable[[str], None],
    halted: Halted = never,
    tap: Callable[[Iterable[bytes]], Iterable[bytes]] = iter,
) -> Formula:
    """`source` is DIMACS (None for standard input), clauses, or python-sat's or CNFgen's `CNF`."""
    if is_source(source):
        strict, relaxed = options.strict, options.relaxed
        formula = read_formula(source, warn, strict=strict, relaxed=relaxed, halted=halted, tap=tap)
    elif isinstance(source, Formula):
        formula = source
    else:
        clauses, variables = _clauses_of(source)
        formula = Formula.from_clauses(_haltable(clauses, halted), variables)
    return formula.assuming(tuple(options.assume))


def _clauses_of(source: Any) -> tuple[Iterable[Any], int]:
    if getattr(source, "atmosts", None) or hasattr(source, "soft"):
        raise InputError("weights and cardinality constraints are not plain CNF")
    if hasattr(source, "clauses") and hasattr(source, "nv"):
        return source.clauses, source.nv
    if not is_list(source):
        kind = type(source).__name__
        raise InputError(f"a formula is a path, a file, a list of clauses or a CNF, not {kind}")
    return source, source.number_of_variables() if hasattr(source, "number_of_variables") else 0


def _haltable(clauses: Iterable[Any], halted: Halted) -> Iterator[Any]:
    for number, clause in enumerate(clauses, 1):
        if number % _CLAUSES_BETWEEN_LOOKS == 0 and halted():
            raise Halt
        yield clause
