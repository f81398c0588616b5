"""A stopwatch that stands still while kernels are loaded or compiled."""

import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Loading:
    """The wall time during which at least one thread was loading a kernel."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._threads = 0
        self._since = 0.0
        self._past = 0.0

    @contextmanager
    def under_way(self) -> Iterator[None]:
        self._change(+1)
        try:
            yield
        finally:
            self._change(-1)

    def working_time(self) -> float:
        with self._lock:
            return (self._since if self._threads else time.perf_counter()) - self._past

    def _change(self, threads: int) -> None:
        with self._lock:
            now = time.perf_counter()
            self._past += now - self._since if self._threads else 0
            self._since = now
            self._threads += threads


loading = _Loading()
os.register_at_fork(after_in_child=lambda: _Loading.__init__(loading))


class Stopwatch:
    def __init__(self) -> None:
        self._start = loading.working_time()

    @property
    def seconds(self) -> float:
        return loading.working_time() - self._start
