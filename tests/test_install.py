"""A wheel and a git URL, each in a new environment outside the checkout."""

import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from dppsz_cli.jit.cpu import KINDS, runnable_kinds
from tests.support import ROOT, dimacs, pigeonhole, random_ksat

pytestmark = pytest.mark.install


@pytest.fixture(autouse=True)
def without_bytecode(monkeypatch):
    """A build imports few of the files that pip would compile for it."""
    monkeypatch.setenv("PIP_COMPILE", "false")


def find_python(version):
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"), "versions")
    for python in (shutil.which(f"python{version}"), *pyenv.glob(f"{version}.*/bin/python")):
        if python and subprocess.run([python, "-c", ""], capture_output=True).returncode == 0:
            return python
    return None


def first_runs(folder, **settings):
    """With an empty home. Return whether a kernel was compiled."""
    home, clauses = folder / "home", pigeonhole(5) + random_ksat(3, 200, 700, 1)
    home.mkdir(exist_ok=True)
    (folder / "f.cnf").write_text(dimacs(clauses))
    script = """set -e; export PATH="$PWD/env/bin:$PATH"
        dppsz solve -q f.cnf f.drat --engine learn || test $? -eq 20
        dppsz verify f.cnf f.drat && dppsz count -q f.cnf
        python -c 'import dppsz_cli; print(dppsz_cli.Solver(bootstrap_with=[[1, 2]]).solve([-1]))'
    """
    env = {"HOME": str(home), "TMPDIR": str(home), "PATH": os.defpath, **settings}
    done = subprocess.run(["sh", "-c", script], cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == 0 and "s VERIFIED" in done.stdout, done.stderr
    return "compiling" in done.stderr or any(home.rglob("*.kernel"))


def installed_wheel(folder, python, **settings):
    """Built from a git URL, as `pip install` of that does. Return it and the installed package."""
    command = [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", f"git+{ROOT.as_uri()}"]
    subprocess.run(command, cwd=folder, env=os.environ | settings, check=True)
    [wheel] = folder.glob("*.whl")
    subprocess.run([python, "-m", "venv", folder / "env"], check=True)
    command = [folder / "env/bin/pip", "install", "-q", "--no-compile", wheel]
    subprocess.run(command, umask=0o002, check=True)
    return wheel, *folder.glob("env/lib/*/site-packages/dppsz_cli")


def test_a_build_compiles_for_this_cpu_and_every_python(tmp_path):
    wheel, package = installed_wheel(tmp_path, find_python("3.13") or sys.executable)
    assert "none-any" not in wheel.name
    assert not first_runs(tmp_path) and (package / "py.typed").exists()
    assert b"_shipped" in subprocess.check_output([tmp_path / "env/bin/dppsz", "warmup"])
    subprocess.run([tmp_path / "env/bin/pip", "uninstall", "-qy", "dppsz_cli"], check=True)
    assert not package.exists()


def test_a_wheel_serves_every_kind_of_cpu(tmp_path):
    wheel, package = installed_wheel(tmp_path, sys.executable, DPPSZ_KERNELS="all")
    assert wheel.stat().st_size < 5 * 10**6
    assert {path.name for path in (package / "_shipped").iterdir()} == {k.name for k in KINDS}
    for kind in runnable_kinds():
        assert not first_runs(tmp_path, NUMBA_CPU_FEATURES=kind.sign)


def test_a_failure_to_compile_leaves_a_plain_wheel(tmp_path):
    subprocess.run(["git", "clone", "-q", ROOT, tmp_path], check=True)
    (tmp_path / "dppsz_cli/jit/backend/entry.py").write_text("raise ImportError")
    command = [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "."]
    subprocess.run(command, cwd=tmp_path, check=True)
    assert list(tmp_path.glob("*-none-any.whl"))


def test_the_sdist_has_the_docs_and_all_tests(tmp_path):
    subprocess.run(["git", "clone", "-q", ROOT, tmp_path], check=True)
    subprocess.run([sys.executable, "-m", "build", "--sdist", tmp_path], check=True)
    with tarfile.open(next(tmp_path.glob("dist/*.tar.gz"))) as archive:
        packed = {name.partition("/")[2] for name in archive.getnames()}
    tracked = subprocess.check_output(
        ["git", "ls-files", "building", "docs", "tests"], cwd=tmp_path, text=True
    )
    assert packed >= set(tracked.split())
