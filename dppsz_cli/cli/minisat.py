"""`dppsz-minisat`: MiniSat's arguments, result file and exit codes, for clients that expect it."""

import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.terminal.output import complain, emit
from dppsz_cli.cli.terminal.progress import Watcher
from dppsz_cli.cli.terminal.report import EXIT_CODES, print_statistics
from dppsz_cli.cli.terminal.supervisor import Supervisor
from dppsz_cli.errors import Halt, InputError, OutputError, reason
from dppsz_cli.tasks.run.options import Options
from dppsz_cli.tasks.run.results import Result
from dppsz_cli.version import VERSION

if TYPE_CHECKING:
    from dppsz_cli.tasks.run.state import Run

_PARSE_ERROR = 3
_NO_LIMIT = 2**31 - 1
# A shell may have opened these for appending, so the result goes to the descriptor itself.
_STREAMS = {
    **dict.fromkeys(("-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"), 1),
    **dict.fromkeys(("/dev/stderr", "/dev/fd/2", "/proc/self/fd/2"), 2),
}
_WORDS = {"SATISFIABLE": "SAT", "UNSATISFIABLE": "UNSAT", "UNKNOWN": "INDET"}
_IGNORED = re.compile(
    r"-(no-)?(pre|elim|asymm|rcheck|luby|rnd-init)|-solve|-no-strict"
    r"|-(var-decay|cla-decay|rnd-freq|rnd-seed|ccmin-mode|phase-saving|rfirst|rinc|gc-frac"
    r"|min-learnts|grow|cl-lim|sub-lim|simp-gc-frac|mem-lim)=[-+.\de]+"
)


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("words", metavar="[INPUT [RESULT]]", nargs=-1, type=click.UNPROCESSED)
@click.help_option("--help", "--help-verb")
@click.version_option(VERSION, prog_name="dppsz", message="%(prog)s %(version)s")
def command(words: tuple[str, ...]) -> int:
    """Decide the DIMACS formula in INPUT, or on standard input, as MiniSat is called.

    RESULT gets SAT and a model, UNSAT or INDET; the exit code is 10, 20 or 0. The options -verb=N,
    -cpu-lim=SECONDS, -strict and --relaxed count. Those that tune MiniSat's search are ignored.
    """
    paths = [word for word in words if not word.startswith("-") or word == "-"]
    if len(paths) > 2:
        raise click.UsageError("give at most two paths, INPUT and RESULT")
    verbosity, given = _read_options([word for word in words if word not in paths])
    source = flags.source_of(paths[0]) if paths else None
    supervisor = Supervisor[Result | None](Options.checked("solve", **given), Watcher())
    target = Path(paths[1]) if paths[1:] else None
    if target:
        from dppsz_cli.formats.results.overwrite import protect_from_result

        protect_from_result(target, source, is_appended=str(target) in _STREAMS)
    try:
        result = supervisor.supervise(lambda run: _solve(source, run, target))
    except InputError as error:
        return complain(str(error), _PARSE_ERROR)
    result = supervisor.unanswered() if result is None else result
    if verbosity:
        print_statistics(result, supervisor.cause if result.status == "UNKNOWN" else None)
    emit("INDETERMINATE\n" if result.status == "UNKNOWN" else f"{result.status}\n")
    if target:
        model = "" if result.model is None else " ".join(map(str, [*result.model, "0\n"]))
        _write(target, f"{_WORDS[result.status]}\n{model}")
    return EXIT_CODES[result.status]


def _read_options(words: list[str]) -> tuple[int, dict[str, Any]]:
    verbosity, given = 1, dict[str, Any]()
    for word in words:
        if found := re.fullmatch(r"-verb=(\d)", word):
            verbosity = int(found[1])
        elif found := re.fullmatch(r"-cpu-lim=(\d{1,10})", word):
            given["time"] = int(found[1]) if 0 < int(found[1]) < _NO_LIMIT else None
        elif word in ("-strict", "--relaxed"):
            given[word.lstrip("-")] = True
        elif not _IGNORED.fullmatch(word):
            raise click.UsageError(f"the option {word} is not offered")
    return verbosity, given


def _solve(source: str | None, run: "Run", target: Path | None) -> Result | None:
    from dppsz_cli.tasks.solve import solve

    with suppress(Halt):
        formula = run.load(source)
        if target and (target.is_file() or not target.exists()):
            _write(target, "")  # a run that is killed must not leave an earlier one's result
        return solve(formula, run)
    return None


def _write(target: Path, text: str) -> None:
    """The file is written in place, since a client may hold it open."""
    try:
        if _STREAMS.get(str(target)) == 1:
            emit(text)
        elif str(target) in _STREAMS:
            print(text, end="", file=sys.stderr, flush=True)
        else:
            target.write_text(text)
    except OSError as error:
        raise OutputError(f"{target}: cannot write the result: {reason(error)}") from None
