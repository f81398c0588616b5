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


def file_name(job: Job, build: bytes) -> str:
    """`build` stands for the CPU and the settings that it is compiled for."""
    own = (
        b""
        if job.module.startswith("dppsz_cli.jit.")
        else _sources(sys.modules[job.module].__file__)
    )
    digest = hashlib.sha256(_common() + build + own + repr(job).encode())
    return f"{job.module}.{job.name}-{digest.hexdigest()[:20]}.kernel"


def sealed(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest() + code


def unsealed(name: str, content: bytes) -> bytes | None:
    code = content[_DIGEST_SIZE:]
    return code if content == sealed(name, code) else None


@cache
def _common() -> bytes:
    """The release, the system, the layout of Python's objects, and our own compiler."""
    facts = VERSION, sys.platform, os.uname().machine, object.__basicsize__
    digest = hashlib.sha256(repr(facts).encode())
    for folder in (PACKAGE / "jit", PACKAGE / "jit" / "backend"):
        for path in sorted(folder.iterdir()):
            digest.update(path.read_bytes() if path.suffix == ".py" else b"")
    return digest.digest()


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
