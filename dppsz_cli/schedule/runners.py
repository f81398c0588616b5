"""Where slices run. Outcomes always come back in the order of the slices."""

import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from dppsz_cli.engines.slices import Slice
from dppsz_cli.formats.streams.sources import Halted

if TYPE_CHECKING:
    from concurrent.futures import Future


class Runner:
    """Runs each slice on the calling thread."""

    def __init__(self, halted: Halted) -> None:
        self.halted = halted

    def outcomes(self, slices: list[Slice]) -> Iterator[Any]:
        """It may end early once the run is halted."""
        return (part.run(self.halted) for part in slices)

    def close(self) -> None:
        """Abandon the slices that are left. Afterwards none of them writes to the proof."""


class Threads(Runner):
    def __init__(self, halted: Halted, threads: int) -> None:
        from concurrent.futures import ThreadPoolExecutor

        self._closed = threading.Event()
        super().__init__(lambda: self._closed.is_set() or halted())
        self._name = f"dppsz-{id(self)}"
        self._pool = ThreadPoolExecutor(threads, self._name)
        self._ends: WeakKeyDictionary[object, Future[Any]] = WeakKeyDictionary()  # of the chains

    def outcomes(self, slices: list[Slice]) -> Iterator[Any]:
        if len(slices) == 1 and slices[0].chain is None and not self._ends:
            return super().outcomes(slices)
        return (future.result() for future in [self._submit(part) for part in slices])

    def run(self, part: Slice) -> Any:
        return part.run(self.halted)

    def _submit(self, part: Slice) -> "Future[Any]":
        """A chained slice joins the queue once the one before it has ended."""
        from concurrent.futures import Future

        def work() -> None:
            try:
                future.set_result(self.run(part))
            except BaseException as error:
                future.set_exception(error)

        def enqueue(_: object) -> None:
            try:
                self._pool.submit(work)
            except (RuntimeError, MemoryError):  # the pool is closed, or can start no thread
                future.set_exception(MemoryError())

        if part.chain is None:
            return self._pool.submit(self.run, part)
        future: Future[Any] = Future()
        before, self._ends[part.chain] = self._ends.get(part.chain), future
        if before:
            before.add_done_callback(enqueue)
        else:
            self._pool.submit(work)
        return future

    def close(self) -> None:
        self._closed.set()
        self._pool.shutdown(cancel_futures=True)
        # The pool loses track of a thread if Ctrl-C comes while it is starting that one.
        for thread in threading.enumerate():
            if thread.name.startswith(f"{self._name}_") and thread.is_alive():
                thread.join()
