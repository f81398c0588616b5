import time

import click

from dppsz_cli.cli.terminal.output import announce_compiling, emit, plain


@click.command("warmup", short_help="Compile every kernel now.")
def command() -> None:
    """Compile every kernel that did not come with the package, so that no run has to.

    Run by whoever installed dppsz, it serves all users.
    """
    started = time.monotonic()
    announce_compiling()
    from dppsz_cli.tasks.warmup import compile_all

    root = compile_all()
    emit(plain(f"c ready after {time.monotonic() - started:.1f} s, in {root}") + "\n")
