"""Running slices on a Dask cluster, which sees to scheduling and transport."""

import pickle
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import count
from typing import Any
from uuid import uuid4

from dppsz_cli.engines.slices import Errand, Slice
from dppsz_cli.errors import ClusterError
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.schedule.connection import (
    CancelledError,
    KilledWorker,
    connect,
    hold,
    inspect,
    pack,
    run_errand,
)
from dppsz_cli.schedule.residents import Residents
from dppsz_cli.schedule.roll import Roll
from dppsz_cli.schedule.runners import Runner
from dppsz_cli.version import VERSION

_SUSPICIOUS_SECONDS = 5  # without a result; the workers are then looked at again
_BATCH = 64  # tasks that are sent together, and share a priority


class Cluster(Runner):
    def __init__(
        self, halted: Halted, address: str, workers: int, warn: Callable[[str], None]
    ) -> None:
        super().__init__(halted)
        self._address, self._warn = address, warn
        self._resources = ExitStack()
        self._held: dict[Any, Any] = {}  # futures, by what errands share
        self._sent: dict[int, tuple[Slice, Errand, Any]] = {}  # with its future, by the slice's id
        self._allowed: list[str] | None = None  # the workers that those may run on
        self._ranks = count(0, -1)  # earlier slices are absorbed first
        self._said: set[str] = set()
        self._error: Exception | None = None
        self._suspicious_at = time.monotonic() + _SUSPICIOUS_SECONDS
        try:
            self._client = connect(address, workers, self._resources, halted)
            self._roll = self._resources.enter_context(closing(Roll(self._client, self._say)))
            self._inspect().join(_SUSPICIOUS_SECONDS)
        except BaseException:
            self._resources.close()
            raise
        self._residents = Residents(halted, self._client, self._roll, self._check)

    def outcomes(self, slices: list[Slice]) -> Iterator[Any]:
        if slices[0].chain is not None:
            return self._reported(self._residents.outcomes(slices))
        remote = [(part, errand) for part in slices if (errand := part.errand)]
        with self._reporting():
            for start in range(0, len(remote), _BATCH):
                self._submit(remote[start : start + _BATCH], next(self._ranks))
        return self._outcomes(slices)

    def close(self) -> None:
        """The scheduler drops the tasks of a client that has gone."""
        with suppress(Exception), self._resources:
            self._residents.close()

    def _reported(self, outcomes: Iterator[Any]) -> Iterator[Any]:
        with self._reporting():
            for outcome in outcomes:
                if self.halted():
                    return
                self._suspicious_at = time.monotonic() + _SUSPICIOUS_SECONDS
                yield outcome

    def _outcomes(self, slices: list[Slice]) -> Iterator[Any]:
        # The client's own slices run first, while the workers are busy.
        own = {id(part): part.run(self.halted) for part in slices if not part.errand}
        for part in slices:
            with self._reporting():
                outcome = self._wait(part, errand) if (errand := part.errand) else own[id(part)]
            if outcome is None:
                return
            yield outcome

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except (Exception, CancelledError) as error:
            raise ClusterError(f"the cluster at {self._address} failed: {error}") from None

    def _submit(self, parts: list[tuple[Slice, Errand]], priority: int) -> None:
        for shared in {errand.shared for _, errand in parts} - self._held.keys():
            self._held[shared] = self._client.submit(
                hold, VERSION, pickle.dumps(shared), key=f"hold-{uuid4()}", workers=self._allowed
            )
        futures = self._client.map(
            run_errand,
            [VERSION] * len(parts),
            [pack(errand) for _, errand in parts],
            [self._held[errand.shared] for _, errand in parts],
            key=[f"walk-{uuid4()}" for _ in parts],
            priority=priority,
            workers=self._allowed,
        )
        for (part, errand), future in zip(parts, futures, strict=True):
            self._sent[id(part)] = part, errand, future

    def _wait(self, part: Slice, errand: Errand) -> Any:
        """None once the run is halted."""

        def is_wanted() -> bool:
            self._check()
            return not self.halted() and self._allowed == self._roll.allowed

        self._suspicious_at = time.monotonic() + _SUSPICIOUS_SECONDS
        while not self.halted():
            if self._error:
                raise self._error
            if self._allowed != self._roll.allowed:  # a stalled worker may hold anything
                self._allowed, self._held = self._roll.allowed, {}
                self._submit([sent[:2] for sent in self._sent.values()], priority=0)
            try:
                if (outcome := self._roll.fetch(self._sent[id(part)][2], is_wanted)) is not None:
                    del self._sent[id(part)]
                    return outcome
            except KilledWorker:
                self._say("Dask gave up a task that kept losing its worker, so it is sent again")
                if self._held[errand.shared].status == "error":
                    del self._held[errand.shared]
                self._submit([(part, errand)], priority=0)
        return None

    def _check(self) -> None:
        """While a result is late."""
        if self._error:
            raise self._error
        if self._client.status != "running":
            raise ConnectionError("the scheduler is gone")
        if time.monotonic() >= self._suspicious_at:
            self._suspicious_at += 12 * _SUSPICIOUS_SECONDS
            self._inspect()

    def _inspect(self) -> threading.Thread:
        def look() -> None:
            try:
                inspect(self._client, self._say)
            except ClusterError as error:
                self._error = error
            except Exception as error:
                if self._client.status == "running":
                    self._say(f"cannot ask the cluster for its versions: {error}")

        thread = threading.Thread(target=look, daemon=True)
        thread.start()
        return thread

    def _say(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            self._warn(message)
