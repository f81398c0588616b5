import os
import shutil

from tests.support import (
    ENDLESS,
    ROOT,
    dimacs,
    run,
    start,
    v_literals,
    wait_until,
)

TINY = "p cnf 2 2\n1 0\n-1 -2 0\n"


def solve_tiny(cache, **env):
    done = run("solve", "--engine", "walk", stdin=TINY, env={"DPPSZ_CACHE_DIR": str(cache), **env})
    assert v_literals(done.stdout) == [1, -2, 0]
    return done.compiled


def test_the_cache_survives_a_kill_a_crowd_and_damage(tmp_path, write):
    arguments, env = ("solve", write(TINY), "--engine", "walk"), {"DPPSZ_CACHE_DIR": str(tmp_path)}
    victim = start(*arguments, env=os.environ | env)
    wait_until(lambda: any(tmp_path.rglob("*.kernel")))
    victim.kill()
    crowd = [start(*arguments, env=os.environ | env) for _ in range(8)]
    assert [v_literals(process.communicate()[0].decode()) for process in crowd] == [[1, -2, 0]] * 8
    assert not solve_tiny(tmp_path)
    kernels = sorted(tmp_path.rglob("*.kernel"))
    assert not any("lanes" in path.name or "learn" in path.name for path in kernels)
    kernels[0].write_bytes(kernels[0].read_bytes()[:-100])
    assert solve_tiny(tmp_path) and not solve_tiny(tmp_path)


def test_without_a_home_the_cache_is_a_private_temporary_folder(tmp_path):
    env = {"HOME": "/dev/null", "XDG_CACHE_HOME": "", "TMPDIR": str(tmp_path)}
    assert solve_tiny("/dev/null", **env) and not solve_tiny("/dev/null", **env)
    (tmp_path / f"dppsz-{os.getuid()}").chmod(0o777)
    assert solve_tiny("/dev/null", **env)  # others could have put code there


def test_an_upgrade_recompiles_and_the_install_is_never_written_to(tmp_path):
    package = tmp_path / "site" / "dppsz_cli"
    shutil.copytree(ROOT / "dppsz_cli", package, ignore=shutil.ignore_patterns("__pycache__"))
    env = {"PYTHONPATH": str(package.parent), "PYTHONDONTWRITEBYTECODE": "1"}
    files = sorted(package.rglob("*"))
    assert solve_tiny(tmp_path, **env) and not solve_tiny(tmp_path, **env)
    with (package / "jit" / "random.py").open("a") as helpers:
        helpers.write("# a new release\n")
    assert solve_tiny(tmp_path, **env)
    assert sorted(package.rglob("*")) == files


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
