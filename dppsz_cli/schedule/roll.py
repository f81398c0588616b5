"""Which workers can be given work. A thread asks, so a frozen scheduler keeps nobody waiting."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress
from typing import Any

from dppsz_cli.schedule.connection import POLL_SECONDS

_CALL_SECONDS = 0.5
_PATIENCE_SECONDS = 12  # with a worker that is paused or silent; a heartbeat comes every 5 at most


class Roll:
    def __init__(self, client: Any, say: Callable[[str], None]) -> None:
        self.workers: dict[str, int] = {}  # that are at work, with their threads
        self.allowed: list[str] | None = None  # for Dask: those, if any other has stalled
        self._client, self._say, self._closed = client, say, threading.Event()
        self._signs: dict[str, tuple[float, float]] = {}  # the last heartbeat, and when we saw it
        threading.Thread(target=self._keep_calling, daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    def fetch(self, future: Any, is_wanted: Callable[[], bool]) -> Any:
        """Its result, or None once it is not wanted. Dask would wait for a dead worker for good."""
        loop = self._client.loop.asyncio_loop
        fetched = asyncio.run_coroutine_threadsafe(_result_of(future), loop)
        try:
            while not wait([fetched], POLL_SECONDS).done:
                if not is_wanted():
                    return None
            return fetched.result()
        finally:
            fetched.cancel()

    def _keep_calling(self) -> None:
        while not self._closed.is_set():
            with suppress(Exception):  # the run learns of a lost scheduler by itself
                self._take(self._client.scheduler_info(n_workers=-1)["workers"])
            self._closed.wait(_CALL_SECONDS)

    def _take(self, answers: dict[str, dict[str, Any]]) -> None:
        """A sign of life is a new heartbeat of a worker that runs."""
        now, workers = time.monotonic(), {}
        for name, facts in answers.items():
            beat, is_running = facts["last_seen"], facts["status"] == "running"
            if name not in self._signs or (is_running and beat != self._signs[name][0]):
                self._signs[name] = beat, now
            if now < self._signs[name][1] + _PATIENCE_SECONDS:
                workers[name] = facts["nthreads"]
            else:
                state = "does not answer" if is_running else "is paused"
                self._say(f"the worker {name} {state}, so its work goes to the others")
        self.workers = workers
        self.allowed = sorted(workers) if 0 < len(workers) < len(answers) else None


async def _result_of(future: Any) -> Any:
    return await future
