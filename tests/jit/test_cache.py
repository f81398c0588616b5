import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from dppsz_cli.jit import cache, keys
from dppsz_cli.tasks import warmup
from dppsz_cli.tasks.run.options import ENGINES
from tests.support import ENDLESS, ROOT, dimacs, pigeonhole, run, start, v_literals, wait_until

TINY = "p cnf 2 2\n1 0\n-1 -2 0\n"


def solve_tiny(cache, **env):
    env = {"DPPSZ_CACHE_DIR": str(cache), **env}
    done = run("solve", "--engine", "walk", stdin=TINY, env=env)
    assert v_literals(done.stdout) == [1, -2, 0]
    return done.compiled


def read_tiny(cache, **env):
    """It needs only the reader's kernels. A second core would compile others ahead of need."""

    def keep_to_one_core():
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, {random.choice([*os.sched_getaffinity(0)])})

    env = {"DPPSZ_CACHE_DIR": str(cache), **env}
    done = run("solve", stdin="p cnf 2 2\n1 2 0\n0\n", env=env, preexec_fn=keep_to_one_core)
    assert done.returncode == 20
    return done.compiled


@pytest.mark.slow
def test_the_cache_survives_a_kill_a_crowd_and_damage(tmp_path, write):
    arguments, env = ("solve", write(TINY), "--engine", "walk"), {"DPPSZ_CACHE_DIR": str(tmp_path)}
    victim = start(*arguments, env=os.environ | env)
    wait_until(lambda: any(tmp_path.rglob("*.kernel")))
    victim.kill()
    crowd = [start(*arguments, env=os.environ | env) for _ in range(4)]
    assert [v_literals(process.communicate()[0].decode()) for process in crowd] == [[1, -2, 0]] * 4
    assert not solve_tiny(tmp_path)
    kernels = sorted(tmp_path.rglob("*.kernel"))
    assert not any("lanes" in path.name or "simplify" in path.name for path in kernels)
    needed = next(path for path in kernels if "flips" in path.name)
    needed.write_bytes(needed.read_bytes()[:-100])
    assert solve_tiny(tmp_path) and not solve_tiny(tmp_path)


@pytest.fixture
def site(tmp_path):
    """The settings for a copy of the package that no kernel was compiled for."""
    ignored = shutil.ignore_patterns("__pycache__", "_kernels")
    shutil.copytree(ROOT / "dppsz_cli", tmp_path / "site" / "dppsz_cli", ignore=ignored)
    settings = {"PYTHONDONTWRITEBYTECODE": "1", "HOME": "/dev/null", "XDG_CACHE_HOME": ""}
    return {"PYTHONPATH": str(tmp_path / "site"), "TMPDIR": str(tmp_path), **settings}


