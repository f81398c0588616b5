"""Where slices run. Outcomes always come back in the order of the slices."""

import threading
from collections.abc import Iterator
from typing import Any

from dppsz_cli.engines.engine import Slice
from dppsz_cli.formats.streams.sources import Halted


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

    def outcomes(self, slices: list[Slice]) -> Iterator[Any]:
        if len(slices) == 1:
            return super().outcomes(slices)
        return self._pool.map(lambda part: part.run(self.halted), slices)

    def close(self) -> None:
        self._closed.set()
        self._pool.shutdown(cancel_futures=True)
        # The pool loses track of a thread if Ctrl-C comes while it is starting that one.
        for thread in threading.enumerate():
            if thread.name.startswith(f"{self._name}_") and thread.is_alive():
                thread.join()
