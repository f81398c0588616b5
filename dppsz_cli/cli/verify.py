import os
import select
import stat
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.terminal.output import comment, emit, tell, warn
from dppsz_cli.cli.terminal.progress import step_counter
from dppsz_cli.errors import InputError
from dppsz_cli.formats.streams.sources import is_pipe, status_of
from dppsz_cli.tasks.run.options import Options
from dppsz_cli.tasks.run.results import Verdict

if TYPE_CHECKING:
    from dppsz_cli.formats.results.answer import Claim
    from dppsz_cli.formula import Formula
    from dppsz_cli.tasks.run.trimming import Trimming

_NEW_FORM = "'dppsz verify FILE PROOF' leaves standard input alone"
_PATIENCE_SECONDS = 5
_PIPE_SIZE = 2**20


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
        verdict = _judge_beside_pipe(judge, str(proof))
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
    from dppsz_cli.formats.results.answer import is_answer, parse_claim
    from dppsz_cli.formats.streams.text import read_text

    status = status_of(None)
    if status is None or not stat.S_ISREG(status.st_mode):
        return None
    start, output = os.lseek(0, 0, os.SEEK_CUR), b""
    with suppress(InputError):
        output = b"".join(read_text(None))
    if is_answer(output):
        return parse_claim(output)
    os.lseek(0, start, os.SEEK_SET)
    return None


def _judge_beside_pipe(judge: _Judge, proof: str) -> Verdict:
    """A silent pipe may be one that a script left open, or a solver still writing the proof.

    So that the verdict does not depend on when the pipe speaks, a proof that holds needs no
    answer, and one that does not hold is judged after the pipe has ended.
    """
    from dppsz_cli.formats.streams.text import read_text
    from dppsz_cli.tasks.verify import verify_claim

    early, before = None, _version_of(proof)
    with suppress(InputError):
        early = judge(None)
    if early:
        with suppress(InputError):
            claim = _piped_claim(os.read(0, _PIPE_SIZE) if _speaks_within(0) else b"")
            if claim and claim.status != "UNSATISFIABLE":
                warn(f"the piped answer says {claim.status}, but the proof holds")
        return early
    if not _speaks_within(_PATIENCE_SECONDS):
        tell(f"c waiting for an answer, since the proof does not hold so far; {_NEW_FORM}")
    claim = _piped_claim(b"".join(read_text(None)))
    if (verdict := verify_claim(judge.formula, claim)) is not None:
        return verdict
    is_unchanged = is_pipe(proof) or _version_of(proof) == before
    return early if early is not None and is_unchanged else judge(None)


def _version_of(path: str) -> tuple[int, int, int] | None:
    status = status_of(path)
    return None if status is None else (status.st_ino, status.st_size, status.st_mtime_ns)


def _speaks_within(seconds: float) -> bool:
    return bool(select.select([0], [], [], seconds)[0])


def _piped_claim(output: bytes) -> "Claim | None":
    from dppsz_cli.formats.results.answer import is_answer, parse_claim

    if is_answer(output):
        return parse_claim(output)
    if any(line.split()[:1] not in ([], [b"c"]) for line in output.splitlines()):
        warn(f"the pipe held no solver's answer, and was read; {_NEW_FORM}")
    return None
