"""The searches of a portfolio on Dask's workers.

A search lives in a slot that a future holds, so Dask frees it when the client has gone. Its turns
are tasks that are pinned to that worker. A turn that cannot be taken there has the outcome None,
and the portfolio then starts the search again.
"""

import pickle
import threading
import time
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple
from uuid import uuid4
from weakref import WeakKeyDictionary

from dppsz_cli.engines.slices import Slice
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.schedule.connection import (
    POLL_SECONDS,
    CancelledError,
    KilledWorker,
    hold,
    pack,
    run_errand,
)
from dppsz_cli.schedule.roll import Roll
from dppsz_cli.schedule.runners import Threads
from dppsz_cli.version import VERSION

_PRIORITY = 1  # above that of all cubes, since every other search waits for a late one
_MOST_THREADS = 2**11  # one waits for each search


class _Home(NamedTuple):
    worker: str
    slot: Any  # a future


class Residents(Threads):
    """`check` raises if the cluster has failed. Other chained slices run on the client."""

    def __init__(self, halted: Halted, client: Any, roll: Roll, check: Callable[[], None]) -> None:
        super().__init__(halted, _MOST_THREADS)
        self._client, self._roll, self._check = client, roll, check
        self._lock = threading.RLock()
        self._homes = WeakKeyDictionary[Any, _Home]()  # by chain
        self._shared: tuple[Any, Any, Any] = None, None, None  # what was sent last, and how

    def run(self, part: Slice) -> Any:
        if not (errand := part.errand):
            return super().run(part)
        if errand.starts_chain:
            self._settle(part.chain)
        if not (home := self._homes.get(part.chain)):
            return None
        future = self._client.submit(
            run_errand,
            VERSION,
            pack(errand),
            home.slot,
            errand.shared and self._sent(errand.shared),
            key=f"search-{uuid4()}",
            workers=[home.worker],
            priority=_PRIORITY,
        )
        report = self._wait(future, home.worker)
        with self._lock:
            if report is None or self._is_crowded(home.worker):
                del self._homes[part.chain]
        return report

    def close(self) -> None:
        super().close()
        self._homes.clear()
        self._shared = None, None, None

    def _settle(self, chain: object) -> None:
        """Give a new search the worker that has the fewest for each thread."""
        while not self.halted():
            with self._lock:
                if workers := self._roll.workers:
                    load = self._load()
                    worker = min(workers, key=lambda name: (load[name] + 1) / workers[name])
                    slot = self._client.submit(
                        hold, VERSION, pickle.dumps(chain), key=f"slot-{uuid4()}", workers=[worker]
                    )
                    self._homes[chain] = _Home(worker, slot)
                    return
            self._check()
            time.sleep(POLL_SECONDS)

    def _is_crowded(self, worker: str) -> bool:
        """Whether searches share a thread here, while a worker that came later has one free."""
        workers, load = self._roll.workers, self._load()
        has_free = any(load[name] < threads for name, threads in workers.items())
        return has_free and load[worker] > workers.get(worker, 0)

    def _load(self) -> Counter[str]:
        return Counter(home.worker for home in self._homes.values())

    def _sent(self, shared: Any) -> Any:
        """The formula goes to the cluster once, and from worker to worker after that."""
        with self._lock:
            sent, future, allowed = self._shared
            if sent is not shared or future.status == "error" or allowed != self._roll.allowed:
                content, key, allowed = pickle.dumps(shared), f"hold-{uuid4()}", self._roll.allowed
                future = self._client.submit(hold, VERSION, content, key=key, workers=allowed)
                self._shared = shared, future, allowed
            return future

    def _wait(self, future: Any, worker: str) -> Any:
        def is_wanted() -> bool:
            self._check()
            return not self.halted() and worker in self._roll.workers

        try:
            return self._roll.fetch(future, is_wanted)
        except (KilledWorker, CancelledError):
            return None
