"""Real Dask schedulers and workers, on the loopback interface."""

import json
import os
import signal
import socket
from contextlib import ExitStack
from http.client import HTTPConnection
from itertools import product

import distributed
import pytest

import dppsz_cli
from dppsz_cli.schedule.connection import connect
from dppsz_cli.study.generators import random_formula
from tests.support import (
    ENDLESS,
    assert_refused,
    outsider_accepts,
    pigeonhole,
    run,
    run_json,
    start,
    wait_until,
)

REFUTABLE = random_formula(3, 410, 4.4, 1).tolist()
PAGES = "/json/identity.json", "/info/main/workers.html", "/health", "/metrics"
COUNTABLE = random_formula(3, 190, 3.85, 2).tolist()


@pytest.fixture
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def walks(client, kind="walk"):
    """The slices at work, and where."""
    tasks = client.processing().items()
    return {key: worker for worker, keys in tasks for key in keys if key.startswith(kind)}


@pytest.mark.slow
@pytest.mark.parametrize(("task", "clauses"), [("solve", REFUTABLE), ("count", COUNTABLE)], ids=len)
def test_a_worker_is_killed_in_mid_run(task, clauses, client, write):
    path, pids = write(clauses), client.run(os.getpid)
    process = start(task, path, "--cluster", client.scheduler.address, "--json")
    seen = {}
    wait_until(lambda: seen.update(walks(client)) or len(seen) >= 4)
    os.kill(pids[seen.popitem()[1]], signal.SIGKILL)
    assert process.poll() is None
    found, expected = json.loads(process.communicate(timeout=180)[0]), run_json(task, path, "-j", 2)
    assert found["status"] == expected["status"] != "UNKNOWN"
    assert found.get("count") == expected.get("count")


@pytest.mark.slow
def test_the_model_does_not_depend_on_the_workers(write):
    path = write(random_formula(3, 440, 4.22, 7).tolist())
    runs = [run("solve", path, "--cluster", "local", "-j", jobs, "--json") for jobs in (1, 3)]
    assert [(done.returncode, done.stderr) for done in runs] == [(10, "")] * 2
    one, three = (json.loads(done.stdout) for done in runs)
    assert (one["model"], one["ticks"]) == (three["model"], three["ticks"])


@pytest.mark.slow
def test_auto_keeps_its_engines_and_proves(client, write, tmp_path):
    clauses, proof = random_formula(3, 140, 4.8, 1).tolist(), tmp_path / "proof"
    options = ("--cluster", client.scheduler.address)
    found = run_json("solve", write(clauses), proof, "--no-binary", *options)
    assert found["status"] == "UNSATISFIABLE" and outsider_accepts(clauses, proof.read_text())
    found = run_json("solve", write(pigeonhole(14)), *options)
    assert found["engine"] == "learn" and set(found["shares"]) == {
        "dppsz",
        "guided",
        "learn",
        "symmetry",
        "walk",
    }


@pytest.mark.slow
def test_searches_outlive_killed_workers_with_their_proof(client, write, tmp_path):
    clauses, proof = random_formula(3, 260, 4.4, 1).tolist(), tmp_path / "proof"
    options = ("--engine", "learn", "--cluster", client.scheduler.address, "--threads", "auto")
    pids, seen = client.run(os.getpid), {}
    process = start("solve", write(clauses), proof, *options, "--json")
    wait_until(lambda: seen.update(walks(client, "search")) or len(seen) >= 10)
    assert len(set(seen.values())) == 2
    os.kill(pids[seen.popitem()[1]], signal.SIGKILL)
    found = json.loads(process.communicate(timeout=180)[0])
    assert found["statistics"]["searches"] == 2 and "lost its worker" in found["notes"][0]
    assert process.returncode == 20 and dppsz_cli.verify(clauses, proof=proof, core=True)
    wait_until(lambda: not any(client.has_what().values()))


@pytest.mark.slow
def test_the_model_of_the_searches_does_not_depend_on_the_workers(client, write):
    path = write(random_formula(3, 280, 4.24, 2).tolist())
    arguments = ("solve", path, "--engine", "learn", "--threads", 3, "--cluster")
    two, one = (
        run_json(*arguments, client.scheduler.address),
        run_json(*arguments, "local", "-j", 1),
    )
    assert two["model"] and two["statistics"]["shared_clauses"]
    assert (one["model"], one["ticks"]) == (two["model"], two["ticks"])


