"""Reaching a Dask cluster, and seeing whether its workers can do our work."""

import logging
import os
import pickle
import signal
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import ExitStack
from multiprocessing import resource_tracker
from typing import Any

from dppsz_cli.engines.slices import Errand
from dppsz_cli.errors import ClusterError
from dppsz_cli.formats.streams.sources import Halted, never
from dppsz_cli.version import VERSION

_INSTALL = 'in the checkout, pip install ".[cluster]"'

try:
    import dask
    import distributed
    from dask.utils import parse_timedelta
except ImportError:
    raise ClusterError(f"--cluster needs Dask: {_INSTALL}") from None

KilledWorker, CancelledError = distributed.KilledWorker, distributed.CancelledError

POLL_SECONDS = 0.1
_SILENT = logging.CRITICAL + 1
_LOOPBACK = "127.0.0.1"
_LOCAL_SETTINGS = {
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}
# An expression, not a function of ours: it must run where dppsz is old or missing.
_ASK_VERSION = (
    "__import__('importlib.util').util.find_spec('dppsz_cli')"
    " and __import__('dppsz_cli').__version__"
)
# The scheduler's, and then those that its workers gave on joining.
_ASK_DASK_VERSIONS = (
    "[__import__('distributed').__version__] + [worker.versions['packages']['distributed']"
    " for scheduler in __import__('distributed').Scheduler._instances"
    " for worker in scheduler.workers.values()]"
)


def connect(address: str, workers: int, resources: ExitStack, halted: Halted = never) -> Any:
    enter = resources.enter_context
    for handler in logging.getLogger("distributed").handlers:
        resources.callback(handler.setLevel, handler.level)
        handler.setLevel(_SILENT)  # what matters comes back as an exception
    try:
        target = address
        enter(dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"}))
        if target == "local":
            enter(dask.config.set(_LOCAL_SETTINGS))
            target = enter(_local_cluster(workers))
        with warnings.catch_warnings(action="ignore"):  # `inspect` reports other versions
            return enter(_client(target, never if address == "local" else halted))
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise ClusterError(f"cannot reach a Dask scheduler at {address}: {error}") from None


def _client(target: Any, halted: Halted) -> Any:
    """Dask's time-out does not cover a peer that accepts and then says nothing."""

    def work() -> None:
        try:
            made.set_result(distributed.Client(target, set_as_default=False))
        except Exception as error:
            made.set_exception(error)

    made, started = Future[Any](), time.monotonic()
    seconds = parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
    threading.Thread(target=work, daemon=True).start()
    while not wait([made], POLL_SECONDS / 4).done:
        if halted() or time.monotonic() > started + seconds:
            made.add_done_callback(lambda late: None if late.exception() else late.result().close())
            raise TimeoutError(f"no answer in {time.monotonic() - started:.0f} s")
    return made.result()


def count_threads(address: str, halted: Halted) -> int:
    with ExitStack() as resources:
        return sum(connect(address, 0, resources, halted).nthreads().values())


def inspect(client: Any, warn: Callable[[str], None]) -> None:
    """It may wait for good on a worker of another Dask, so it says what it knows first."""
    known = client.run_on_scheduler(eval, _ASK_DASK_VERSIONS, {})
    if not known[1:]:
        warn("the cluster has no worker, so the run waits for one")
    for version in sorted(set(known) - {distributed.__version__}):
        ours = distributed.__version__
        warn(f"the cluster has Dask {version} and this run has {ours}, so tasks may never end")
    for worker, version in client.run(eval, _ASK_VERSION, {}, on_error="ignore").items():
        if version != VERSION:
            raise ClusterError(_mismatch(f"the worker {worker}", version, VERSION))


def hold(version: str, content: bytes) -> Any:
    """As a task: unlike scattered data, it is made again if every worker that held it is lost."""
    _require_version(version)
    return pickle.loads(content)


def pack(errand: Errand) -> bytes:
    """Dask would look into it, and a worker of another version could not unpack it."""
    return pickle.dumps((errand.function, errand.own))


def run_errand(version: str, packed: bytes, *held: Any) -> Any:
    _require_version(version)
    function, own = pickle.loads(packed)
    return function(*held, own)


def _require_version(version: str) -> None:
    """On a worker, since those may join after the first look."""
    if version != VERSION:
        raise ClusterError(_mismatch("a worker", VERSION, version))


def _mismatch(worker: str, theirs: str | None, ours: str) -> str:
    has = f"dppsz version {theirs}" if theirs else "no dppsz"
    return f"{worker} has {has}, and this run needs version {ours}"


def _local_cluster(workers: int) -> Any:
    """Whoever may connect can run code as the user, so it takes keys that only this run has.

    Ctrl-C reaches a terminal's whole process group, so the workers inherit it blocked.
    """
    try:
        security = distributed.Security.temporary()
    except ImportError:
        raise ClusterError(f"--cluster local needs cryptography: {_INSTALL}") from None
    # The new interpreters must import nothing from the current folder.
    was_set = "PYTHONSAFEPATH" in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    resource_tracker.ensure_running()  # starting it would unblock the signal
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        return distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=_LOOPBACK,
            protocol="tls://",
            security=security,
            dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=_SILENT,
        )
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        if not was_set:
            del os.environ["PYTHONSAFEPATH"]
