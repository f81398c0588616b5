"""One search of a prepared formula: the kernel, its arithmetic, and the room that they need."""

import numpy as np

from dppsz_cli.engines.components.arithmetic import Arithmetic
from dppsz_cli.engines.components.cache import index_entries
from dppsz_cli.engines.components.decisions import after_upkeep
from dppsz_cli.engines.components.prepare import Prepared
from dppsz_cli.engines.components.search import (
    CACHE_IS_FULL,
    DONE,
    NEEDS_UPKEEP,
    STACK_IS_FULL,
    search,
)
from dppsz_cli.engines.components.state import Counter, largest_split, new_cache, new_counter
from dppsz_cli.engines.slices import Progress, Statistics
from dppsz_cli.errors import LimitError
from dppsz_cli.jit import Array

# Then a cache starts afresh. With the copy that growing takes, both kinds stay within 1 GiB.
_MOST_BYTES, _MOST_BYTES_FROM_THE_RIM, _BYTES_PER_ENTRY = 5 * 2**27, 2**26, 48
_MOST_STACK_WORDS = 2**29


class Counting:
    """Without ranks it works from the rim."""

    def __init__(self, prepared: Prepared, ranks: Array | None) -> None:
        cnf, is_shown, weights, factor = prepared
        self._arithmetic, self._own_ticks = Arithmetic(cnf.variables, weights, factor), 0
        is_weighted = np.isin(np.arange(cnf.variables), list(weights))
        own = np.zeros(cnf.variables) if ranks is None else ranks
        self._counter = new_counter(cnf, is_shown, is_weighted, self._arithmetic.is_neutral, own)
        self._counter.counters.from_the_rim = ranks is None

    @property
    def ticks(self) -> int:
        counter = self._counter
        return self._own_ticks + counter.counters.ticks + counter.decisions.solver.counters.ticks

    @property
    def statistics(self) -> Statistics:
        own, conflicts = self._counter.counters, self._counter.decisions.solver.counters.conflicts
        return {"decisions": own.decisions, "conflicts": conflicts, "cache_hits": own.hits}

    @property
    def progress(self) -> Progress:
        counter = self._counter
        models, has_model = self._arithmetic.certain(counter), bool(counter.frames["has_model"][0])
        steps = counter.counters.decisions + counter.decisions.solver.counters.conflicts
        is_second = counter.frames["branches"][1 : counter.counters.depth + 1] == 2
        closed = float(np.ldexp(0.5, -is_second.nonzero()[0]).sum())
        return Progress(steps, models=models, has_model=has_model, closed=closed)

    def advance(self, ticks: int) -> bool:
        """By up to so many ticks. Return whether it is done."""
        counter = self._counter
        status = search(counter, self.ticks - self._own_ticks + ticks, largest_split(counter.cnf))
        instructions = counter.instructions[: counter.counters.emitted].tolist()
        self._own_ticks += self._arithmetic.follow(instructions)
        counter.counters.emitted = 0
        most = _MOST_BYTES_FROM_THE_RIM if counter.counters.from_the_rim else _MOST_BYTES
        if _bytes_of(counter) + self._arithmetic.bytes > most:
            self._empty_cache(counter)
        elif status == CACHE_IS_FULL:
            self._counter = _with_cache_room(counter)
        elif status == STACK_IS_FULL:
            self._counter = _with_stack_room(counter)
        elif status == NEEDS_UPKEEP:
            self._counter = counter._replace(decisions=after_upkeep(counter.decisions))
        return status == DONE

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
