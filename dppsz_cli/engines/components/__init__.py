"""`components`: counting by parts that share no variable, with projection and weights."""

from collections.abc import Generator

import numpy as np

from dppsz_cli.engines.components.arithmetic import Arithmetic
from dppsz_cli.engines.components.cache import index_entries
from dppsz_cli.engines.components.decisions import after_upkeep
from dppsz_cli.engines.components.prepare import Preparation, Steps
from dppsz_cli.engines.components.ranks import rank_variables
from dppsz_cli.engines.components.search import (
    CACHE_IS_FULL,
    DONE,
    NEEDS_UPKEEP,
    STACK_IS_FULL,
    search,
)
from dppsz_cli.engines.components.state import Counter, largest_split, new_cache, new_counter
from dppsz_cli.engines.engine import Engine, Search, Sequential
from dppsz_cli.engines.formulas import Formulas
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import EXHAUSTED, Answer, Progress, Statistics
from dppsz_cli.errors import LimitError

_THOROUGH_AT = 2**27  # ticks of search; most counts take less than a thorough preparation
# Then the cache starts afresh. With the copy that growing takes, it stays within 1 GiB.
_MOST_BYTES, _BYTES_PER_ENTRY = 2**30 * 2 // 3, 48
_MOST_STACK_WORDS = 2**29


def start(problem: Problem, formulas: Formulas) -> Engine:
    return Sequential(lambda: ComponentSearch(problem))


class ComponentSearch(Search):
    def __init__(self, problem: Problem) -> None:
        self._counter: Counter | None = None
        self._arithmetic = Arithmetic(0, {}, 0)
        self._other_ticks, self._size = 0, (0, 0, 0)
        self._preparation: Preparation | None = Preparation(problem)
        self._setting_up: Generator[int, None, None] | None = self._set_up(
            self._preparation.quickly()
        )

    @property
    def ticks(self) -> int:
        if not (counter := self._counter):
            return self._other_ticks
        return self._other_ticks + counter.counters.ticks + counter.decisions.solver.counters.ticks

    @property
    def statistics(self) -> Statistics:
        if not (counter := self._counter):
            return {}
        own, conflicts = counter.counters, counter.decisions.solver.counters.conflicts
        return {"decisions": own.decisions, "conflicts": conflicts, "cache_hits": own.hits}

    @property
    def progress(self) -> Progress:
        if not (counter := self._counter):
            return Progress()
        models, has_model = self._arithmetic.certain(counter), bool(counter.frames["has_model"][0])
        steps = counter.counters.decisions + counter.decisions.solver.counters.conflicts
        is_second = counter.frames["branches"][1 : counter.counters.depth + 1] == 2
        closed = float(np.ldexp(0.5, -is_second.nonzero()[0]).sum())
        return Progress(steps, models=models, has_model=has_model, closed=closed)

    def advance(self, until: int) -> Answer | None:
        if self._setting_up:
            spent = next(self._setting_up, 0)
            self._other_ticks += spent
            return None
        if not (counter := self._counter):
            return EXHAUSTED
        if self._preparation and self.ticks >= self._other_ticks + _THOROUGH_AT:
            self._setting_up, self._preparation = self._set_up(self._preparation.thoroughly()), None
            return None
        status = search(counter, until - self._other_ticks, largest_split(counter.cnf))
        self._other_ticks += self._arithmetic.follow(
            counter.instructions[: counter.counters.emitted].tolist()
        )
        counter.counters.emitted = 0
        if _bytes_of(counter) + self._arithmetic.bytes > _MOST_BYTES:
            self._empty_cache(counter)
        elif status == CACHE_IS_FULL:
            self._counter = _with_cache_room(counter)
        elif status == STACK_IS_FULL:
            self._counter = _with_stack_room(counter)
        elif status == NEEDS_UPKEEP:
            self._counter = counter._replace(decisions=after_upkeep(counter.decisions))
        return EXHAUSTED if status == DONE else None

    def _set_up(self, steps: Steps) -> Generator[int, None, None]:
        """A search goes on as it was, unless the formula or its tree has become simpler."""
        if prepared := (yield from steps):
            cnf, weights, is_shown = prepared.cnf, prepared.weights, prepared.is_shown
            ranks, width = yield from rank_variables(cnf, is_thorough=self._counter is not None)
            size = cnf.variables, -int(is_shown.sum()), width
            if self._counter is None or size < self._size:
                self._other_ticks, self._size = self.ticks, size
                self._arithmetic = Arithmetic(cnf.variables, weights, prepared.factor)
                is_weighted = np.isin(np.arange(cnf.variables), list(weights))
                self._counter = new_counter(
                    cnf, is_shown, is_weighted, self._arithmetic.is_neutral, ranks
                )
        else:
            self._other_ticks, self._counter = self.ticks, None
        self._setting_up = None

    def _empty_cache(self, counter: Counter) -> None:
        counter.counters.entries = counter.counters.key_bytes = 0
        counter.cache.slots[:] = counter.frames["entries"] = 0
        self._arithmetic.forget()


def _bytes_of(counter: Counter) -> int:
    return _BYTES_PER_ENTRY * counter.counters.entries + counter.counters.key_bytes


def _with_cache_room(counter: Counter) -> Counter:
    counters, old = counter.counters, counter.cache
    entries = len(old.entries) * (2 if counters.entries == len(old.entries) else 1)
    cache = new_cache(counter.cnf, entries, 2 * counters.key_bytes)
    cache.entries[: counters.entries] = old.entries[: counters.entries]
    cache.keys[: counters.key_bytes] = old.keys[: counters.key_bytes]
    index_entries(cache, counters.entries)
    return counter._replace(cache=cache)


def _with_stack_room(counter: Counter) -> Counter:
    if len(counter.parts) > _MOST_STACK_WORDS:
        raise LimitError("this formula falls apart too slowly to be counted in memory")
    return counter._replace(parts=np.append(counter.parts, np.zeros_like(counter.parts)))
