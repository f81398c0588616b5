"""Compiled kernels on disk.

A kernel is one file, named for all that its code depends on, checksummed, and put in place by a
rename. Any trouble with it means compiling again.
"""

import hashlib
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from dppsz_cli.version import VERSION

SETTINGS = ("NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_BOUNDSCHECK")
"""The only variables of numba's that reach the compiler."""

_PACKAGE = Path(__file__).parent.parent
_INSTALLED = _PACKAGE / "_kernels"
_IMPORT = re.compile(rb"\nfrom dppsz_cli\.(?!jit)([\w.]+) import (\w*)")
_CPU_FACTS = rb"(?m)^(?:vendor_id|cpu family|model|flags|Features|CPU implementer|CPU part)\s*:.*"
_DIGEST_SIZE = 32


class Job(NamedTuple):
    module: str
    name: str
    with_optional: bool


def load(job: Job) -> bytes | None:
    name = _file_name(job)
    for root in _roots():
        with suppress(OSError):
            content = _read_trusted(root, name)
            if content[:_DIGEST_SIZE] == _checksum(name, content[_DIGEST_SIZE:]):
                return content[_DIGEST_SIZE:]
    return None


def _read_trusted(root: Path, name: str) -> bytes:
    """Empty if a stranger could have put it there. Nothing in a stranger's folder is opened."""
    if not (_is_trusted(root.lstat()) and _is_trusted(root.stat())):
        return b""
    with os.fdopen(os.open(root / name, os.O_RDONLY | os.O_NONBLOCK), "rb") as file:
        status = os.fstat(file.fileno())
        return file.read() if stat.S_ISREG(status.st_mode) and _is_trusted(status) else b""


def save(job: Job, code: bytes, root: Path | None) -> bool:
    if root is None:
        return False
    name = _file_name(job)
    draft = root / f"{name}.{os.urandom(6).hex()}.tmp"
    try:
        draft.touch(0o600, exist_ok=False)
        draft.write_bytes(_checksum(name, code) + code)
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
    is_ours = status.st_uid in (0, os.getuid()) or status.st_uid == _PACKAGE.stat().st_uid
    return is_ours and (stat.S_ISLNK(status.st_mode) or not status.st_mode & 0o022)


def _checksum(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest()


def _file_name(job: Job) -> str:
    path = sys.modules[job.module].__file__ or ""
    digest = hashlib.sha256(_build() + _sources(path) + repr(job).encode())
    return f"{job.module}.{job.name}-{digest.hexdigest()[:20]}.kernel"


@cache
def _build() -> bytes:
    """All that every kernel depends on: the release, the compiler and its settings, the CPU."""
    settings = [os.environ.get(name) for name in SETTINGS]
    is_cpu_named = settings[0] and settings[1] is not None
    facts = VERSION, sys.implementation.cache_tag, object.__basicsize__, os.uname().machine
    digest = hashlib.sha256(repr((facts, settings, is_cpu_named or _cpu())).encode())
    for package in ("numba", "llvmlite"):
        if (spec := find_spec(package)) and spec.origin:
            digest.update(Path(spec.origin).with_name("_version.py").read_bytes())
    for folder in (_PACKAGE / "jit", _PACKAGE / "jit" / "backend"):
        for path in sorted(folder.iterdir()):
            digest.update(path.read_bytes() if path.suffix == ".py" else b"")
    return digest.digest()


def _cpu() -> object:
    with suppress(OSError), Path("/proc/cpuinfo").open("rb") as file:
        if facts := re.findall(_CPU_FACTS, file.read(8192).partition(b"\n\n")[0]):
            return facts
    import llvmlite.binding as llvm

    with suppress(RuntimeError):
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    return llvm.get_host_cpu_name()


@cache
def _sources(path: str) -> bytes:
    """A digest of a file, and of all of ours that it imports at its top."""
    with open(path, "rb") as file:  # noqa: PTH123
        text = file.read()
    digest = hashlib.sha256(text)
    for package, name in _IMPORT.findall(text):
        module = f"dppsz_cli.{package.decode()}"
        imported = sys.modules.get(f"{module}.{name.decode()}") or sys.modules[module]
        digest.update(_sources(imported.__file__ or ""))
    return digest.digest()
