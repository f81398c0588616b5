"""A kernel's file: named for all that its code depends on, and checksummed."""

import hashlib
import os
import re
import sys
from functools import cache
from pathlib import Path
from typing import NamedTuple

from dppsz_cli.version import VERSION

PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(rb"\nfrom dppsz_cli\.(?!jit)([\w.]+) import (\w*)")
_DIGEST_SIZE = 32


class Job(NamedTuple):
    module: str
    name: str
    with_optional: bool


def file_name(job: Job, build: bytes, suffix: str = "kernel") -> str:
    """`build` stands for the CPU, the settings, and the source that the code rests on."""
    facts = VERSION, sys.platform, os.uname().machine, object.__basicsize__, job
    digest = hashlib.sha256(repr(facts).encode() + build)
    return f"{job.module}.{job.name}-{digest.hexdigest()[:20]}.{suffix}"


def files_digest(job: Job) -> bytes:
    """Of all files that could have a say in its code. This is quick, and any Python agrees."""
    is_in_jit = job.module.startswith("dppsz_cli.jit.")
    return _jit() + (b"" if is_in_jit else _sources(sys.modules[job.module].__file__))


def sealed(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest() + code


def unsealed(name: str, content: bytes) -> bytes | None:
    code = content[_DIGEST_SIZE:]
    return code if content == sealed(name, code) else None


@cache
def source_of(path: str) -> bytes:
    """Kept, so that all digests speak of one text even if the file is edited meanwhile."""
    with open(path, "rb") as file:  # noqa: PTH123
        return file.read()


@cache
def _jit() -> bytes:
    folders = PACKAGE / "jit", PACKAGE / "jit" / "backend"
    paths = (path for folder in folders for path in sorted(folder.iterdir()))
    return hashlib.sha256(b"".join(source_of(str(p)) for p in paths if p.suffix == ".py")).digest()


@cache
def _sources(path: str) -> bytes:
    """A digest of a file, and of all of ours that it imports at its top."""
    digest = hashlib.sha256(source_of(path))
    for package, name in _IMPORT.findall(source_of(path)):
        module = f"dppsz_cli.{package.decode()}"
        imported = sys.modules.get(f"{module}.{name.decode()}") or sys.modules[module]
        digest.update(_sources(imported.__file__ or ""))
    return digest.digest()
