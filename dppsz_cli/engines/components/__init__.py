"""`components`: counting by parts that share no variable, with projection and weights."""

from collections.abc import Generator
from math import prod

import numpy as np

from dppsz_cli.engines.components.cache import index_entries
from dppsz_cli.engines.components.prepare import simplified
from dppsz_cli.engines.components.ranks import rank_variables
from dppsz_cli.engines.components.search import CACHE_IS_FULL, DONE, STACK_IS_FULL, search
from dppsz_cli.engines.components.state import Counter, largest_split, new_cache, new_counter
from dppsz_cli.engines.components.tally import Tally
from dppsz_cli.engines.engine import (
    EXHAUSTED,
    Answer,
    Engine,
    Problem,
    Progress,
    Search,
    Sequential,
    Statistics,
)
from dppsz_cli.errors import LimitError

_MOST_ENTRIES, _MOST_KEY_BYTES = 2**22, 2**29
_MOST_STACK_WORDS = 2**29


def start(problem: Problem) -> Engine:
    return Sequential(lambda: ComponentSearch(problem))


class ComponentSearch(Search):
    def __init__(self, problem: Problem) -> None:
        self._counter: Counter | None = None
        self._tally = Tally([])
        self._factor = self._early_ticks = 0
        self._setting_up: Generator[int, None, None] | None = self._set_up(problem)

    @property
    def ticks(self) -> int:
        return self._early_ticks + (self._counter.counters.ticks if self._counter else 0)

    @property
    def statistics(self) -> Statistics:
        counters = self._counter and self._counter.counters
        return {"decisions": counters.decisions, "cache_hits": counters.hits} if counters else {}

    @property
    def progress(self) -> Progress:
        if not (counter := self._counter):
            return Progress()
        models = self._factor * self._tally.certain(counter)
        has_model = bool(counter.frames["has_model"][0])
        return Progress(counter.counters.decisions, models=models, has_model=has_model)

    def advance(self, until: int) -> Answer | None:
        if self._setting_up:
            self._early_ticks += next(self._setting_up, 0)
            return None
        if not (counter := self._counter):
            return EXHAUSTED
        status = search(counter, until - self._early_ticks, largest_split(counter.cnf))
        self._tally.follow(counter.tape[: counter.counters.taped].tolist())
        counter.counters.taped = 0
        if status == CACHE_IS_FULL:
            self._counter = self._with_cache_room(counter)
        elif status == STACK_IS_FULL:
            self._counter = _with_stack_room(counter)
        return EXHAUSTED if status == DONE else None

    def _set_up(self, problem: Problem) -> Generator[int, None, None]:
        cnf, weights = problem.cnf, problem.weights
        is_weighted = np.isin(np.arange(cnf.variables), list(weights))
        is_shown = np.ones(cnf.variables, np.bool_) if problem.shown is None else problem.shown
        if prepared := (yield from simplified(cnf, is_shown, is_weighted)):
            ranks = yield from rank_variables(prepared.cnf)
            factors = [1] * (3 * cnf.variables * bool(weights))
            for variable, (if_true, if_false) in weights.items():
                factors[3 * variable : 3 * variable + 3] = if_false, if_false + if_true, if_true
            settled = (is_weighted & ~prepared.is_shown).nonzero()[0]
            places = 3 * settled + 1 + prepared.values[settled]
            self._factor = prod(factors[at] for at in places.tolist())
            self._tally = Tally(factors)
            self._counter = new_counter(
                prepared.cnf, prepared.is_shown, is_weighted & prepared.is_shown, ranks
            )
        self._setting_up = None

    def _with_cache_room(self, counter: Counter) -> Counter:
        """The cache grows up to its bound, and then starts afresh."""
        counters, old = counter.counters, counter.cache
        entries = len(old.entries) * (4 if counters.entries == len(old.entries) else 1)
        if entries > _MOST_ENTRIES or counters.key_bytes > _MOST_KEY_BYTES // 2:
            counters.entries = counters.key_bytes = old.slots[:] = 0
            self._tally.known.clear()
            return counter
        cache = new_cache(counter.cnf, entries, min(4 * counters.key_bytes, _MOST_KEY_BYTES))
        cache.entries[: counters.entries] = old.entries[: counters.entries]
        cache.keys[: counters.key_bytes] = old.keys[: counters.key_bytes]
        index_entries(cache, counters.entries)
        return counter._replace(cache=cache)


def _with_stack_room(counter: Counter) -> Counter:
    if len(counter.parts) > _MOST_STACK_WORDS:
        raise LimitError("this formula falls apart too slowly to be counted in memory")
    return counter._replace(parts=np.append(counter.parts, np.zeros_like(counter.parts)))
