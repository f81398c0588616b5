"""Compiling every kernel: for this machine, or for a package that is being built."""

import compileall
import os
from collections.abc import Iterable
from pathlib import Path

from dppsz_cli.errors import OutputError
from dppsz_cli.jit import cache, shipped
from dppsz_cli.jit.compilers import CompilerPool, compilers, jobs_of
from dppsz_cli.jit.cpu import Kind, compiling_target
from dppsz_cli.jit.keys import PACKAGE, Job, sealed

# The slowest to compile come first, so that the cores end together.
_WITH_KERNELS = (
    "cdcl", "engines", "simplify", "circuit", "lanes", "local_search", "paper", "check", "formats",
    "symmetry", "formula",
)  # fmt: skip


def compile_all() -> Path:
    """Return where the kernels are. Those that did not come with the package go to one folder."""
    # Some installers leave that to the first run, which may have no right to write.
    compileall.compile_dir(PACKAGE, quiet=2)
    found = {job: cache.load(job) for job in _all_jobs() if not shipped.load(job)}
    if not found and (kind := shipped.best_kind()):
        return shipped.ROOT / kind.name
    if (root := cache.writable_root(for_everyone=True)) is None:
        raise OutputError("no folder can keep the kernels; set DPPSZ_CACHE_DIR to one of your own")
    orders = {job: compilers.order(job) for job, code in found.items() if code is None}
    for job, code in found.items():
        if not cache.save(job, code or orders[job].result(), root):
            raise OutputError(f"{root}: cannot write the kernels there")
    return root


def ship(kinds: Iterable[Kind]) -> None:
    """Put a set for each into the package. The probe comes last, and says that it is whole."""
    for kind in kinds:
        is_cached = kind.target == compiling_target() and not os.environ.get("NUMBA_BOUNDSCHECK")
        own = compilers if is_cached else CompilerPool(kind.target)
        for job, order in [(job, own.order(job)) for job in (*_all_jobs(), shipped.PROBE)]:
            path = shipped.path_of(job, kind)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(sealed(path.name, order.result()))


def _all_jobs() -> list[Job]:
    return jobs_of(_WITH_KERNELS, (False, True))
