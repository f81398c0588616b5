"""`dppsz solve --all`: models are printed as they are found."""

import json
import threading
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from dppsz_cli.cli.terminal.output import comment, emit
from dppsz_cli.cli.terminal.progress import Watcher
from dppsz_cli.cli.terminal.report import EXIT_CODES, json_fields, print_statistics
from dppsz_cli.cli.terminal.supervisor import Supervisor
from dppsz_cli.tasks.run.options import Options
from dppsz_cli.tasks.run.results import Status

if TYPE_CHECKING:
    from dppsz_cli.tasks.run.state import Run


class _Printer:
    def __init__(self, with_models: bool, as_json: bool) -> None:
        self.count = 0
        self.lock = threading.Lock()  # once the main thread holds it, no model is printed
        self._with_models = with_models
        self._as_json = as_json

    def print_batch(self, batch: Any, names: Any) -> None:
        from dppsz_cli.formats.results.answer import batch_lines, literals_of

        opening = '{"models": [' if self._as_json else "s SATISFIABLE\n"
        if not self._with_models:
            text = ""
        elif self._as_json:
            rows = json.dumps([literals_of(row, names) for row in batch])[1:-1]
            text = f", {rows}" if self.count else rows
        else:
            text = batch_lines(batch, names)
        with self.lock:
            emit(text if self.count else opening + text)
            self.count += len(batch)


def list_models(
    source: str | None,
    options: Options,
    watcher: Watcher,
    most: int | None,
    with_models: bool,
    quiet: bool,
    as_json: bool,
) -> int:
    supervisor, printer = Supervisor[bool](options, watcher), _Printer(with_models, as_json)

    def work(run: "Run") -> bool:
        from dppsz_cli.tasks.listing import Listing

        listing = Listing(source, run, most)
        for batch in listing:
            printer.print_batch(batch, listing.names)
        return listing.is_complete

    is_complete = bool(supervisor.supervise(work))
    supervisor.silence(printer.lock)
    count, result = printer.count, supervisor.unanswered()
    status: Status = "SATISFIABLE" if count else "UNSATISFIABLE" if is_complete else "UNKNOWN"
    if as_json:
        fields = json_fields(replace(result, status=status))
        rest = json.dumps({**fields, "model": None, "count": count, "complete": is_complete})
        emit(("" if count else '{"models": [') + f"], {rest[1:]}\n")
    else:
        if not count:
            emit(f"s {status}\n")
        if not quiet:
            print_statistics(result, None if is_complete or count == most else supervisor.cause)
            verdict = "complete" if is_complete else "incomplete: there may be more"
            comment(f"{count} model{'s' * (count != 1)}; the list is {verdict}")
    return supervisor.finish(EXIT_CODES[status])
