"""rich's tables and spinners, for the commands that are read by people."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console, RenderableType
from rich.table import Table

from dppsz_cli.cli.terminal.output import emit, plain

_WIDTH_IN_A_PIPE = 120


def _console(stderr: bool = False) -> Console:
    """Text is text: no markup, emoji or highlighting."""
    width = None if os.isatty(2 if stderr else 1) else _WIDTH_IN_A_PIPE
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def show(*parts: RenderableType) -> None:
    console = _console()
    with console.capture() as capture:
        for part in parts:
            console.print(plain(part) if isinstance(part, str) else part)
    emit(capture.get())


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    grid = Table(title=plain(title), title_justify="left", title_style="bold", box=box.ROUNDED)
    grid.min_width = len(title)
    for heading in headings:
        grid.add_column(heading, overflow="fold")
    for row in rows:
        grid.add_row(*(plain(str(cell)) for cell in row))
    return grid


@contextmanager
def activity() -> Iterator[Callable[[str], None]]:
    """On a terminal, a spinner with whatever the yielded function was last told."""
    if not os.isatty(2):
        yield lambda text: None
        return
    from rich.text import Text

    with _console(stderr=True).status("") as status:
        yield lambda text: status.update(Text(plain(text)))


def listed(numbers: Sequence[int], most: int = 40) -> str:
    return " ".join(map(str, numbers[:most])) + " …" * (len(numbers) > most)
