"""The commands that take only AIGER: `cec` and `bmc`."""

from typing import TYPE_CHECKING, Any

import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.terminal.output import comment, emit, emit_json
from dppsz_cli.cli.terminal.progress import new_watcher
from dppsz_cli.cli.terminal.report import EXIT_CODES, json_fields, print_statistics
from dppsz_cli.cli.terminal.signals import print_counterexample, signal_fields
from dppsz_cli.cli.terminal.supervisor import Supervisor
from dppsz_cli.tasks.run.options import OF_BMC, OF_CEC, Options
from dppsz_cli.tasks.run.results import BoundedResult, Result

if TYPE_CHECKING:
    from dppsz_cli.api.bmc import BoundedCheck
    from dppsz_cli.tasks.run.state import Run


@click.command("cec", short_help="Check two combinational circuits for equivalence.")
@click.argument("first", metavar="A", type=flags.PATH_TYPE)
@click.argument("second", metavar="B", type=flags.PATH_TYPE)
@flags.table_options(*OF_CEC)
@flags.quiet
@flags.verbose
@flags.as_json
def cec(first: str, second: str, quiet: bool, verbose: bool, as_json: bool, **given: Any) -> int:
    """Compare the AIGER circuits A and B. Their signals are paired by name, or else by position.

    Exits with 20 if they are equal, 10 with an input on which they differ, and 0 on giving up.
    """
    if first == second == "-":
        raise click.UsageError("standard input can hold only one of the circuits")

    def work(run: "Run") -> Result:
        from dppsz_cli.api.equivalence import compare

        return compare((flags.source_of(first), flags.source_of(second)), run)

    options = Options.checked("solve", **given)
    supervisor = Supervisor[Result](options, new_watcher(verbose, quiet, as_json))
    result = supervisor.supervise(work)
    result = supervisor.unanswered() if result is None else result
    if as_json:
        emit_json(json_fields(result) | signal_fields(result))
    else:
        verdicts = {"SATISFIABLE": "the circuits differ", "UNSATISFIABLE": "the circuits are equal"}
        if not quiet:
            print_statistics(result, None if result.status in verdicts else supervisor.cause)
            comment(verdicts.get(result.status, "it is open whether the circuits are equal"))
        emit(f"s {result.status}\n")
        print_counterexample(result.counterexample)
    return supervisor.finish(EXIT_CODES[result.status])


@click.command("bmc", short_help="Look for the shortest counterexample of a design with latches.")
@click.argument("file", type=flags.PATH_TYPE, default="-")
@click.option(
    "--frames", type=click.IntRange(min=1), metavar="K", help="Look at the frames 0 to K - 1 only."
)
@flags.table_options(*OF_BMC)
@flags.quiet
@flags.verbose
@flags.as_json
def bmc(
    file: str, frames: int | None, quiet: bool, verbose: bool, as_json: bool, **given: Any
) -> int:
    """Unroll the AIGER design in FILE until a bad state, or else an output, can be true.

    Exits with 10 on finding a counterexample. Otherwise it says how far it has come, and exits
    with 0: it never calls a design safe.
    """
    checks: list[BoundedCheck] = []

    def work(run: "Run") -> BoundedResult:
        from dppsz_cli.api.bmc import BoundedCheck

        checks.append(BoundedCheck(run))
        return checks[0].check(flags.source_of(file), frames)

    options = Options.checked("solve", **given)
    supervisor = Supervisor[BoundedResult](options, new_watcher(verbose, quiet, as_json))
    result = supervisor.supervise(work)
    if result is None:
        result = checks[0].result if checks else BoundedResult(engine="learn")
    if as_json:
        emit_json(json_fields(result) | {"frames": result.frames} | signal_fields(result))
        return supervisor.finish(EXIT_CODES[result.status])
    if not quiet:
        is_stopped = not result and (not checks or not checks[0].has_ended)
        print_statistics(result, supervisor.cause if is_stopped else None)
    emit(f"s {result.status}\n")
    if result.counterexample:
        print_counterexample(result.counterexample, with_frames=True)
    else:
        emit(f"no counterexample in {result.frames} frame{'s' * (result.frames != 1)}\n")
    return supervisor.finish(EXIT_CODES[result.status])
