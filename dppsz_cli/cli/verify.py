import os
import select
import stat
from typing import TYPE_CHECKING, Any

import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.output import comment, emit
from dppsz_cli.errors import InputError

if TYPE_CHECKING:
    from dppsz_cli.formula import Formula
    from dppsz_cli.solver.result import Verdict


@click.command("verify", short_help="Check a solver's model or DRAT proof.")
@click.argument("file", type=flags.PATH)
@click.option("--answer", type=flags.PATH, help="A solver's output.  [default: standard input]")
@click.option("--proof", type=flags.PATH, help="A DRAT proof, text or binary.")
@flags.table_options("assume", "strict", "relaxed")
def command(file: str, answer: str | None, proof: str | None, **given: Any) -> int:
    """Check an answer, a proof, or both, against the formula in FILE.

    Prints 's VERIFIED' and exits with 0, or 's NOT VERIFIED' with the reason and exits with 1.
    """
    if answer is None and proof is None and os.isatty(0):
        raise click.UsageError("give --answer or --proof, or pipe a solver's output in")
    if file == "-" and (answer == "-" or answer is proof is None):
        raise click.UsageError("standard input can hold the formula or the answer, not both")
    formula = flags.read(file, **given)
    from dppsz_cli.formats.answer import read_claim
    from dppsz_cli.solver.verifier import verify_claim

    if answer is not None or proof is None:
        verdict = verify_claim(formula, read_claim(flags.source_of(answer or "-")), proof)
    elif file == "-" or not _is_input_redirected():
        verdict = verify_claim(formula, None, proof)
    else:
        verdict = _early_verdict(formula, proof) or verify_claim(formula, read_claim(None), proof)
    comment(verdict.reason)
    emit("s VERIFIED\n" if verdict.verified else "s NOT VERIFIED\n")
    return 0 if verdict.verified else 1


def _is_input_redirected() -> bool:
    try:
        mode = os.fstat(0).st_mode
    except OSError:
        return False
    return stat.S_ISFIFO(mode) or stat.S_ISREG(mode)


def _early_verdict(formula: "Formula", proof: str) -> "Verdict | None":
    """A silent pipe may be one that a script left open, or a solver still writing the proof.

    A proof that holds needs no answer. For one that does not hold yet, we wait for the pipe.
    """
    from dppsz_cli.solver.verifier import verify_claim

    if select.select([0], [], [], 0)[0]:
        return None
    try:
        verdict = verify_claim(formula, None, proof)
    except InputError:
        return None
    is_rereadable = stat.S_ISREG(os.stat(proof).st_mode)  # noqa: PTH116
    return verdict if verdict.verified or not is_rereadable else None
