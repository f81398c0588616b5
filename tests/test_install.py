"""A wheel and a git URL, each in a new environment outside the checkout."""

import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.install


def find_python(version):
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"), "versions")
    for python in (shutil.which(f"python{version}"), *pyenv.glob(f"{version}.*/bin/python")):
        if python and subprocess.run([python, "-c", ""], capture_output=True).returncode == 0:
            return python
    pytest.skip(f"no Python {version}")


@pytest.mark.parametrize("version", ["3.11", "3.13"])
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_install(source, version, tmp_path):
    def call(*command, **options):
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)

    call(find_python(version), "-m", "venv", "env", check=True)
    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        call("git", "clone", ROOT, "clone", check=True)
        call(sys.executable, "-m", "pip", "wheel", "--no-deps", "./clone", check=True)
        [target] = tmp_path.glob("*.whl")
    call("env/bin/pip", "install", "--no-compile", target, check=True)

    done = call("env/bin/dppsz", "solve", "-q", input="p cnf 2 2\n1 0\n-1 -2 0\n")

    assert (done.returncode, done.stdout) == (10, "s SATISFIABLE\nv 1 -2 0\n"), done.stderr
    assert list(tmp_path.glob("env/lib/*/site-packages/dppsz_cli/py.typed"))


def test_the_sdist_has_the_docs_and_all_tests(tmp_path):
    subprocess.run(["git", "clone", "-q", ROOT, tmp_path], check=True)
    subprocess.run([sys.executable, "-m", "build", "--sdist", tmp_path], check=True)
    with tarfile.open(next(tmp_path.glob("dist/*.tar.gz"))) as archive:
        packed = {name.partition("/")[2] for name in archive.getnames()}
    tracked = subprocess.check_output(["git", "ls-files", "docs", "tests"], cwd=tmp_path, text=True)
    assert packed >= set(tracked.split())
