import json
from typing import TYPE_CHECKING, Any

import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.terminal.output import emit
from dppsz_cli.cli.terminal.progress import new_watcher
from dppsz_cli.cli.terminal.report import json_fields, print_statistics
from dppsz_cli.cli.terminal.supervisor import Supervisor
from dppsz_cli.tasks.run.options import Options
from dppsz_cli.tasks.run.results import Count

if TYPE_CHECKING:
    from dppsz_cli.tasks.run.state import Run


@click.command("count", short_help="Count the models of a formula exactly.")
@click.argument("file", type=flags.PATH_TYPE, default="-")
@flags.table_options(
    "engine", "threads", "jobs", "time", "ticks", "assume", "project", "plain", "strict", "relaxed"
)
@flags.table_options("checkpoint", "checkpoint_every", "cluster")
@flags.quiet
@flags.verbose
@flags.as_json
def command(file: str, quiet: bool, verbose: bool, as_json: bool, **given: Any) -> int:
    """Count the models of FILE, or of standard input, over the declared variables.

    Follows the file's projection and weights, prints the Model Counting Competition's lines, and
    exits with 0.
    """
    options = Options.checked("count", **given)
    supervisor = Supervisor[Count](options, new_watcher(verbose, quiet, as_json))
    result = supervisor.supervise(lambda run: _count(flags.source_of(file), run))
    if result is None:
        result = _uncounted(supervisor.watched, options)
    from dppsz_cli.formats.results import counts

    if as_json:
        fields = json.dumps({**json_fields(result), "type": result.type})
        emit(f"{fields[:-1]}, {counts.json_members(result.count, result.lower_bound)}}}\n")
        return supervisor.finish(0)
    if not quiet:
        print_statistics(result, supervisor.cause if result.count is None else None)
    emit(f"s {result.status}\nc s type {result.type}\n")
    emit(counts.result_lines(result.count, result.lower_bound))
    return supervisor.finish(0)


def _count(source: str | None, run: "Run") -> Count:
    from dppsz_cli.tasks.count import count

    return count(source, run)


def _uncounted(run: "Run | None", options: Options) -> Count:
    if run is None:
        return Count(engine=options.engine)
    from dppsz_cli.tasks.count import uncounted

    return uncounted(run)
