import subprocess
import sys

import pytest

from dppsz_cli.jit import cpu, shipped
from dppsz_cli.jit.compilers import CompilerPool
from dppsz_cli.jit.keys import Job, sealed

JOB = Job("dppsz_cli.version", "nothing", False)
ON_X86 = pytest.mark.skipif(len(cpu.KINDS) < 3, reason="needs x86-64")


@pytest.fixture(scope="module")
def probe():
    return CompilerPool(cpu.runnable_kinds()[0].target).order(shipped.PROBE).result()


@pytest.fixture
def sets(probe, tmp_path, monkeypatch):
    """In each, the job's code is the name of its kind."""
    monkeypatch.delenv("NUMBA_CPU_FEATURES", raising=False)
    monkeypatch.setattr(shipped, "ROOT", tmp_path)
    monkeypatch.setattr(shipped, "best_kind", shipped.best_kind.__wrapped__)
    for kind in cpu.KINDS:
        for job, code in ((JOB, kind.name.encode()), (shipped.PROBE, probe)):
            (path := shipped.path_of(job, kind)).parent.mkdir(0o755, exist_ok=True)
            path.write_bytes(sealed(path.name, code))
            path.chmod(0o644)


def pretend(monkeypatch, features):
    monkeypatch.setattr(cpu, "FEATURES", {name: name in features for name in cpu.KINDS[0].needs})


@pytest.mark.slow
@ON_X86
def test_the_best_set_that_the_cpu_and_the_system_can_run(sets, monkeypatch):
    for kind in cpu.KINDS:
        pretend(monkeypatch, kind.needs)
        assert shipped.load(JOB) == kind.name.encode()
    pretend(monkeypatch, set(cpu.KINDS[0].needs) - {"AVX"})
    assert shipped.load(JOB) == b"sse4.2"
    pretend(monkeypatch, ())
    assert shipped.load(JOB) is None


@ON_X86
def test_no_setting_asks_for_more_than_the_cpu_has(monkeypatch):
    monkeypatch.setenv("NUMBA_CPU_NAME", "haswell")
    monkeypatch.setenv("NUMBA_CPU_FEATURES", "+avx2,+avx,+bmi,+bmi2,+popcnt,+ssse3")
    for features, expected in zip((k.needs for k in cpu.KINDS), ("v3", "v3", "v2"), strict=True):
        pretend(monkeypatch, features)
        assert cpu.compiling_target().cpu == f"x86-64-{expected}"
    pretend(monkeypatch, ())
    assert cpu.compiling_target() == cpu.PORTABLE


@pytest.mark.slow
@ON_X86
def test_a_set_that_fails_its_probe_is_passed_over(sets, probe, monkeypatch):
    assert shipped.passes_probe(probe)
    assert shipped.passes_probe(CompilerPool(cpu.PORTABLE).order(shipped.PROBE).result())
    pretend(monkeypatch, cpu.KINDS[0].needs)
    monkeypatch.setattr(shipped.image, "load", lambda code: lambda row: 0)
    assert shipped.load(JOB) == b"avx2"


def test_a_file_that_is_damaged_or_more_open_than_the_source_is_passed_over(sets):
    path = shipped.path_of(JOB, shipped.best_kind())
    path.chmod(0o646)
    assert shipped.load(JOB) is None
    path.chmod(0o644)
    path.write_bytes(path.read_bytes() + b"!")
    assert shipped.load(JOB) is None


@pytest.mark.parametrize("call", ["cli.main()", "solve([[1]])", "Solver()"])
def test_windows_gets_one_line(call):
    script = f"""
import click, os, signal, sys
del os.register_at_fork, os.uname, signal.SIGHUP, signal.SIGXCPU
sys.platform, sys.modules["fcntl"] = "win32", None
from dppsz_cli import DppszError, Solver, cli, solve
try:
    {call}
except DppszError as error:
    sys.exit(error)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and "Windows" in done.stderr
