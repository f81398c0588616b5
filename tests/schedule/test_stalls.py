"""A worker or a scheduler that stops answering."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress

import distributed
import pytest

import dppsz_cli
from dppsz_cli.schedule import roll
from tests.schedule.test_cluster import COUNTABLE, client, walks  # noqa: F401
from tests.support import ENDLESS, assert_refused, dimacs, random_ksat, run, start, wait_until

pytestmark = pytest.mark.slow


def pause(dask_worker):
    dask_worker.memory_manager.memory_pause_fraction = False  # or it would resume by itself
    dask_worker.status = distributed.core.Status.paused


@pytest.mark.parametrize(
    ("kind", "fault"), [("search", "is paused"), ("search", "answer"), ("walk", "answer")]
)
def test_the_work_of_a_stalled_worker_moves(kind, fault, client, monkeypatch):  # noqa: F811
    def stall():
        seen = {}
        wait_until(lambda: seen.update(walks(client, kind)) or len(set(seen.values())) == 2)
        if fault == "is paused":
            client.run(pause, workers=[victim])
        else:
            os.kill(pid, signal.SIGSTOP)

    monkeypatch.setattr(roll, "_PATIENCE_SECONDS", 2)
    (victim, pid), options = client.run(os.getpid).popitem(), {"cluster": client.scheduler.address}
    threading.Thread(target=stall, daemon=True).start()
    try:
        if kind == "search":
            result = dppsz_cli.solve(
                random_ksat(3, 240, 1060, 1), engine="learn", time=90, **options
            )
            assert result.status == "UNSATISFIABLE"
        else:
            result = dppsz_cli.count(COUNTABLE, time=90, **options)
            assert result.count == dppsz_cli.count(COUNTABLE, engine="guided").count
    finally:
        os.kill(pid, signal.SIGCONT)
    assert any(victim in warning and fault in warning for warning in result.warnings)


@pytest.fixture
def own_scheduler(tmp_path):
    """Its process, and its address. It has one worker."""

    def dask(*arguments):
        options = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        command = sys.executable, "-m", "dask", *arguments, *options, "--scheduler-file", facts
        process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
        stack.callback(process.kill)
        return process

    def address():
        with suppress(OSError, ValueError):
            return json.loads(facts.read_text())["address"]

    facts = tmp_path / "scheduler.json"
    with ExitStack() as stack:
        scheduler = dask("scheduler", "--port", "0")
        dask("worker", "--nthreads", "1", "--no-nanny")
        wait_until(address)
        yield scheduler, address()


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP], ids=lambda own: own.name)
def test_the_work_is_saved_when_the_scheduler_fails(fault, own_scheduler, write, tmp_path):
    (scheduler, address), saved = own_scheduler, tmp_path / "saved"
    options = "--engine", "learn", "--cluster", address, "--checkpoint", saved, "-v"
    process = start("solve", write(dimacs(ENDLESS)), *options)
    while b" conflicts" not in (line := process.stdout.readline()) or b" 0 conflicts" in line:
        assert line
    first = saved.read_bytes()
    scheduler.send_signal(fault)
    if fault == signal.SIGSTOP:
        with suppress(subprocess.TimeoutExpired):
            process.wait(1)
        process.terminate()
    process.communicate(timeout=20 if fault == signal.SIGSTOP else 90)
    assert process.returncode == (-signal.SIGTERM if fault == signal.SIGSTOP else 1)
    assert saved.read_bytes() != first and b"\nlearn " in saved.read_bytes()


@pytest.mark.parametrize(("patience", "limit"), [("1s", 60), ("60s", 2)])
def test_an_address_that_stays_silent_is_an_error(patience, limit, write):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        env = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": patience}
        done = run("solve", write([[1, 2]]), "--cluster", address, "-t", limit, env=env, timeout=30)
    assert_refused(done, "cannot reach", address)