@pytest.mark.slow
def test_a_task_that_dask_gives_up_is_sent_again(client, write):
    def set_patience(dask_scheduler):
        dask_scheduler.allowed_failures = 0

    client.run_on_scheduler(set_patience)
    process, seen = (
        start(
            "solve", write(REFUTABLE), "--cluster", client.scheduler.address, "--engine", "guided"
        ),
        {},
    )
    wait_until(lambda: seen.update(walks(client)) or len(seen) >= 3)
    for pid in client.run(os.getpid).values():
        os.kill(pid, signal.SIGKILL)
    errors = process.communicate(timeout=180)[1]
    assert process.returncode == 20 and b"sent again" in errors


@pytest.mark.slow
def test_a_cluster_that_cannot_work_says_so(client, write):
    def pretend(dask_scheduler):
        for worker in dask_scheduler.workers.values():
            worker.versions["packages"]["distributed"] = "2001.1.0"

    client.run_on_scheduler(pretend)
    arguments = ("solve", write(ENDLESS), "--cluster", client.scheduler.address, "-t", 3)
    assert "Dask 2001.1.0" in run(*arguments).stderr
    client.cluster.scale(0)
    wait_until(lambda: not client.nthreads())
    assert "no worker" in run(*arguments).stderr


def wait_for_nodes(process):
    while b" nodes" not in (line := process.stdout.readline()) or b" 0 nodes" in line:
        assert process.poll() is None


@pytest.mark.slow
def test_ctrl_c_at_a_terminal_stops_local_workers_quietly(write):
    process = start("solve", write(ENDLESS), "--cluster", "local", "-v", start_new_session=True)
    wait_for_nodes(process)
    os.killpg(process.pid, signal.SIGINT)
    output, errors = process.communicate(timeout=60)  # the workers hold these pipes too
    assert output.endswith(b"s UNKNOWN\n") and (process.returncode, errors) == (-signal.SIGINT, b"")


@pytest.mark.slow
def test_losing_the_scheduler_is_an_error(client, write):
    process = start("solve", write(ENDLESS), "--cluster", client.scheduler.address, "-v")
    wait_for_nodes(process)
    client.cluster.close()
    output, errors = process.communicate(timeout=60)
    assert process.returncode == 1 and b"\ns " not in output
    assert errors.startswith(b"dppsz: error: the cluster at") and errors.count(b"\n") == 1


@pytest.mark.slow
def test_ctrl_c_cancels_the_work_and_saves_it(client, write, tmp_path):
    arguments = ("solve", write(ENDLESS), "--checkpoint", tmp_path / "saved")
    process = start(*arguments, "--cluster", client.scheduler.address, "-v")
    wait_for_nodes(process)
    process.send_signal(signal.SIGINT)
    output, errors = process.communicate(timeout=60)
    assert output.endswith(b"s UNKNOWN\n") and (process.returncode, errors) == (-signal.SIGINT, b"")
    wait_until(lambda: not walks(client))
    assert (tmp_path / "saved").read_text().count("\n") > 100
    assert "resumed" in run(*arguments, "--ticks", 1).stdout


@pytest.mark.slow
def test_workers_of_another_version(client, write):
    client.run(exec, "import dppsz_cli; dppsz_cli.__version__ = '0.0.1'", {})
    done = run("solve", write(ENDLESS), "--cluster", client.scheduler.address)
    assert_refused(done, "0.0.1", dppsz_cli.__version__)


@pytest.mark.slow
def test_an_unreachable_scheduler(write):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        env = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "1s"}
        done = run("count", write(ENDLESS), "--cluster", address, env=env)
        assert_refused(done, "cannot reach", address)


def test_without_dask(write, tmp_path):
    (tmp_path / "dask.py").write_text("raise ImportError")
    done = run("solve", write(ENDLESS), "--cluster", "local", env={"PYTHONPATH": str(tmp_path)})
    assert_refused(done, '".[cluster]"')


@pytest.mark.slow
def test_a_local_cluster_lets_no_stranger_in():
    with ExitStack() as resources:
        own = connect("local", 1, resources)
        scheduler, [worker] = own.cluster.scheduler, own.nthreads()
        assert own.submit(abs, -1).result() == 1
        for address in (scheduler.address, worker):
            for scheme, security in (("tcp", None), ("tls", distributed.Security.temporary())):
                with pytest.raises(OSError):
                    target = address.replace("tls", scheme)
                    distributed.Client(target, security=security, timeout=0.3, set_as_default=False)
        ports = own.run(lambda dask_worker: dask_worker.http_server.port).values()
        for port, page in product((scheduler.http_server.port, *ports), PAGES):
            connection = HTTPConnection("127.0.0.1", port)
            connection.request("GET", page)
            assert connection.getresponse().status == 404
