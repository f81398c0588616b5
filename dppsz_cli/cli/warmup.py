import time

import click

from dppsz_cli.cli.terminal.output import announce_compiling, emit, plain
from dppsz_cli.errors import OutputError


@click.command("warmup", short_help="Compile every kernel now.")
def command() -> None:
    """Compile every kernel for this CPU, so that no later run has to.

    Run by whoever installed dppsz, it serves all users.
    """
    started = time.monotonic()
    announce_compiling()
    from dppsz_cli.jit.cache import writable_root
    from dppsz_cli.tasks.warmup import compile_all

    root = writable_root(for_everyone=True)
    if root is None:
        raise OutputError("no folder can keep the kernels; set DPPSZ_CACHE_DIR to one of your own")
    compile_all(root)
    emit(plain(f"c ready after {time.monotonic() - started:.1f} s, in {root}") + "\n")