@pytest.mark.slow
def test_without_a_home_the_cache_is_a_private_temporary_folder(site, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert read_tiny("", **site) and not read_tiny("/dev/null", **site)
    assert not (tmp_path / "dppsz").exists()  # an empty DPPSZ_CACHE_DIR names no folder
    (tmp_path / f"dppsz-{os.getuid()}").chmod(0o777)
    assert read_tiny("", **site)  # others could have put code there


@pytest.mark.slow
def test_only_an_edit_that_can_change_a_kernel_recompiles_it(site, tmp_path):
    def edit(name, old, new):
        text = (package / name).read_text()
        assert old in text
        (package / name).write_text(text.replace(old, new, 1))

    def scanners():
        return len([*tmp_path.glob("dppsz/*.scan-*.kernel")])

    package = tmp_path / "site" / "dppsz_cli"
    files = sorted(package.rglob("*"))
    assert read_tiny(tmp_path, **site) and not read_tiny(tmp_path, **site)
    edit("errors.py", "import sys", "import sys  # a comment")
    edit("formula.py", "return len(self.starts) - 1", "return -1 + len(self.starts)")
    edit("jit/cache.py", "os.urandom(6)", "os.urandom(7)")
    edit("formats/formulas/scanner.py", "Read from", "It reads from")
    assert not read_tiny(tmp_path, **site)
    edit("formula.py", "kept = end = 0", "end = kept = 0")
    assert read_tiny(tmp_path, **site) and scanners() == 1
    edit("lists.py", "50_000_000", "49_000_000")  # two imports away
    assert read_tiny(tmp_path, **site) and scanners() == 2
    assert sorted(package.rglob("*")) == files  # a run never writes to the installation


@pytest.mark.slow
def test_the_installers_warmup_serves_everyone(site, tmp_path):
    home = Path(run("warmup").stdout.split(" in ")[1].strip())
    shutil.copytree(home, tmp_path / "cache" / "dppsz")  # only to spare this test the compiling
    done = run("warmup", env={**site, "DPPSZ_CACHE_DIR": "", "XDG_CACHE_HOME": f"{tmp_path}/cache"})
    installed = tmp_path / "site" / "dppsz_cli" / "_kernels"
    assert str(installed) in done.stdout
    assert {path.stat().st_mode & 0o777 for path in (installed, *installed.iterdir())} == {
        0o755,
        0o644,
    }
    assert not solve_tiny("", **{**site, "TMPDIR": "/dev/null"})


@pytest.fixture
def stored(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CPU_FEATURES", raising=False)
    cache._build.cache_clear()
    monkeypatch.setenv("DPPSZ_CACHE_DIR", str(tmp_path))
    job = cache.Job("dppsz_cli.version", "nothing", False)
    assert cache.save(job, b"code", cache.writable_root()) and cache.load(job) == b"code"
    yield job
    cache._build.cache_clear()


@pytest.mark.parametrize(
    "setting", ["NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_BOUNDSCHECK", "_cpu", "VERSION"]
)
def test_code_for_another_build_is_never_loaded(setting, stored, tmp_path, monkeypatch):
    [path] = tmp_path.glob("dppsz/*.kernel")
    if setting.startswith("NUMBA"):
        monkeypatch.setenv(setting, "other")
    else:
        monkeypatch.setattr(cache if setting == "_cpu" else keys, setting, lambda: b"other")
    cache._build.cache_clear()
    assert cache.load(stored) is None
    path.rename(path.with_name(cache._kernel_name(stored)))
    assert cache.load(stored) is None


@pytest.mark.parametrize("part", ["dppsz", "dppsz/*.kernel"])
def test_code_that_a_stranger_could_write_is_never_loaded(part, stored, tmp_path):
    [path] = tmp_path.glob(part)
    path.chmod(0o775)
    assert cache.load(stored) is None
    path.chmod(0o755)
    if os.getuid() == 0:
        os.chown(path, 54321, -1)
        assert cache.load(stored) is None


@pytest.mark.slow
@pytest.mark.parametrize("mode", [0o755, 0o777])
def test_a_fifo_in_a_kernels_place_is_passed_over(mode, stored, tmp_path):
    [path] = tmp_path.glob("dppsz/*.kernel")
    path.unlink()
    os.mkfifo(path)
    path.parent.chmod(mode)
    script = f"from dppsz_cli.jit.cache import Job, load; assert load({stored!r}) is None"
    subprocess.run([sys.executable, "-c", script], timeout=60, check=True)


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="it needs a run on one core")
def test_numbas_own_settings_do_not_reach_the_kernels(tmp_path):
    assert read_tiny(tmp_path / "plain")
    assert read_tiny(tmp_path / "odd", NUMBA_OPT="0", NUMBA_DISABLE_JIT="1")
    plain, odd = (
        {path.name: path.stat().st_size for path in (tmp_path / name).rglob("*.kernel")}
        for name in ("plain", "odd")
    )
    assert plain == odd


@pytest.mark.slow
def test_warm_runs_import_no_numba(write, tmp_path):
    assert run("warmup").returncode == 0
    path, proof = write(pigeonhole(3)), tmp_path / "proof"
    commands = [("solve", path, "--engine", name, "--ticks", 10**6) for name in ENGINES]
    for command in (*commands, ("count", path), ("solve", path, proof), ("verify", path, proof)):
        done = run(*command, env={"PYTHONPROFILEIMPORTTIME": "1"})
        assert " numpy\n" in done.stderr and " numba" not in done.stderr and not done.compiled
    script = "import sys, dppsz_cli; dppsz_cli.solve([[1, 2]]); sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_warmup_knows_each_package_that_has_kernels():
    with_kernels = {
        path.relative_to(warmup.PACKAGE).parts[0].removesuffix(".py")
        for path in warmup.PACKAGE.rglob("*.py")
        if "\n@kernel" in path.read_text()
    }
    assert with_kernels - {"jit"} == set(warmup._WITH_KERNELS)


@pytest.mark.slow
def test_after_warmup_nothing_compiles(write, tmp_path):
    assert run("warmup").returncode == 0
    path, hard, saved = write(TINY), write(dimacs(ENDLESS), "hard.cnf"), tmp_path / "saved"
    commands = [
        ("solve", hard, tmp_path / "proof", "--ticks", 10**9),
        *[("count", hard, "--checkpoint", saved, "--ticks", 10**7, "--assume", 1)] * 2,
        ("solve", path, "--all"),
        ("cubes", hard, "--count", 9),
        ("trace", path),
        ("analyze", path),
    ]
    assert [command[0] for command in commands if run(*command).compiled] == []
