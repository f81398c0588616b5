"""A `Formula` from whatever a caller hands us."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from dppsz_cli.aig import Aig
from dppsz_cli.errors import Halt, InputError
from dppsz_cli.formats.formulas.dimacs import Tap, plain_formula, read_input
from dppsz_cli.formats.formulas.icnf import IncrementalInput
from dppsz_cli.formats.streams.sources import Halted, is_source, never, source_name
from dppsz_cli.formats.streams.text import peek, read_text
from dppsz_cli.formula import Formula
from dppsz_cli.lists import is_list
from dppsz_cli.tasks.run.options import Options

_CLAUSES_BETWEEN_LOOKS = 4096


def load_formula(source: Any, options: Options, warn: Callable[[str], None]) -> Formula:
    return plain_formula(load_input(source, options, warn))


def load_input(
    source: Any,
    options: Options,
    warn: Callable[[str], None],
    halted: Halted = never,
    tap: Tap = iter,
) -> Formula | IncrementalInput:
    """`source` is DIMACS (None for standard input), clauses, or python-sat's or CNFgen's `CNF`."""
    if is_source(source):
        strict, relaxed = options.strict, options.relaxed
        formula = read_input(source, warn, strict=strict, relaxed=relaxed, halted=halted, tap=tap)
    elif isinstance(source, Formula):
        formula = source
    else:
        clauses, variables = _clauses_of(source)
        if variables is None:
            variables = max(map(abs, [0, *options.assume, *(options.project or ())]))
        formula = Formula.from_clauses(_haltable(clauses, halted), variables)
        deque(tap(_comments_of(source)), maxlen=0)
    if isinstance(formula, IncrementalInput):
        return formula
    return formula.assuming(tuple(options.assume))


def load_circuit(source: Any, halted: Halted) -> Aig:
    from dppsz_cli.formats.aiger.reader import parse_aiger

    if not is_source(source):
        raise InputError(f"a circuit is an AIGER file or its path, not {type(source).__name__}")
    try:
        return parse_aiger(*peek(read_text(source, halted), 1))
    except InputError as error:
        raise InputError(error.cause, source_name(source), error.line) from None


def declares_variables(source: Any) -> bool:
    return is_source(source) or _clauses_of(source)[1] is not None


def _clauses_of(source: Any) -> tuple[Iterable[Any], int | None]:
    """A list of clauses declares no variables."""
    if getattr(source, "atmosts", None) or hasattr(source, "soft"):
        raise InputError("weights and cardinality constraints are not plain CNF")
    if hasattr(source, "clauses") and hasattr(source, "nv"):
        return source.clauses, source.nv
    if not is_list(source):
        kind = type(source).__name__
        raise InputError(f"a formula is a path, a file, a list of clauses or a CNF, not {kind}")
    return source, source.number_of_variables() if hasattr(source, "number_of_variables") else None


def _comments_of(source: Any) -> Iterator[bytes]:
    """python-sat keeps a file's, with their c; a user may append some without."""
    for comment in getattr(source, "comments", None) or ():
        line = str(comment).strip().encode(errors="replace")
        yield line + b"\n" if line[:1] in b"cC" else b"c " + line + b"\n"


def _haltable(clauses: Iterable[Any], halted: Halted) -> Iterator[Any]:
    for number, clause in enumerate(clauses, 1):
        if number % _CLAUSES_BETWEEN_LOOKS == 0 and halted():
            raise Halt
        yield clause
