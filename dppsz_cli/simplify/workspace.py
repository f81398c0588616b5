"""The store between two kernel calls: its garbage is collected, and it grows as it must."""

from collections.abc import Iterator

import numpy as np

from dppsz_cli.formula import literals_of
from dppsz_cli.jit import CALL_TICKS, Int32s, kernel, room
from dppsz_cli.simplify.clauses import IRREDUNDANT, Clauses
from dppsz_cli.simplify.collection import collected
from dppsz_cli.simplify.log import Log
from dppsz_cli.simplify.store import (
    Store,
    commit,
    draft,
    has_room,
    may_go_on,
    new_store,
    settle_unit,
)


class Workspace:
    """A technique calls its kernel on `store`, up to `pause`, for as long as `go_on` says."""

    def __init__(self, clauses: Clauses, names: range = range(0), log: Log | None = None) -> None:
        """`names` are for new variables."""
        self.store, self.log, self.collections = new_store(clauses, len(names)), log, 0
        self.counters = self.store.counters
        self.store.cnf.names[clauses.cnf.variables :] = np.arange(
            names.start, names.stop, names.step
        )
        if log:
            self.counters.is_proving = True
            log.begin(self.store)

    def allow(self, ticks: int) -> None:
        """The budget of the next technique."""
        self.counters.limit, self.counters.finds = self.counters.ticks + ticks, 0

    @property
    def pause(self) -> int:
        return min(self.counters.limit, self.counters.ticks + CALL_TICKS)

    def go_on(self) -> bool:
        self.make_room()
        return self.counters.ticks < self.counters.limit and not self.counters.refuted

    def make_room(self) -> bool:
        """Return whether a kernel was waiting for that."""
        if is_full := self.counters.lacking_clauses > 0:
            self.collect()
        return is_full

    def collect(self) -> None:
        """The clauses get new numbers."""
        if self.log:
            self.log.before_collection(self.store)
        self.store, self.collections = collected(self.store), self.collections + 1

    def scratch(self) -> Int32s:
        """An item for each clause that there is room for."""
        return room(len(self.store.tags), np.int32)

    def settle_units(self) -> Iterator[None]:
        counters = self.counters
        while counters.settled < counters.assigned and not counters.refuted:
            _settle_units(self.store, self.scratch(), counters.ticks + CALL_TICKS)
            self.make_room()
            yield

    def add(self, clauses: list[list[int]]) -> None:
        literals = np.array([literal for clause in clauses for literal in clause], np.uint32)
        starts = np.cumsum([0, *map(len, clauses)]).astype(np.uint32)
        batch = Clauses.all_irredundant(self.store.cnf._replace(literals=literals, starts=starts))
        while clauses and not _add(self.store, batch):
            self.make_room()


@kernel
def _settle_units(store: Store, found: Int32s, until: int) -> None:
    while store.counters.settled < store.counters.assigned and may_go_on(store, until):
        settle_unit(store, found)


@kernel
def _add(store: Store, clauses: Clauses) -> bool:
    if not has_room(store, len(clauses.tags), len(clauses.cnf.literals)):
        return False
    for clause in range(len(clauses.tags)):
        for literal in literals_of(clauses.cnf, clause):
            draft(store, literal)
        commit(store, IRREDUNDANT)
    return True
