"""Checking a proof in whichever format it has."""

from collections.abc import Callable, Iterator

from dppsz_cli.check.drat import DratChecker
from dppsz_cli.check.lrat import LratChecker
from dppsz_cli.errors import InputError
from dppsz_cli.formats.archives import CHUNK
from dppsz_cli.formats.lrat import is_lrat, read_lrat
from dppsz_cli.formats.sources import Source, source_name
from dppsz_cli.formats.steps import MalformedProofError, read_steps
from dppsz_cli.formats.streams import peek, read_proof
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array

Report = Callable[[int], None]  # is told the steps checked so far


def check_proof(
    formula: Formula, source: Source, threads: int = 1, report: Report | None = None
) -> str | None:
    """Why the proof does not refute the formula, or None if it does. LRAT takes one thread."""
    checker: DratChecker | LratChecker
    try:
        head, rest = peek(read_proof(source), CHUNK)
        if is_lrat(head, formula):
            checker, steps = LratChecker(formula), read_lrat(head, rest)
        else:
            checker, steps = DratChecker(formula, threads), read_steps(head, rest)
        failure = checker.check(_reporting(steps, checker, report) if report else steps)
        while failure is None and next(rest, None) is not None:
            pass  # an archive is checked to its end
        return failure
    except MalformedProofError as error:
        return f"step {checker.steps + 1} of the proof {error}"
    except InputError as error:
        raise InputError(error.cause, source_name(source)) from None


def _reporting(
    batches: Iterator[Array], checker: DratChecker | LratChecker, report: Report
) -> Iterator[Array]:
    for batch in batches:
        report(checker.steps)
        yield batch
