"""Writing what a backward check has found: LRAT, and the clauses that were needed."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from dppsz_cli.check.backward.checker import BackwardChecker
from dppsz_cli.check.proof import Report, check_proof
from dppsz_cli.errors import OptionError
from dppsz_cli.formats.numbers import as_text, with_zeros
from dppsz_cli.formats.proofs.lrat import encode_lrat
from dppsz_cli.formats.proofs.writer import ProofWriter
from dppsz_cli.formats.results.overwrite import CORE_TITLE, protect
from dppsz_cli.formats.streams.sources import Source
from dppsz_cli.formula import Formula

_CLAUSES_AT_ONCE = 2**16


class Trimming(NamedTuple):
    """What `verify --core` is to write."""

    lrat: Path | None
    core: Path | None
    binary: bool

    @classmethod
    def checked(
        cls, lrat: Any, core: Any, binary: bool, sources: Iterable[Any], force: bool
    ) -> "Trimming":
        """Neither path may be one of the sources, or hold something that would be lost."""
        if not all(name is None or isinstance(name, str | PathLike) for name in (lrat, core)):
            raise OptionError("write_lrat and write_core must be paths")
        trimming = cls(lrat and Path(lrat), core and Path(core), binary)
        paths = [path for path in trimming[:2] if path]
        if len({path.resolve() for path in paths}) < len(paths) or Path("-") in paths:
            raise OptionError("the LRAT proof and the core need a file each")
        for path, source in product(paths, sources):
            protect(path, source, force, *[CORE_TITLE] * (path == trimming.core))
        return trimming


def check_backwards(
    formula: Formula, proof: Source, trimming: Trimming, report: Report | None
) -> str | None:
    """The files are opened first, so that a long check does not end in a bad path.

    They change only if the proof holds.
    """
    with ExitStack() as stack:
        lrat, core = (
            stack.enter_context(closing(ProofWriter(path, trimming.binary, waits=True)))
            if path
            else None
            for path in (trimming.lrat, trimming.core)
        )
        checker = BackwardChecker(formula, bool(lrat or core), report)
        if failure := check_proof(formula, proof, backward=checker):
            return failure
        if core:
            write_whole(core, encode_formula(CORE_TITLE, formula.select(checker.is_needed)))
        if lrat:
            write_whole(lrat, encode_lrat(checker.lrat_steps(), len(formula), lrat.binary))
    return None


def write_whole(
    file: ProofWriter, pieces: Iterable[bytes], pause: Callable[[], None] = lambda: None
) -> None:
    file.begin()
    for piece in pieces:
        pause()
        file.write(piece)
    file.keep()


def encode_formula(title: bytes, formula: Formula) -> Iterator[bytes]:
    yield title + b"p cnf %d %d\n" % (formula.variables, len(formula))
    for first in range(0, len(formula), _CLAUSES_AT_ONCE):
        starts = formula.starts[first : first + _CLAUSES_AT_ONCE + 1]
        yield as_text(with_zeros(formula.literals[starts[0] : starts[-1]], starts - starts[0]))
