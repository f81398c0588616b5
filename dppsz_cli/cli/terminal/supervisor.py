"""Keeping to limits and signals in every phase of a run.

The work is done on a second thread. The main thread only watches, so it can answer while the
other waits on a pipe, compiles, or is inside a kernel.
"""

import math
import signal
import threading
import time
from collections.abc import Callable
from contextlib import closing
from typing import TYPE_CHECKING, Generic, TypeVar

from dppsz_cli.cli.terminal.output import STOPPING_SIGNALS, announce_compiling, die_by, handle, warn
from dppsz_cli.cli.terminal.progress import Watcher
from dppsz_cli.errors import ClusterError, DppszError
from dppsz_cli.tasks.run.options import Options
from dppsz_cli.tasks.run.results import Result

if TYPE_CHECKING:
    from dppsz_cli.tasks.run.state import Run

Value = TypeVar("Value")

_STARTED = time.monotonic()
_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.15
_BLOCKED_SECONDS = 0.3
_CHECKPOINT_GRACE_SECONDS = 0.35
_SAVING_SECONDS = 30
_STACK_BYTES = 2**21
_M_ARENA_MAX = -8  # glibc's option for the number of heaps
_M_MMAP_THRESHOLD = -3
_CLUSTER_SECONDS = 5  # to cancel its work and stop local workers, after the answer is out


class Supervisor(Generic[Value]):
    def __init__(self, options: Options, watcher: Watcher) -> None:
        self.watched: Run | None = None
        self.halt = threading.Event()
        self._options = options
        self._watcher = watcher
        self._deadline = math.inf if options.time is None else _STARTED + options.time
        self._signal: int | None = None
        self._done = threading.Event()
        self._value: Value | None = None
        self._error: BaseException | None = None

    @property
    def cause(self) -> str:
        """Why there is no answer."""
        if self._signal:
            return f"stopped by {signal.Signals(self._signal).name}"
        if time.monotonic() >= self._deadline:
            return "stopped at the time limit"
        team = self.watched and self.watched.team
        return f"stopped at the {'conflict' if team and team.is_at_limit else 'tick'} limit"

    def supervise(self, work: Callable[["Run"], Value]) -> Value | None:
        """The work's value, or None if it was halted and did not return in time."""
        handle(STOPPING_SIGNALS, self._note_signal)
        _spare_address_space()
        try:
            threading.Thread(target=self._work, args=(work,), daemon=True).start()
        except RuntimeError:
            raise MemoryError from None
        with closing(self._watcher):
            while not self._signal and (left := self._deadline - time.monotonic()) > 0:
                is_done = self._done.wait(min(left, _POLL_SECONDS))
                self._watcher.update(self.watched, time.monotonic() - _STARTED)
                if is_done:
                    break
            self.halt.set()
            self._done.wait(
                _CHECKPOINT_GRACE_SECONDS if self._options.checkpoint else _GRACE_SECONDS
            )
            self._wait_for_checkpoint()
        handle(STOPPING_SIGNALS, signal.SIG_DFL)
        # A signal may have cut short the wait for a scheduler.
        if self._error and not (self._signal and isinstance(self._error, ClusterError)):
            raise self._error
        return self._value

    def silence(self, printing: threading.Lock) -> None:
        """Take the lock under which the work prints."""
        if not printing.acquire(timeout=_BLOCKED_SECONDS):
            # The reader is not reading. A signal ends us now; a time limit waits for whole lines.
            self.finish(0)
            printing.acquire()

    def unanswered(self) -> Result:
        return (
            Result(**self.watched.report()) if self.watched else Result(engine=self._options.engine)
        )

    def finish(self, code: int) -> int:
        """The exit code, unless a signal is to end the process."""
        if self._options.cluster:
            self._done.wait(_CLUSTER_SECONDS)
        if self._signal:
            die_by(self._signal)
        return code

    def _wait_for_checkpoint(self) -> None:
        """The clauses of a large formula take seconds to save."""
        end = time.monotonic() + _SAVING_SECONDS
        while self.watched and self.watched.has_unsaved_work and time.monotonic() < end:
            self._done.wait(_POLL_SECONDS)

    def _note_signal(self, number: int, _frame: object) -> None:
        self._signal = self._signal or number

    def _work(self, work: Callable[["Run"], Value]) -> None:
        try:
            announce_compiling()
            from dppsz_cli.tasks.run.state import Run

            self.watched = Run(self._options, self.halt, warn)
            self._value = work(self.watched)
        except ImportError as error:
            self._error = DppszError(f"cannot load a library (out of memory?): {error}")
        except BaseException as error:
            self._error = error
        finally:
            self._done.set()


def _spare_address_space() -> None:
    """Clusters limit a job's address space, of which each thread would reserve 72 MB."""
    import ctypes

    threading.stack_size(_STACK_BYTES)
    if set_option := getattr(ctypes.CDLL(None), "mallopt", None):
        set_option(_M_ARENA_MAX, 1)
        set_option(_M_MMAP_THRESHOLD, 2**20)  # or the heap would keep what large arrays have left
