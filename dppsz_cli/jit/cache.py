"""Kernels that were compiled on this machine, where none was shipped.

A kernel's file is named for the definitions that it rests on, so other edits leave it valid. Those
take long to find, so a *shortcut*, named for the source files as they are, holds that name.

A file is put in place by a rename. Any trouble with it means compiling again.
"""

import hashlib
import os
import re
import stat
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from dppsz_cli.jit import cpu, shipped
from dppsz_cli.jit.keys import PACKAGE, Job, file_name, files_digest, sealed, unsealed

_INSTALLED = PACKAGE / "_kernels"
_CPU_FACTS = rb"(?m)^(?:cpu|isa|model|flags|features|Features|CPU implementer|CPU part)\s*:.*"


def load(job: Job) -> bytes | None:
    if code := shipped.load(job):
        return code
    if (name := _read(_shortcut_name(job))) and (code := _read(name.decode())):
        return code
    if code := _read(_kernel_name(job)):
        _write(_shortcut_name(job), _kernel_name(job).encode(), writable_root())
    return code


def save(job: Job, code: bytes, root: Path | None) -> bool:
    name = _kernel_name(job)
    return _write(name, code, root) and _write(_shortcut_name(job), name.encode(), root)


def _read(name: str) -> bytes | None:
    for root in _roots():
        with suppress(OSError):
            if content := unsealed(name, _read_trusted(root, name)):
                return content
    return None


def _read_trusted(root: Path, name: str) -> bytes:
    """Empty if a stranger could have put it there. Nothing in a stranger's folder is opened."""
    if not (_is_trusted(root.lstat()) and _is_trusted(root.stat())):
        return b""
    with os.fdopen(os.open(root / name, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
        status = os.fstat(file.fileno())
        return file.read() if stat.S_ISREG(status.st_mode) and _is_trusted(status) else b""


def _write(name: str, content: bytes, root: Path | None) -> bool:
    if root is None:
        return False
    draft = root / f"{name}.{os.urandom(6).hex()}.tmp"
    try:
        draft.touch(0o600, exist_ok=False)
        draft.write_bytes(sealed(name, content))
        draft.chmod(0o644)
        draft.replace(root / name)
    except OSError:
        with suppress(OSError):
            draft.unlink()
        return False
    return True


def writable_root(for_everyone: bool = False) -> Path | None:
    """Where to save, or None to compile on every run. Only `warmup` writes to the installation."""
    for root in _roots():
        if for_everyone or root != _INSTALLED:
            with suppress(OSError):
                if not root.exists():
                    root.mkdir(0o700, parents=True)
                    root.chmod(0o755)
                if _is_trusted(root.lstat()) and _is_trusted(root.stat()) and _is_writable(root):
                    return root
    return None


def _roots() -> Iterator[Path]:
    if chosen := os.environ.get("DPPSZ_CACHE_DIR"):
        root = Path(chosen, "dppsz").absolute()
        yield root
        if _is_usable(root):
            return
    yield _INSTALLED
    for home in (os.environ.get("XDG_CACHE_HOME", ""), os.path.expanduser("~/.cache")):  # noqa: PTH111
        if home.startswith("/"):
            yield Path(home, "dppsz")
            break
    yield Path(os.environ.get("TMPDIR") or "/tmp", f"dppsz-{os.getuid()}").absolute()


def _is_usable(root: Path) -> bool:
    """Whether kernels can be kept there, once it is made."""
    nearest = next(path for path in (root, *root.parents) if os.path.exists(path))  # noqa: PTH110
    return _is_writable(nearest) and (nearest != root or _is_trusted(root.stat()))


def _is_writable(folder: Path) -> bool:
    return folder.is_dir() and os.access(folder, os.W_OK)


def _is_trusted(status: os.stat_result) -> bool:
    """The files are machine code: only we, the installation's owner or root may have made them."""
    is_ours = status.st_uid in (0, os.getuid()) or status.st_uid == PACKAGE.stat().st_uid
    return is_ours and (stat.S_ISLNK(status.st_mode) or not status.st_mode & 0o022)


def _shortcut_name(job: Job) -> str:
    return file_name(job, _build() + files_digest(job), "shortcut")


def _kernel_name(job: Job) -> str:
    from dppsz_cli.jit import definitions

    return file_name(job, _build() + definitions.digest(job))


@cache
def _build() -> bytes:
    """The CPU, and the compiler with its settings."""
    target = cpu.compiling_target()
    facts = target, target.features is None and _cpu(), os.environ.get("NUMBA_BOUNDSCHECK")
    digest = hashlib.sha256(repr(facts).encode())
    for package in ("numba", "llvmlite"):
        if (spec := find_spec(package)) and spec.origin:
            digest.update(Path(spec.origin).with_name("_version.py").read_bytes())
    return digest.digest()


def _cpu() -> object:
    """numpy asks the CPU itself, which counts under an emulator. The system knows more features."""
    listed = []
    with suppress(OSError), Path("/proc/cpuinfo").open("rb") as file:
        listed = re.findall(_CPU_FACTS, file.read(8192).partition(b"\n\n")[0])
    return cpu.FEATURES, listed
