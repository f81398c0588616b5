"""All that a call of the API may import. The command line imports only what its run needs."""

from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path

from dppsz_cli.errors import require_posix
from dppsz_cli.once import undisturbed

# With them comes all that they import.
_PACKAGES = ("api", "tasks", "engines", "local_search", "symmetry", "formats", "jit")
_LEFT_OUT = ("backend", "warmup.py", "probe.py")
# The standard library's and numpy's, which we or they import on first use.
_OTHERS = (
    "numpy.ma",
    "tempfile",
    "concurrent.futures.thread",
    *("zlib", "bz2", "lzma", "compression.zstd", "backports.zstd"),
    *(f"encodings.{name}" for name in ("utf_16", "utf_16_le", "utf_16_be", "utf_32")),
)


@cache
def import_library() -> None:
    require_posix()
    undisturbed(_import_all)


@cache
def import_session() -> None:
    """All that a `Solver` needs for as long as its calls are easy."""
    require_posix()
    undisturbed(
        lambda: [import_module(f"dppsz_cli.api.{name}") for name in ("literals", "session")]
    )


@cache
def import_cluster() -> None:
    undisturbed(lambda: import_module("dppsz_cli.schedule.cluster"))


def _import_all() -> None:
    root = Path(__file__).parent.parent
    for path in sorted(path for name in _PACKAGES for path in (root / name).rglob("*.py")):
        relative = path.relative_to(root.parent)
        if set(relative.parts).isdisjoint(_LEFT_OUT):
            import_module(".".join(relative.with_suffix("").parts).removesuffix(".__init__"))
    for name in _OTHERS:
        with suppress(ImportError):
            import_module(name)
