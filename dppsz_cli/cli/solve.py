import re
from typing import TYPE_CHECKING, Any

import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.listing import list_models
from dppsz_cli.cli.terminal.output import emit, emit_json
from dppsz_cli.cli.terminal.progress import new_watcher
from dppsz_cli.cli.terminal.report import EXIT_CODES, json_fields, print_statistics
from dppsz_cli.cli.terminal.supervisor import Supervisor
from dppsz_cli.tasks.options import RULES, Options
from dppsz_cli.tasks.results import Result, v_lines

if TYPE_CHECKING:
    from dppsz_cli.tasks.run import Run

_PROOF_NAME = r"(?i)(proof|dr[au][tp]|\b(f?rat|rup|pr?f)\b)[^/]*$|^/(dev|proc)/"


@click.command("solve", short_help="Decide whether a formula is satisfiable.")
@click.argument("file", type=flags.PATH, default="-")
@click.argument("proof_file", metavar="[PROOF]", type=flags.PATH, required=False)
@flags.table_options(*RULES)
@click.option("--all", "listing", is_flag=True, help="Print every model.")
@click.option("--max-models", type=click.IntRange(min=1), metavar="N", help="Print up to N models.")
@click.option("-n", "--no-model", "--no-witness", is_flag=True, help="Print no v lines.")
@flags.quiet
@flags.verbose
@flags.as_json
def command(
    file: str,
    proof_file: str | None,
    listing: bool,
    max_models: int | None,
    no_model: bool,
    quiet: bool,
    verbose: bool,
    as_json: bool,
    **given: Any,
) -> int:
    """Decide the DIMACS formula in FILE, or on standard input; write a DRAT proof to PROOF.

    Exits with 10 if it is satisfiable, 20 if it is not, and 0 on giving up.
    """
    given["proof"] = flags.one_proof(proof_file, given["proof"])
    listing = listing or max_models is not None
    options = Options.checked("list" if listing else "solve", **given)
    source, watcher = flags.source_of(file), new_watcher(verbose, quiet, as_json, listing)
    if listing:
        return list_models(source, options, watcher, max_models, not no_model, quiet, as_json)

    supervisor = Supervisor[Result](options, watcher)
    result = supervisor.supervise(lambda run: _solve(source, run, proof_file is not None))
    if result is None:
        result = supervisor.unanswered()
    if as_json:
        emit_json({**json_fields(result), "model": None if no_model else result.model})
    else:
        if not quiet:
            print_statistics(result, supervisor.cause if result.status == "UNKNOWN" else None)
        emit(f"s {result.status}\n")
        for lines in () if no_model else v_lines(result):
            emit(lines)
    return supervisor.finish(EXIT_CODES[result.status])


def _solve(source: str | None, run: "Run", is_second_path: bool) -> Result:
    from dppsz_cli.tasks.solve import solve

    proof = run.options.proof
    is_misleading = is_second_path and not re.search(_PROOF_NAME, str(proof))
    caveat = f"the second path, {proof}, gets a DRAT proof; the answer goes to standard output"
    return solve(source, run, caveat if is_misleading else None)
