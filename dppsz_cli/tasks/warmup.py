"""Compiling every kernel."""

import compileall
from pathlib import Path

from dppsz_cli.errors import OutputError
from dppsz_cli.jit import cache
from dppsz_cli.jit.workshop import jobs_of, workshop

# The slowest to compile come first, so that the cores end together.
_WITH_KERNELS = (
    "learning",
    "engines",
    "simplify",
    "circuit",
    "lanes",
    "paper",
    "check",
    "formats",
    "formula",
)


def compile_all(root: Path | None = None) -> None:
    """With a `root`, also put a copy of each kernel there."""
    found = {job: cache.load(job) for job in jobs_of(_WITH_KERNELS, (False, True))}
    orders = {job: workshop.order(job) for job, code in found.items() if code is None}
    if root:  # some installers leave that to the first run, which may have no right to write
        compileall.compile_dir(Path(__file__).parent.parent, quiet=2)
    for job, code in found.items():
        code = code or orders[job].result()
        if root and not cache.save(job, code, root):
            raise OutputError(f"{root}: cannot write the kernels there")
