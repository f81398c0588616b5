"""Checking a proof in whichever format it has."""

from collections.abc import Callable, Iterator

from dppsz_cli.check.backward.checker import BackwardChecker
from dppsz_cli.check.certificate import check_certificate
from dppsz_cli.check.drat import DratChecker
from dppsz_cli.check.lrat import NO_LSR, LratChecker
from dppsz_cli.errors import InputError
from dppsz_cli.formats.proofs.certificate import is_certificate, read_certificate
from dppsz_cli.formats.proofs.drat import MalformedProofError, read_steps
from dppsz_cli.formats.proofs.lrat import is_lrat, read_lrat
from dppsz_cli.formats.streams.archives import CHUNK
from dppsz_cli.formats.streams.sources import Source, source_name
from dppsz_cli.formats.streams.text import peek, read_proof
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array

Report = Callable[[int], None]  # is told the steps checked so far
_BINARY_LSR = b"\3", b"\4"  # how dsr-trim starts a step
_Checker = DratChecker | LratChecker | BackwardChecker


def check_proof(
    formula: Formula,
    source: Source,
    threads: int = 1,
    report: Report | None = None,
    backward: BackwardChecker | None = None,
) -> str | None:
    """Why the proof does not refute the formula, or None if it does.

    DRAT goes to `backward`, if there is one. Only the forward check of DRAT takes more threads.
    """
    checker: _Checker
    try:
        head, rest = peek(read_proof(source), CHUNK)
        if head.startswith(_BINARY_LSR):
            raise InputError(NO_LSR)
        is_drat = not is_certificate(head) and not is_lrat(head, formula)
        if backward and backward.is_trimming and not is_drat:
            raise InputError("only a DRAT proof can be trimmed")
        if is_certificate(head):
            return check_certificate(formula, read_certificate(b"".join([head, *rest])), report)
        if is_drat:
            checker, steps = backward or DratChecker(formula, threads), read_steps(head, rest)
        else:
            checker, steps = LratChecker(formula), read_lrat(head, rest)
        failure = checker.check(_reporting(steps, checker, report) if report else steps)
        while failure is None and next(rest, None) is not None:
            pass  # an archive is checked to its end
        return failure
    except MalformedProofError as error:
        return f"step {checker.steps + 1} of the proof {error}"
    except InputError as error:
        raise InputError(error.cause, source_name(source)) from None


def _reporting(batches: Iterator[Array], checker: _Checker, report: Report) -> Iterator[Array]:
    for batch in batches:
        report(checker.steps)
        yield batch
