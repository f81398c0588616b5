"""A round of simplification: each technique in turn, on its share of the ticks."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from dppsz_cli.formula import TRUE
from dppsz_cli.jit import Array
from dppsz_cli.simplify.eliminate import eliminate, settle_units
from dppsz_cli.simplify.factor import factor
from dppsz_cli.simplify.log import Log
from dppsz_cli.simplify.parity import solve_parities
from dppsz_cli.simplify.pigeons import Pigeons
from dppsz_cli.simplify.probe import probe_roots
from dppsz_cli.simplify.rebuild import Layer
from dppsz_cli.simplify.store import (
    NEEDED,
    Clauses,
    Store,
    all_clauses,
    live_clauses,
    new_store,
)
from dppsz_cli.simplify.substitute import substitute
from dppsz_cli.simplify.sweep import sweep

_MOST_EXTRA_CLAUSES = 16
_LEAST_TICKS = 2**22
_TICKS_PER_LITERAL = 20  # for what numpy does in a round


class Share(NamedTuple):
    of_search: float  # of its ticks since the round before
    per_literal: int  # where that is more


_PIGEONS, _PARITIES, _GATES = Share(0.03, 30), Share(0.02, 50), Share(0.05, 150)
_PROBING, _ELIMINATION, _FACTORING = Share(0.02, 30), Share(0.10, 600), Share(0.03, 60)


class Simplifier:
    """`new_names` are the DIMACS numbers that new variables may take in the proof."""

    def __init__(self, log: Log | None, new_names: range) -> None:
        self.rounds = 0
        self._log, self._new_names = log, new_names
        self._layers: list[Layer] = []
        self._pigeons: Pigeons | None = None
        self._store: Store | None = None
        self._past_ticks = self._extra_clauses = self._search_ticks = self._literals = 0

    @property
    def ticks(self) -> int:
        counting = self._pigeons.census.ticks if self._pigeons else 0
        return self._past_ticks + counting + (self._store.tally.ticks if self._store else 0)

    def rebuild(self, values: Array) -> Array:
        """A model of the last formula as one of the first."""
        for layer in reversed(self._layers):
            values = layer.rebuild(values)
        return values

    def run(
        self, clauses: Clauses, search_ticks: int
    ) -> Generator[None, None, tuple[Clauses, Array] | None]:
        """Pause now and then. Return what is left and its variables, or None if refuted."""
        spare = self._new_names[: clauses.cnf.variables // 2 + 256]
        store = self._store = new_store(clauses, len(spare))
        store.cnf.names[clauses.cnf.variables :] = spare
        self._search_ticks, self._literals = search_ticks, int(store.counts.sum())
        loaded = store.tally.clauses
        for _ in self._techniques(store):
            if store.tally.refuted:
                break
            yield
        self._new_names = self._new_names[store.tally.variables - clauses.cnf.variables :]
        self._past_ticks += store.tally.ticks + _TICKS_PER_LITERAL * len(clauses.cnf.literals)
        self._store, self.rounds = None, self.rounds + 1
        if self._log:
            self._log.write(store, loaded)
        return None if store.tally.refuted else self._leave(store, clauses.cnf.variables)

    def _techniques(self, store: Store) -> Iterator[None]:
        settle_units(store)
        if not self._log:
            yield from self._count_pigeons(store)
        for peeling in (True, False) if self.rounds == 0 else (self.rounds % 2 == 0,):
            yield from sweep(store, self._budget(_GATES), peeling)
            yield from self._substitute(store)
        if not self._log and self.rounds.bit_count() <= 1:
            yield from solve_parities(store, self._budget(_PARITIES))
            yield from self._substitute(store)
        if self.rounds == 0:  # later, vivification finds the same
            yield from probe_roots(store, self._budget(_PROBING))
        yield from eliminate(store, self._extra_clauses, self._budget(_ELIMINATION))
        _discard_stale_lemmas(store)
        yield from self._substitute(store)
        yield from factor(store, self._extra_clauses + 1, self._budget(_FACTORING))
        if not store.is_touched[: store.tally.variables].any() or self.rounds % 2:
            self._extra_clauses = min(max(2 * self._extra_clauses, 1), _MOST_EXTRA_CLAUSES)

    def _substitute(self, store: Store) -> Iterator[None]:
        for _ in range(2):
            settle_units(store)
            yield
            if not substitute(store):
                break
        settle_units(store)
        yield

    def _count_pigeons(self, store: Store) -> Iterator[None]:
        self._pigeons = self._pigeons or Pigeons(live_clauses(store, needed_only=True))
        yield from self._pigeons.search(self._budget(_PIGEONS))
        if self._pigeons.outnumber_holes:
            store.tally.refuted = True
            yield

    def _budget(self, share: Share) -> int:
        opening = share.per_literal * self._literals + _LEAST_TICKS
        return max(int(share.of_search * self._search_ticks), opening)

    def _leave(self, store: Store, variables: int) -> tuple[Clauses, Array]:
        """A variable that has a value and still occurs is kept, with a unit clause."""
        clauses, units = live_clauses(store), store.trail[: store.tally.assigned]
        occurs = np.zeros(clauses.cnf.variables, np.bool_)
        occurs[clauses.cnf.literals >> 1] = True
        cnf, tags = clauses.with_units(units[occurs[units >> 1]])
        kept, numbers = occurs.nonzero()[0], occurs.cumsum(dtype=np.uint32) - 1
        literals = 2 * numbers[cnf.literals >> 1] + (cnf.literals & 1)
        left = cnf._replace(variables=len(kept), literals=literals, names=cnf.names[kept])
        stack = store.stack[: store.tally.stacked].copy()
        self._layers.append(Layer(variables, store.values[::2] == TRUE, kept, stack))
        return Clauses(left, tags), kept


def _discard_stale_lemmas(store: Store) -> None:
    cnf, tags = all_clauses(store)
    is_stale = store.is_removed[cnf.literals >> 1] & (tags != NEEDED).repeat(cnf.lengths)
    store.entries["is_gone"][cnf.starts.searchsorted(is_stale.nonzero()[0], "right") - 1] = True
