"""Running the tree's slices on a Dask cluster, which sees to scheduling, retries and transport."""

import logging
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from multiprocessing import resource_tracker
from typing import Any
from uuid import uuid4

from dppsz_cli.engines.cube_search import TreeSlice
from dppsz_cli.engines.engine import Slice
from dppsz_cli.errors import ClusterError
from dppsz_cli.formats.sources import Halted
from dppsz_cli.lanes.course import Course
from dppsz_cli.schedule.runners import Runner
from dppsz_cli.version import VERSION

try:
    import dask
    import distributed
except ImportError:
    raise ClusterError('--cluster needs Dask: in the checkout, pip install ".[cluster]"') from None

_CONNECT_SECONDS = 4
_POLL_SECONDS = 0.1
_SILENT = logging.CRITICAL + 1
_LOOPBACK = "127.0.0.1"
_LOCAL_SETTINGS = {
    "distributed.worker.profile.enabled": False,
    "distributed.scheduler.allowed-failures": 20,
}
# An expression, not a function of ours: it must run where dppsz is old or missing.
_ASK_VERSION = (
    "__import__('importlib.util').util.find_spec('dppsz_cli')"
    " and __import__('dppsz_cli').__version__"
)


class Cluster(Runner):
    def __init__(self, halted: Halted, address: str, workers: int) -> None:
        super().__init__(halted)
        self._address = address
        self._resources = ExitStack()
        self._courses: dict[Course, Any] = {}
        self._futures: dict[int, Any] = {}
        try:
            self._client = self._connect(workers)
            self._check_versions()
        except BaseException:
            self._resources.close()
            raise

    def outcomes(self, slices: list[Slice]) -> Iterator[Any]:
        try:
            yield from self._outcomes(slices)
        except (Exception, distributed.CancelledError) as error:
            raise ClusterError(f"the cluster at {self._address} failed: {error}") from None

    def close(self) -> None:
        with self._resources, suppress(Exception):
            self._client.cancel(list(self._futures.values()))

    def _outcomes(self, slices: list[Slice]) -> Iterator[Any]:
        remote = {at: part for at, part in enumerate(slices) if isinstance(part, TreeSlice)}
        for at, part in remote.items():
            # A task, unlike scattered data, is made again if every worker that held it is lost.
            if (course := part.search.course) not in self._courses:
                self._courses[course] = self._submit(_hold, course)
            rank = -at  # earlier slices are absorbed first
            self._futures[at] = self._submit(
                Course.walk, self._courses[course], part.walk, priority=rank
            )
        for at, local in enumerate(slices):
            if at not in remote:
                yield local.run(self._halted)
            elif outcome := self._wait(self._futures[at]):
                del self._futures[at]
                yield outcome
            else:
                return

    def _submit(self, work: Any, *arguments: Any, priority: int = 0) -> Any:
        call = (_run_checked, VERSION, work, *arguments)
        return self._client.submit(*call, key=f"{work.__name__}-{uuid4()}", priority=priority)

    def _wait(self, future: Any) -> Any:
        """Its result, or None once the run is halted."""
        # Dask's own time-out now and then raises another error, when it meets the result.
        done = threading.Event()
        future.add_done_callback(lambda _: done.set())
        while not self._halted():
            if done.wait(_POLL_SECONDS):
                return future.result()
            if self._client.status != "running":
                raise ConnectionError("the scheduler is gone")
        return None

    def _connect(self, workers: int) -> Any:
        enter = self._resources.enter_context
        for handler in logging.getLogger("distributed").handlers:
            self._resources.callback(handler.setLevel, handler.level)
            handler.setLevel(_SILENT)  # what matters comes back as an exception
        try:
            target = self._address
            if target == "local":
                enter(dask.config.set(_LOCAL_SETTINGS))
                target = enter(_local_cluster(workers))
            return enter(distributed.Client(target, timeout=_CONNECT_SECONDS, set_as_default=False))
        except (OSError, ValueError, RuntimeError, TypeError) as error:
            cause = f"cannot reach a Dask scheduler at {self._address}: {error}"
            raise ClusterError(cause) from None

    def _check_versions(self) -> None:
        for worker, version in self._client.run(eval, _ASK_VERSION, {}).items():
            if version != VERSION:
                raise ClusterError(_mismatch(f"the worker {worker}", version, VERSION))


def _local_cluster(workers: int) -> Any:
    """Ctrl-C reaches a terminal's whole process group, so the workers inherit it blocked."""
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
            dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=_SILENT,
        )
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        if not was_set:
            del os.environ["PYTHONSAFEPATH"]


def _hold(course: Course) -> Course:
    return course


def _run_checked(version: str, work: Any, *arguments: Any) -> Any:
    """Workers may join after the first check."""
    if version != VERSION:
        raise ClusterError(_mismatch("a worker", VERSION, version))
    return work(*arguments)


def _mismatch(worker: str, theirs: str | None, ours: str) -> str:
    has = f"dppsz version {theirs}" if theirs else "no dppsz"
    return f"{worker} has {has}, and this run needs version {ours}"
