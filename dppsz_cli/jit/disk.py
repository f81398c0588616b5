"""Compiled kernels on disk.

numba's own cache watches only a kernel's own file, shares an unlocked index between processes
and raises when nothing is writable. Here a kernel is one file, named for all that its code
depends on, checksummed, and put in place by a rename. Any trouble with it means compiling again.
"""

import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import serialize
from numba.core.compiler import CompileResult

_PACKAGE = Path(__file__).parent.parent
_WITHOUT_KERNELS = ("cli", "study", "tasks", "schedule")
_DIGEST_SIZE = hashlib.sha256().digest_size

compile_listeners: list[Callable[[], None]] = []
"""Called whenever a kernel is about to be compiled."""


class KernelCache:
    """Stands in for the cache of one numba dispatcher."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"

    @property
    def cache_path(self) -> Path | None:
        return cache_folder()

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba's cache imports the whole compiler here. Code without reference counts needs none
        # of it, which saves a third of the start-up.
        path = self._path(signature, context.codegen())
        with suppress(OSError):
            stored = path.read_bytes() if path else b""
            digest, payload = stored[:_DIGEST_SIZE], stored[_DIGEST_SIZE:]
            if digest == hashlib.sha256(payload).digest():
                return CompileResult._rebuild(context, *pickle.loads(payload))
        for listener in compile_listeners:
            listener()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        path = self._path(signature, compiled.codegen)
        if path is None:
            return
        payload = serialize.dumps(compiled._reduce())
        draft = path.with_suffix(f".{os.getpid()}.tmp")
        with suppress(OSError):
            try:
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        folder = cache_folder()
        variant = repr((signature, codegen.magic_tuple(), numba.config.BOUNDSCHECK))
        digest = hashlib.sha256(variant.encode()).hexdigest()[:16]
        return folder / f"{self._name}-{digest}.kernel" if folder else None


@cache
def cache_folder() -> Path | None:
    """The first usable folder for this build's kernels, or None to compile on every run."""
    build = _build_digest()
    for place in (_chosen_root, _home_root, _temporary_root):
        with suppress(OSError, KeyError, RuntimeError):
            root = place()
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            if _is_private(root):
                (root / build).mkdir(mode=0o700, exist_ok=True)
                if os.access(root / build, os.W_OK):
                    return root / build
    return None


def _chosen_root() -> Path:
    return Path(os.environ["DPPSZ_CACHE_DIR"]) / "dppsz"


def _home_root() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "dppsz"


def _temporary_root() -> Path:
    return Path(tempfile.gettempdir()) / f"dppsz-{os.getuid()}"


def _is_private(folder: Path) -> bool:
    """The files are pickles and machine code: trust none that another user could have written."""
    status = folder.stat()
    return status.st_uid == folder.lstat().st_uid == os.getuid() and not status.st_mode & 0o022


def _build_digest() -> str:
    digest = hashlib.sha256(f"{sys.version} {numba.__version__} {llvmlite.__version__}".encode())
    for source in sorted(_PACKAGE.rglob("*.py")):
        if source.relative_to(_PACKAGE).parts[0] not in _WITHOUT_KERNELS:
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]
