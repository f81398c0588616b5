"""A `Formula` from whatever a caller hands us."""

import os
from collections.abc import Callable, Iterable
from typing import Any

from dppsz_cli.errors import InputError
from dppsz_cli.formats.dimacs import read_formula
from dppsz_cli.formula import Formula
from dppsz_cli.solver.options import Options


def load_formula(source: Any, options: Options, warn: Callable[[str], None]) -> Formula:
    """`source` is a path, None for standard input, clauses, or python-sat's `CNF`."""
    if source is None or isinstance(source, str | os.PathLike):
        formula = read_formula(source, warn, strict=options.strict, relaxed=options.relaxed)
    elif isinstance(source, Formula):
        formula = source
    elif getattr(source, "atmosts", None) or hasattr(source, "soft"):
        raise InputError("weights and cardinality constraints are not plain CNF")
    elif hasattr(source, "clauses") and hasattr(source, "nv"):
        formula = Formula.from_clauses(source.clauses, source.nv)
    elif isinstance(source, Iterable) and not isinstance(source, bytes):
        formula = Formula.from_clauses(source)
    else:
        kind = type(source).__name__
        raise InputError(f"a formula is a path, a list of clauses or a pysat CNF, not {kind}")
    return formula.assuming(tuple(options.assume))
