"""Showing how a search is going: a live table on a terminal, or `c` lines on request."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple

from dppsz_cli.cli.terminal.output import comment, tell

if TYPE_CHECKING:
    from dppsz_cli.tasks.run.state import Run

_SHOW_AFTER_SECONDS = 1.0
_REDRAW_SECONDS = 0.25
_LEADING_SHARE = 0.45
_UNITS = (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60), ("s", 1))


class Row(NamedTuple):
    engine: str
    share: str
    work: str
    closed: str
    left: str


class Watcher:
    """Shows nothing."""

    def update(self, run: "Run | None", seconds: float) -> None:
        pass

    def close(self) -> None:
        pass


def new_watcher(verbose: bool, quiet: bool, as_json: bool, is_streaming: bool = False) -> Watcher:
    if quiet:
        return Watcher()
    if verbose:
        return _Lines((lambda text: tell(f"c {text}")) if as_json or is_streaming else comment)
    is_screen_taken = is_streaming and os.isatty(1)
    return _Table() if os.isatty(2) and not is_screen_taken else Watcher()


@contextmanager
def step_counter() -> Iterator[Callable[[int], None] | None]:
    """For `verify` on a terminal: a line that counts the steps, once a second has passed."""
    started, status = time.monotonic(), None

    def report(steps: int) -> None:
        nonlocal status
        if (seconds := time.monotonic() - started) >= _SHOW_AFTER_SECONDS:
            from rich.console import Console

            text = f"{steps:,} steps checked in {seconds:.0f} s"
            status = status or stack.enter_context(Console(stderr=True).status(text))
            status.update(text)

    with ExitStack() as stack:
        yield report if os.isatty(2) else None


def rows(run: "Run | None") -> list[Row]:
    if run is None or run.team is None or run.activity:
        return [Row("", "", run.activity if run else "starting", "", "")]
    team, found = run.team, []
    preparing = team.preparing
    for name in dict.fromkeys(filter(None, [*team.names, preparing])):
        shown, is_new = team.progress_of(name), not team.ticks_of(name)
        activity = "setting up" if is_new and name in team.current_shares else shown.activity
        activity = "analysing the formula" if name == preparing else activity
        work = f"{shown.steps:,} {team.rows[name].unit}{', ' * bool(activity)}{activity}"
        closed = left = ""
        if tree := team.trees.get(name):
            closed = f"{100 * tree.closed:.3g}%"
            left = _time_left(run, name, tree.ticks_since_restart, tree.share_done)
        elif done := team.progress_of(name).closed:
            closed, left = f"{100 * done:.3g}%", _time_left(run, name, team.ticks_of(name), done)
        share = f"{team.ticks_of(name) / max(team.ticks, 1):.0%}"
        found.append(Row(name, share, work, closed, left))
    return found


def _time_left(run: "Run", engine: str, ticks: int, done: float) -> str:
    """Estimate by the engine's present share. A small one says that no end is expected."""
    if not run.team or (share := run.team.current_shares.get(engine, 0)) < _LEADING_SHARE:
        return ""
    own_seconds = run.search_seconds * ticks / max(run.team.ticks, 1)
    left = own_seconds * (1 - done) / done / share if done else float("inf")
    if left > 1000 * _UNITS[0][1]:
        return "no end in sight"
    unit, size = next((pair for pair in _UNITS if left >= 2 * pair[1]), _UNITS[-1])
    return f"about {left / size:.0f} {unit}"


class _Lines(Watcher):
    def __init__(self, say: Callable[[str], None]) -> None:
        self._say = say
        self._due = _SHOW_AFTER_SECONDS

    def update(self, run: "Run | None", seconds: float) -> None:
        while run and run.asides:
            self._say(run.asides.pop(0))
        if seconds < self._due:
            return
        self._due = seconds + min(max(seconds / 10, 1), 60)
        for row in rows(run):
            tree = f", {row.closed} closed" if row.closed else ""
            tree += f", time left: {row.left}" if row.left else ""
            self._say(f"{seconds:7.1f} s  {row.engine:6} {row.share:>4}  {row.work}{tree}")


class _Table(Watcher):
    """A short run never pays for importing rich."""

    def __init__(self) -> None:
        self._live: Any = None
        self._due = _SHOW_AFTER_SECONDS

    def update(self, run: "Run | None", seconds: float) -> None:
        if seconds < self._due:
            return
        self._due = seconds + _REDRAW_SECONDS
        from rich.console import Console
        from rich.live import Live
        from rich.table import Table

        table = Table(title=f"{seconds:.0f} s elapsed", title_justify="left", box=None)
        table.add_column("engine", style="cyan")
        for heading in ("share", "work", "tree closed", "time left"):
            table.add_column(heading, justify="right")
        for row in rows(run):
            table.add_row(*row)
        if self._live is None:
            console = Console(stderr=True)
            self._live = Live(
                console=console, transient=True, auto_refresh=False, redirect_stdout=False
            )
            self._live.start()
        self._live.update(table, refresh=True)

    def close(self) -> None:
        if self._live:
            self._live.stop()
