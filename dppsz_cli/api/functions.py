"""The Python API. It prints nothing, and any number of threads may call it at once.

The tasks are imported late, so that `import dppsz_cli`, and with it `dppsz --help`, needs no numpy.
"""

import os
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from numbers import Integral
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from dppsz_cli.api.imports import import_cluster, import_library
from dppsz_cli.errors import InputError, OptionError
from dppsz_cli.formats.streams.sources import Readable, is_source
from dppsz_cli.tasks.run.options import OF_BMC, OF_CEC, Options, Task
from dppsz_cli.tasks.run.results import BoundedResult, Count, Result, Verdict

if TYPE_CHECKING:
    from dppsz_cli.tasks.listing import Listing
    from dppsz_cli.tasks.run.state import Run


class _PysatCnf(Protocol):
    nv: int
    clauses: Any


_Path: TypeAlias = str | os.PathLike[str]
_Source: TypeAlias = _Path | Readable | Iterable[Iterable[int]] | _PysatCnf


def solve(formula: _Source, *, stop: threading.Event | None = None, **options: Any) -> Result:
    """Decide a formula: a DIMACS file or its path, a list of clauses, or a `CNF` object.

    The options are those of `dppsz solve`. Setting `stop` ends the search with UNKNOWN.
    """
    run = _new_run("solve", formula, stop, options)
    from dppsz_cli.tasks import solve as task

    return task.solve(formula, run)


def count(
    formula: _Source,
    *,
    weights: Mapping[int, Any] | None = None,
    stop: threading.Event | None = None,
    **options: Any,
) -> Count:
    """Count the models over the declared variables, or as the file says.

    `project` takes the place of the file's projection, and `weights`, by literal, of its weights.
    """
    run = _new_run("count", formula, stop, options)
    from dppsz_cli.api.weights import by_variable
    from dppsz_cli.tasks import count as task

    return task.count(formula, run, None if weights is None else by_variable(weights))


def cec(
    first: _Path | Readable,
    second: _Path | Readable,
    *,
    stop: threading.Event | None = None,
    **options: Any,
) -> Result:
    """Compare two AIGER circuits without latches. UNSATISFIABLE means that they are equal."""
    _require_formula(second)
    run = _new_run("solve", first, stop, _only(OF_CEC, "cec", options))
    from dppsz_cli.api.equivalence import compare

    return compare((first, second), run)


def bmc(
    design: _Path | Readable,
    *,
    frames: int | None = None,
    stop: threading.Event | None = None,
    **options: Any,
) -> BoundedResult:
    """Look for the shortest counterexample of an AIGER design, within so many frames."""
    _require_positive("frames", frames)
    run = _new_run("solve", design, stop, _only(OF_BMC, "bmc", options))
    from dppsz_cli.api.bmc import BoundedCheck

    return BoundedCheck(run).check(design, frames and int(frames))


class Models(Iterator[list[int]]):
    """Every model once, in a fixed order. When it ends, `complete` says if those were all."""

    def __init__(self, listing: "Listing") -> None:
        self.complete = False
        self._models = self._stream(listing)

    def __next__(self) -> list[int]:
        return next(self._models)

    def _stream(self, listing: "Listing") -> Iterator[list[int]]:
        from dppsz_cli.formats.results.answer import literals_of

        with closing(iter(listing)) as batches:
            for batch in batches:
                yield from (literals_of(values, listing.names) for values in batch)
        self.complete = listing.is_complete


def models(
    formula: _Source,
    *,
    max_models: int | None = None,
    stop: threading.Event | None = None,
    **options: Any,
) -> Models:
    """List the models over the declared variables, as they are found."""
    _require_positive("max_models", max_models)
    run = _new_run("list", formula, stop, options)
    from dppsz_cli.tasks.listing import Listing

    return Models(Listing(formula, run, max_models and int(max_models)))


def verify(
    formula: _Source,
    *,
    model: Iterable[int] | None = None,
    proof: _Path | Readable | None = None,
    assume: Iterable[int] = (),
    strict: bool = False,
    relaxed: bool = False,
    threads: int | str | None = None,
    jobs: int | str | None = None,
    core: bool = False,
    write_lrat: _Path | None = None,
    write_core: _Path | None = None,
    binary: bool = False,
) -> Verdict:
    """Check a model, a DRAT, LRAT or SR proof, or a certificate, as the command does."""
    import_library()
    from dppsz_cli.formats.results.answer import Claim
    from dppsz_cli.formula import Formula
    from dppsz_cli.tasks.run.loading import declares_variables, load_formula
    from dppsz_cli.tasks.run.trimming import Trimming
    from dppsz_cli.tasks.verify import verify_models, verify_proof

    if (model is None) == (proof is None):
        raise OptionError("verify takes either a model or a proof")
    _require_formula(formula)
    if not is_source(proof) or proof == "":
        raise OptionError(f"proof must be a path or a file, not {proof!r}")
    options = Options.checked(
        "solve", assume=assume, strict=strict, relaxed=relaxed, threads=threads, jobs=jobs
    )
    trimming = None
    if core or write_lrat is not None or write_core is not None:
        if model is not None:
            raise OptionError("core, write_lrat and write_core are for a proof")
        trimming = Trimming.checked(write_lrat, write_core, binary, [formula, proof], relaxed)
    loaded = load_formula(formula, options, lambda warning: None)
    if model is None:
        return verify_proof(loaded, proof, options.job_count, trimming)
    try:
        assignment = Formula.from_clauses([model])
    except InputError as error:
        raise InputError(error.cause.replace("clause 1", "the model")) from None
    if not declares_variables(formula):
        loaded = replace(loaded, variables=max(loaded.variables, assignment.variables))
    return verify_models(loaded, Claim("SATISFIABLE", [assignment.literals]))


def _new_run(
    task: Task, formula: _Source, stop: threading.Event | None, options: dict[str, Any]
) -> "Run":
    import_library()
    from dppsz_cli.tasks.run.state import Run

    _require_formula(formula)
    if stop is not None and not hasattr(stop, "is_set"):
        raise OptionError(f"stop must be a threading.Event, not {stop!r}")
    checked = Options.checked(task, **options)
    if checked.cluster:
        import_cluster()
    return Run(checked, stop)


def _only(allowed: tuple[str, ...], function: str, options: dict[str, Any]) -> dict[str, Any]:
    if others := [name for name in options if name not in allowed]:
        raise OptionError(f"{function} has no option {others[0]!r}")
    return options


def _require_positive(name: str, value: int | None) -> None:
    if value is not None and not (isinstance(value, Integral) and value >= 1):
        raise OptionError(f"{name} must be a whole number from 1 up, not {value!r}")


def _require_formula(formula: object) -> None:
    if formula is None:
        raise InputError("a formula is a path, a file, a list of clauses or a CNF, not None")
