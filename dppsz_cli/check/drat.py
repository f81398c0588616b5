"""Checking a DRAT proof forwards, so that the first lemma to fail can be named.

The proof is accepted once unit propagation alone refutes the formula with its lemmas. Each thread
takes all steps in a store of its own, and checks a share of the lemmas.
"""

from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np

from dppsz_cli.check.model import show_clause
from dppsz_cli.check.numbering import Numbering
from dppsz_cli.check.replay import FAILED, FULL, TRUSTED, take_steps
from dppsz_cli.check.store import DratCounters, new_store, with_room, with_variables
from dppsz_cli.formats.numbers import with_zeros
from dppsz_cli.formats.proofs.drat import MalformedProofError
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array

_BATCHES_AHEAD = 4  # by which one thread may lead another


class _Worker:
    def __init__(self, formula: Formula, number: int, workers: int) -> None:
        self.failed: list[int] | None = None
        self.is_dismissed = False
        self._store, self._number, self._workers = new_store(), TRUSTED, workers
        self.take(with_zeros(formula.literals, formula.starts), formula.variables)
        self.counters.steps, self._number = 0, number

    @property
    def counters(self) -> DratCounters:
        return self._store.counters

    @property
    def has_ended(self) -> bool:
        return self.counters.refuted or self.failed is not None or self.is_dismissed

    def take(self, numbers: Array, variables: int) -> None:
        self._store, at = with_variables(self._store, variables), 0
        while at < len(numbers) and not self.has_ended:
            status, at = take_steps(self._store, numbers, at, self._number, self._workers)
            if status == FULL:
                self._store = with_room(self._store)
            elif status == FAILED:
                self.failed = numbers[at : at + np.argmax(numbers[at:] == 0)].tolist()


class DratChecker:
    def __init__(self, formula: Formula, threads: int) -> None:
        self._numbering = Numbering(formula)
        dense = self._numbering.formula(formula)
        self._workers = [_Worker(dense, number, threads) for number in range(threads)]

    @property
    def steps(self) -> int:
        return min(worker.counters.steps for worker in self._workers)

    def check(self, batches: Iterator[Array]) -> str | None:
        with ExitStack() as stack:
            pools = [stack.enter_context(ThreadPoolExecutor(1, "dppsz")) for _ in self._workers]
            stack.callback(self._dismiss)
            self._take_all(batches, pools)
        if failures := [
            (worker.counters.steps, worker.failed)
            for worker in self._workers
            if worker.failed is not None
        ]:
            step, lemma = min(failures)
            shown = show_clause(self._numbering.outward(lemma))
            return f"step {step + 1} is a lemma that does not follow: {shown}"
        if all(worker.counters.refuted for worker in self._workers):
            return None
        return f"the proof ends after {self.steps} steps without refuting the formula"

    def _take_all(self, batches: Iterator[Array], pools: list[ThreadPoolExecutor]) -> None:
        """All workers take the same batches, so the verdict does not depend on their number."""
        pending: deque[Future[None]] = deque()
        malformed = None
        try:
            while not self._has_verdict() and (numbers := next(batches, None)) is not None:
                numbers = self._numbering.steps(numbers)
                for pool, worker in zip(pools, self._workers, strict=True):
                    pending.append(pool.submit(worker.take, numbers, self._numbering.variables))
                while len(pending) > _BATCHES_AHEAD * len(pools):
                    pending.popleft().result()
        except MalformedProofError as error:
            malformed = error
        for future in pending:
            future.result()
        if malformed and not self._has_verdict():
            raise malformed

    def _has_verdict(self) -> bool:
        return any(worker.has_ended for worker in self._workers)

    def _dismiss(self) -> None:
        for worker in self._workers:
            worker.is_dismissed = True
