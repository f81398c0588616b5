"""Limits, signals, full disks and terminals."""

import os
import pty
import resource
import select
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support import (
    ENDLESS,
    assert_refused,
    pigeonhole,
    random_ksat,
    run,
    shell,
    start,
)

SLACK = 1  # the promise is half a second; the rest is for starting Python on a busy machine
TINY = "p cnf 2 2\n1 0\n-1 -2 0\n"


def finish(process):
    output, errors = process.communicate(timeout=60)
    assert b"Traceback" not in errors
    return output.decode()


@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_an_error(write):
    with Path("/dev/full").open("wb") as full:
        process = start("solve", write(TINY), stdout=full)
    assert b"no space left" in process.stderr.read() and process.wait() == 1
    assert_refused(run("solve", write([[1], [-1]]), "/dev/full"), "no space left")


@pytest.mark.slow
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


@pytest.mark.slow
def test_the_live_display(write):
    path = write(ENDLESS)
    screen = on_a_terminal(path)
    assert all(words in screen for words in ("elapsed", "guided", "tree closed", "time left"))
    assert "\x1b[36m" in screen and "\x1b[?25h" in screen  # colour, and the cursor is back
    assert "\x1b[36m" not in on_a_terminal(path, NO_COLOR="1")
    assert run("solve", path, "-t", 2).stderr == ""


def ignoring(*numbers):
    return lambda: [signal.signal(number, signal.SIG_IGN) for number in numbers]


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("command", ["analyze {}", "tree {} 1", "generate unique -n 900"])
def test_ctrl_c_while_python_sat_works(command, write):
    process = start(*command.format(write(ENDLESS)).split())
    time.sleep(2)
    process.send_signal(signal.SIGINT)
    assert finish(process) == "" and process.returncode == -signal.SIGINT


@pytest.mark.slow
def test_verify_counts_its_steps_on_a_terminal(write):
    ours, theirs = pty.openpty()
    env = {**os.environ, "TERM": "xterm"}
    process = start("verify", write(ENDLESS), "-", stdin=subprocess.PIPE, stderr=theirs, env=env)
    os.close(theirs)
    screen, deadline = b"", time.monotonic() + 30
    while b"steps checked" not in screen:
        assert time.monotonic() < deadline
        process.stdin.write(b"d 1 2 0\n" * 2**17)
        screen += os.read(ours, 4096) if select.select([ours], [], [], 0.1)[0] else b""
    assert process.communicate()[0].endswith(b"s NOT VERIFIED\n")


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="ulimit -v")
def test_a_limit_of_address_space_leaves_room(write):
    sparse = [[x * 1_000_003 for x in clause] for clause in pigeonhole(6)]
    for clauses, jobs in ((sparse, 1), (random_ksat(3, 260, 1200, 1), 16)):
        path = write(clauses)
        assert run("solve", path).returncode == 20  # so that nothing is left to compile
        assert shell('ulimit -v 330000; "$0" solve "$1" -j "$2"', path, jobs).returncode == 20
