import time

import click

from dppsz_cli.cli.terminal.output import announce_compiling, emit, plain
from dppsz_cli.errors import OutputError


@click.command("warmup", short_help="Compile every kernel now.")
def command() -> None:
    """Compile every kernel for this CPU, so that no later run has to."""
    started = time.monotonic()
    announce_compiling()
    from dppsz_cli.jit.disk import cache_folder
    from dppsz_cli.study.warmup import use_every_kernel

    if cache_folder() is None:
        raise OutputError("no folder can keep the kernels; set DPPSZ_CACHE_DIR to one of your own")
    use_every_kernel()
    emit(plain(f"c ready after {time.monotonic() - started:.1f} s, in {cache_folder()}") + "\n")
