"""The build backend: setuptools, and then a wheel gets its kernels. An editable install gets none.

DPPSZ_KERNELS is `all` for a set for each kind of CPU, or `none`. By default it is this CPU's set.
"""

import os
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
from pathlib import Path
from typing import Any

from setuptools import build_meta
from setuptools.build_meta import *  # noqa: F403
from wheel_tag import platform_tag

_SHIP = """
from dppsz_cli.jit.cpu import KINDS, runnable_kinds
from dppsz_cli.tasks.warmup import ship
ship({})
"""
_CHOICES = {"": "runnable_kinds()[:1]", "all": "KINDS", "none": None}


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    needed = tomllib.loads(Path("pyproject.toml").read_text())["project"]["dependencies"]
    is_compiling = bool(_chosen_kinds())  # which imports the kernels' modules
    compilers = [name for name in needed if is_compiling and name.startswith(("num", "gmpy2"))]
    return [*build_meta.get_requires_for_build_wheel(config_settings), "wheel", *compilers]


def build_wheel(
    wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None
) -> str:
    name: str = build_meta.build_wheel(wheel_directory, config_settings, metadata_directory)
    if kinds := _chosen_kinds():
        try:
            return _with_kernels(Path(wheel_directory, name).absolute(), kinds)
        except (subprocess.CalledProcessError, OSError) as error:
            print(f"warning: no kernels; they will be compiled on demand: {error}", file=sys.stderr)
    return name


def _chosen_kinds() -> str | None:
    if (choice := os.environ.get("DPPSZ_KERNELS", "")) not in _CHOICES:
        raise SystemExit(f"DPPSZ_KERNELS is all or none, not {choice!r}")
    return _CHOICES[choice]


def _with_kernels(pure: Path, kinds: str) -> str:
    """They are compiled from the wheel's own files, since their names depend on those."""
    platform = platform_tag(sysconfig.get_platform(), os.uname().machine)
    with tempfile.TemporaryDirectory() as folder:
        _python(folder, "-m", "wheel", "unpack", pure)
        [root] = Path(folder).iterdir()
        _python(root, "-c", _SHIP.format(kinds))
        [facts] = root.glob("*.dist-info/WHEEL")
        text = facts.read_text().replace("Purelib: true", "Purelib: false")
        facts.write_text(text.replace("none-any", f"none-{platform}"))
        _python(folder, "-m", "wheel", "pack", root, "--dest-dir", pure.parent)
    pure.unlink()
    return pure.name.replace("none-any", f"none-{platform}")


def _python(folder: str | Path, *arguments: str | Path) -> None:
    settings = {k: v for k, v in os.environ.items() if k != "PYTHONSAFEPATH"}
    settings["PYTHONDONTWRITEBYTECODE"] = "1"
    subprocess.run([sys.executable, *arguments], cwd=folder, env=settings, check=True)
