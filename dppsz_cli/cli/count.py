import decimal
import json
import math
from typing import TYPE_CHECKING, Any

import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.terminal.output import emit
from dppsz_cli.cli.terminal.progress import new_watcher
from dppsz_cli.cli.terminal.report import json_fields, print_statistics
from dppsz_cli.cli.terminal.supervisor import Supervisor
from dppsz_cli.tasks.options import Options
from dppsz_cli.tasks.results import Count

if TYPE_CHECKING:
    from dppsz_cli.tasks.run import Run


@click.command("count", short_help="Count the models of a formula exactly.")
@click.argument("file", type=flags.PATH, default="-")
@flags.table_options("engine", "jobs", "time", "ticks", "assume", "strict", "relaxed")
@flags.table_options("checkpoint", "checkpoint_every", "cluster")
@flags.quiet
@flags.verbose
@flags.as_json
def command(file: str, quiet: bool, verbose: bool, as_json: bool, **given: Any) -> int:
    """Count the models of FILE, or of standard input, over the declared variables.

    Prints the Model Counting Competition's lines and exits with 0. The engine is guided or dppsz.
    """
    options = Options.checked("count", **given)
    supervisor = Supervisor[Count](options, new_watcher(verbose, quiet, as_json))
    result = supervisor.supervise(lambda run: _count(flags.source_of(file), run))
    if result is None:
        result = _uncounted(supervisor.watched, options)
    digits, is_exact = decimal_digits(result.lower_bound), result.count is not None
    if as_json:
        counts = f'"count": {digits if is_exact else "null"}, "lower_bound": {digits}'
        emit(f"{json.dumps(json_fields(result))[:-1]}, {counts}}}\n")
        return supervisor.finish(0)
    if not quiet:
        print_statistics(result, None if is_exact else supervisor.cause)
    emit(f"s {result.status}\nc s type mc\n")
    if is_exact:
        logarithm = math.log10(result.lower_bound) if result.lower_bound else -math.inf
        emit(f"c s log10-estimate {logarithm:.12g}\nc s exact arb int {digits}\n")
    else:
        emit(f"c lower bound: at least {digits} models\n")
    return supervisor.finish(0)


def _count(source: str | None, run: "Run") -> Count:
    from dppsz_cli.tasks.count import count

    return count(source, run)


def _uncounted(run: "Run | None", options: Options) -> Count:
    if run is None:
        return Count(engine=options.engine)
    from dppsz_cli.tasks.count import uncounted

    return uncounted(run)


def decimal_digits(number: int) -> str:
    """`str` is quadratic, and unused variables can make a count millions of digits long."""
    twos = max((number & -number).bit_length() - 1, 0)
    with decimal.localcontext(prec=decimal.MAX_PREC, Emax=decimal.MAX_EMAX):
        return f"{decimal.Decimal(number >> twos) * decimal.Decimal(2) ** twos:f}"
