"""Limits, signals, full disks, terminals and the kernel cache."""

import os
import pty
import resource
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support import (
    DPPSZ,
    ENDLESS,
    ROOT,
    assert_refused,
    dimacs,
    run,
    start,
    v_literals,
    wait_until,
)

# The promise is half a second. These only show that the limit is seen at all, on a busy machine.
SLACK = 3
TINY = "p cnf 2 2\n1 0\n-1 -2 0\n"


def finish(process):
    output, errors = process.communicate(timeout=60)
    assert b"Traceback" not in errors
    return output.decode()


@pytest.mark.parametrize("phase", ["waiting", "parsing", "compiling", "searching"])
def test_time_holds_in_every_phase(phase, write, tmp_path):
    feeder = subprocess.Popen(
        ["yes", "c more"] if phase == "parsing" else ["sleep", "60"], stdout=subprocess.PIPE
    )
    file = "-" if phase in ("waiting", "parsing") else write(ENDLESS)
    cache = {"DPPSZ_CACHE_DIR": str(tmp_path)} if phase == "compiling" else {}
    began = time.monotonic()
    process = start("solve", file, "--time=1.5", stdin=feeder.stdout, env=os.environ | cache)
    output = finish(process)
    feeder.kill()
    assert 1.5 <= time.monotonic() - began < 1.5 + SLACK
    assert process.returncode == 0 and output.endswith("s UNKNOWN\n")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGXCPU])
def test_signals(number, write):
    process = start("solve", write(ENDLESS), "-v", "-j", 2)
    while b"conflicts" not in process.stdout.readline():
        assert process.poll() is None
    process.send_signal(number)
    output = finish(process)
    assert process.returncode == -number
    assert f"c stopped by {number.name}" in output and "c ticks: " in output
    assert output.endswith("s UNKNOWN\n")


@pytest.mark.parametrize("options", [[], ["--all"]])
def test_a_closed_pipe_ends_it_quietly(options, write):
    process = start("solve", write([[1]], variables=10**5), *options)
    process.stdout.read(10)
    process.stdout.close()
    assert process.stderr.read() == b"" and process.wait() == -signal.SIGPIPE


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_an_error(write):
    with Path("/dev/full").open("wb") as full:
        process = start("solve", write(TINY), stdout=full)
    assert b"no space left" in process.stderr.read() and process.wait() == 1
    assert_refused(run("solve", write([[1], [-1]]), "/dev/full"), "no space left")


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_running_out_of_memory_is_an_error():
    feeder = subprocess.Popen(["yes", "1 2 3 4 5 6 7 8 9 0"], stdout=subprocess.PIPE)
    limit = lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))  # noqa: E731
    process = start("solve", stdin=feeder.stdout, preexec_fn=limit)
    output, errors = process.communicate(timeout=120)
    feeder.kill()
    assert (process.returncode, output, errors) == (1, b"", b"dppsz: error: out of memory\n")


def on_a_terminal(path, **env):
    ours, theirs = pty.openpty()
    env = {**os.environ, "TERM": "xterm", "COLUMNS": "100", "NO_COLOR": "", **env}
    process = start("solve", path, stderr=theirs, env=env)
    os.close(theirs)
    screen = b""
    while b"flips" not in screen:
        screen += os.read(ours, 4096)
    process.terminate()
    with suppress(OSError):
        while chunk := os.read(ours, 4096):
            screen += chunk
    assert process.stdout.read().endswith(b"s UNKNOWN\n")
    return screen.decode()


def test_the_live_display(write):
    path = write(ENDLESS)
    screen = on_a_terminal(path)
    assert all(words in screen for words in ("elapsed", "guided", "tree closed", "time left"))
    assert "\x1b[36m" in screen and "\x1b[?25h" in screen  # colour, and the cursor is back
    assert "\x1b[36m" not in on_a_terminal(path, NO_COLOR="1")
    assert run("solve", path, "-t", 2).stderr == ""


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
    assert [v_literals(finish(process)) for process in crowd] == [[1, -2, 0]] * 8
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


def test_verify_at_the_end_of_a_pipeline(write):
    script = '"$0" solve "$1" "$2" | "$0" verify "$1" --proof "$2"'
    for clauses in ([[1, 2], [-1]], [[1, 2], [1, -2], [-1, 2], [-1, -2]]):
        path = write(clauses)
        arguments = ["sh", "-c", script, DPPSZ, path, path.with_suffix(".drat")]
        assert subprocess.run(arguments, capture_output=True).stdout.endswith(b"s VERIFIED\n")


def ignoring(*numbers):
    return lambda: [signal.signal(number, signal.SIG_IGN) for number in numbers]


@pytest.mark.parametrize(("command", "flag"), [("solve", "-q"), ("bench", "--json")])
def test_an_ignored_signal_stays_ignored(command, flag, write):
    ignored = (signal.SIGHUP, signal.SIGINT)
    process = start(command, write(ENDLESS), "-t", 2, flag, preexec_fn=ignoring(*ignored))
    while process.poll() is None:
        for number in ignored:
            process.send_signal(number)
        time.sleep(0.05)
    output = finish(process)
    assert process.returncode == 0 and ("UNKNOWN" in output or "TIMEOUT" in output)


@pytest.mark.parametrize("command", ["analyze {}", "tree {} 1", "generate unique -n 900"])
def test_ctrl_c_while_python_sat_works(command, write):
    process = start(*command.format(write(ENDLESS)).split())
    time.sleep(2)
    process.send_signal(signal.SIGINT)
    assert finish(process) == "" and process.returncode == -signal.SIGINT
