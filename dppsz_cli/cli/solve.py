import json
import re
import threading
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.listing import list_models
from dppsz_cli.cli.sections import SectionedCommand
from dppsz_cli.cli.terminal.output import emit
from dppsz_cli.cli.terminal.progress import new_watcher
from dppsz_cli.cli.terminal.report import EXIT_CODES, json_fields, print_statistics
from dppsz_cli.cli.terminal.signals import print_counterexample, signal_fields
from dppsz_cli.cli.terminal.supervisor import Supervisor
from dppsz_cli.errors import Halt
from dppsz_cli.tasks.run.options import RULES, Options
from dppsz_cli.tasks.run.results import Result, json_model, v_lines

if TYPE_CHECKING:
    from dppsz_cli.api.calls import Calls
    from dppsz_cli.tasks.run.state import Run

_PROOF_NAME = r"(?i)(proof|dr[au][tp]|\b([fl]?rat|rup|pr?f|d?sr)\b)[^/]*$|^/(dev|proc)/"
_SECTIONS = {
    "Cores, clusters and long runs": "threads jobs portfolio cluster checkpoint checkpoint_every",
    "Limits": "time ticks conflicts",
    "Proofs": "proof binary lrat sr factor certificate translation",
    "Assumptions and several models": "assume core cubes listing max_models project plain",
    "The search": "engine seed symmetry tau unique",
    "Input and output": "strict relaxed quiet verbose no_model as_json witness",
    "Other options": "sat shrink",
}
_EXAMPLES = {
    "Solve a file, which may be compressed": "dppsz solve f.cnf.xz",
    "Use all cores, and go on after a kill": "dppsz solve f.cnf --threads auto --checkpoint f.save",
    "Prove it, and check": "dppsz solve f.cnf f.drat | dppsz verify f.cnf --proof f.drat",
    "Give up after a minute, and answer in JSON": "dppsz solve f.cnf --time 60 --json",
    "List the models of three variables": 'dppsz solve f.cnf --all --project "1 2 3"',
}


@click.command(
    "solve",
    cls=SectionedCommand,
    sections=_SECTIONS,
    examples=_EXAMPLES,
    short_help="Decide whether a formula is satisfiable.",
)
@click.argument("file", type=flags.PATH_TYPE, default="-")
@click.argument("proof_file", metavar="[PROOF]", type=flags.PATH_TYPE, required=False)
@flags.table_options(*RULES)
@click.option("--all", "listing", is_flag=True, help="Print every model.")
@click.option("--max-models", type=click.IntRange(min=1), metavar="N", help="Print up to N models.")
@click.option("--cubes", is_flag=True, help="Give one answer for all 'a' lines of iCNF.")
@click.option("-n", "--no-model", "--no-witness", is_flag=True, help="Print no v lines.")
@click.option(
    "--sat", "--unsat", is_flag=True, expose_value=False, help="Ignored; for Kissat's scripts."
)
@click.option("--shrink", type=int, expose_value=False, metavar="N", help="Means --no-factor.")
@flags.quiet
@flags.verbose
@flags.as_json
def command(
    file: str,
    proof_file: str | None,
    listing: bool,
    max_models: int | None,
    cubes: bool,
    no_model: bool,
    quiet: bool,
    verbose: bool,
    as_json: bool,
    **given: Any,
) -> int:
    """Decide the DIMACS formula or AIGER circuit in FILE, or on standard input; write a DRAT proof
    to PROOF.

    Exits with 10 if it is satisfiable, 20 if it is not, and 0 on giving up. In iCNF each
    'a' line is answered as soon as it is read, and 10 says that one since the last clause had a
    model.
    """
    given["proof"] = flags.one_proof(proof_file, given["proof"])
    listing = listing or max_models is not None
    options = Options.checked("list" if listing else "solve", **given)
    source, watcher = flags.source_of(file), new_watcher(verbose, quiet, as_json, listing)
    if listing and cubes:
        raise click.UsageError("--cubes cannot be combined with --all")
    if listing:
        return list_models(source, options, watcher, max_models, not no_model, quiet, as_json)

    supervisor = Supervisor[Result | None](options, watcher)
    printer = _Printer(not no_model, options.core, quiet, as_json)
    result = supervisor.supervise(
        lambda run: _solve(source, run, proof_file is not None, cubes, printer)
    )
    supervisor.silence(printer.lock)
    if result is None:
        result = supervisor.unanswered()
    if result is not printer.last and not printer.has_given_up:
        printer.show(result, supervisor.cause)
    has_model = printer.calls and printer.calls.has_model
    return supervisor.finish(EXIT_CODES["SATISFIABLE" if has_model else result.status])


class _Printer:
    def __init__(self, with_model: bool, with_core: bool, quiet: bool, as_json: bool) -> None:
        self.lock = threading.Lock()  # once the main thread holds it, no call's answer is printed
        self.last: Result | None = None
        self.calls: Calls | None = None
        self.with_core = with_core
        self._with_model, self._quiet, self._as_json = with_model, quiet, as_json

    @property
    def has_given_up(self) -> bool:
        return self.last is not None and self.last.status == "UNKNOWN"

    def show(self, result: Result, cause: str | None = None) -> None:
        self.last = result
        if self._as_json:
            fields = json_fields(result) | signal_fields(result)
            emit(f'{json.dumps(fields)[:-1]}, "model": ')
            for piece in json_model(result) if self._with_model else [b"null"]:
                emit(piece)
            emit(f', "core": {json.dumps(result.core)}}}\n' if self.with_core else "}\n")
            return
        if not self._quiet:
            print_statistics(result, cause if result.status == "UNKNOWN" else None)
        emit(f"s {result.status}\n")
        for lines in v_lines(result) if self._with_model else ():
            emit(lines)
        print_counterexample(result.counterexample if self._with_model else None)
        if result.core is not None:
            emit(" ".join(map(str, ["f", *result.core, "0\n"])))

    def show_calls(self, calls: "Calls") -> Result:
        """Print the results as they come, without statistics, and return the last."""
        self.calls, self.with_core, self._quiet = calls, True, True
        for result in calls:
            with self.lock:
                self.show(result)
        return result


def _solve(
    source: str | None, run: "Run", is_second_path: bool, as_cubes: bool, printer: _Printer
) -> Result | None:
    from dppsz_cli.formula import Formula
    from dppsz_cli.tasks.solve import protect_outputs, solve_loaded

    proof = run.options.proof
    is_misleading = is_second_path and not re.search(_PROOF_NAME, str(proof))
    caveat = f"the second path, {proof}, gets the proof; the answer goes to standard output"
    protect_outputs(source, run)
    with suppress(Halt):
        found = run.load_input(source)
        if isinstance(found, Formula):
            return solve_loaded(found, source, run, caveat if is_misleading else None)
        from dppsz_cli.api.calls import Calls, answer_cubes

        return answer_cubes(found, run) if as_cubes else printer.show_calls(Calls(found, run))
    return None
