import os
import stat
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.terminal.output import comment, emit
from dppsz_cli.cli.terminal.progress import step_counter
from dppsz_cli.errors import InputError
from dppsz_cli.formats.streams.sources import is_pipe, status_of
from dppsz_cli.tasks.run.options import Options
from dppsz_cli.tasks.run.results import Verdict

if TYPE_CHECKING:
    from dppsz_cli.formats.results.answer import Claim
    from dppsz_cli.formula import Formula
    from dppsz_cli.tasks.run.trimming import Trimming


@click.command("verify", short_help="Check a model, a DRAT, LRAT or SR proof, or a certificate.")
@click.argument("file", type=flags.PATH_TYPE)
@click.argument("proof_file", metavar="[PROOF]", type=flags.PATH_TYPE, required=False)
@click.option(
    "--answer", type=flags.PATH_TYPE, help="A solver's output.  [default: standard input]"
)
@click.option(
    "--proof", type=flags.PATH_TYPE, help="The proof for an answer, which may be piped in."
)
@click.option("--core", is_flag=True, help="Check backwards, and only the lemmas that are needed.")
@click.option(
    "--write-lrat", type=flags.PATH_TYPE, help="Write those lemmas as LRAT; implies --core."
)
@click.option(
    "--write-core", type=flags.PATH_TYPE, help="Write the clauses needed; implies --core."
)
@click.option("--binary/--no-binary", help="Write the LRAT in binary, or as text (default).")
@flags.table_options("threads", "jobs", "assume", "strict", "relaxed")
def command(
    file: str,
    proof_file: str | None,
    answer: str | None,
    proof: str | None,
    core: bool,
    write_lrat: str | None,
    write_core: str | None,
    binary: bool,
    **given: Any,
) -> int:
    """Check PROOF, or else a solver's answer, against the formula in FILE.

    Prints 's VERIFIED' and exits with 0, or 's NOT VERIFIED' with the reason and exits with 1.
    """
    proof = flags.one_proof(proof_file, proof)
    if answer is None and proof is None:
        if os.isatty(0):
            raise click.UsageError("give a PROOF or --answer, or pipe a solver's output in")
        answer = "-"
    from_input = [path for path in (file, answer, proof) if path and _is_standard_input(path)]
    if len(from_input) > 1:
        raise click.UsageError("standard input can hold only one of formula, answer and proof")
    if (write_lrat or write_core) and proof is None:
        raise click.UsageError("--write-lrat and --write-core need a PROOF")
    formula, threads = flags.read(file, **given), Options.checked("solve", **given).job_count
    from dppsz_cli.formats.results.answer import read_claim
    from dppsz_cli.tasks.run.trimming import Trimming

    trimming, sources = None, [flags.source_of(path) for path in (file, proof, answer) if path]
    if core or write_lrat or write_core:
        trimming = Trimming.checked(write_lrat, write_core, binary, sources, given["relaxed"])
    judge = _Judge(formula, proof, threads, trimming)
    if answer is not None:
        verdict = judge(read_claim(flags.source_of(answer)))
    elif proof_file is not None or from_input:
        verdict = judge(None)
    elif is_pipe(None):
        verdict = _judge_pipe(judge, str(proof))
    else:
        verdict = judge(_redirected_claim())
    comment(verdict.reason)
    emit("s VERIFIED\n" if verdict else "s NOT VERIFIED\n")
    return 0 if verdict else 1


class _Judge(NamedTuple):
    formula: "Formula"
    proof: str | None
    threads: int
    trimming: "Trimming | None"

    def __call__(self, claim: "Claim | None") -> Verdict:
        from dppsz_cli.tasks.verify import verify_claim, verify_proof

        if (verdict := verify_claim(self.formula, claim)) is not None:
            return verdict
        if self.proof is None:
            return Verdict(False, "UNSATISFIABLE needs a proof" if claim else "there is no answer")
        with step_counter() as report:
            proof = flags.source_of(self.proof)
            return verify_proof(self.formula, proof, self.threads, self.trimming, report)


def _is_standard_input(path: str) -> bool:
    named, given = status_of(path), status_of(None)
    if named is None or given is None or stat.S_ISCHR(given.st_mode):
        return path == "-"
    is_alias = path.startswith(("/dev/", "/proc/")) or not stat.S_ISREG(given.st_mode)
    return path == "-" or (is_alias and os.path.samestat(named, given))


def _redirected_claim() -> "Claim | None":
    """A file that is no answer, such as the list of a `while read` loop, is left unread."""
    from dppsz_cli.formats.results.answer import is_answer, parse_claim, read_output

    status = status_of(None)
    if status is None or not stat.S_ISREG(status.st_mode):
        return None
    start, output = os.lseek(0, 0, os.SEEK_CUR), b""
    with suppress(InputError):
        output = read_output(None)
    if is_answer(output):
        return parse_claim(output)
    os.lseek(0, start, os.SEEK_SET)
    return None


def _judge_pipe(judge: _Judge, proof: str) -> Verdict:
    """The proof is whole once the pipe has ended. If it is a pipe too, its writer is waiting."""
    from dppsz_cli.formats.results.answer import is_answer, parse_claim, read_output
    from dppsz_cli.tasks.verify import verify_claim

    of_proof = judge(None) if is_pipe(proof) else None
    output = read_output(None)
    if output.strip() and not is_answer(output):
        other_form = "'dppsz verify FILE PROOF' leaves standard input alone"
        return Verdict(False, f"the pipe holds no solver's answer; {other_form}")
    if (verdict := verify_claim(judge.formula, parse_claim(output))) is not None:
        return verdict
    return judge(None) if of_proof is None else of_proof
