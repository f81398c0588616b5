"""Switching between the focused mode, which uses the queue, and the stable one, with the heap."""

from collections.abc import Iterator
from typing import NamedTuple

from dppsz_cli.cdcl.rephase import rephase
from dppsz_cli.cdcl.state import DECAY, Counters, State

_FIRST_INTERVAL = 2**25  # ticks
_REPHASE_INTERVAL = 1000  # conflicts
_WALK_SHARE = 20  # it may take this fraction of the ticks since the last reset of phases
_LONGEST_WALK = 2**26


class Configuration(NamedTuple):
    """What may differ between the searches of a portfolio."""

    focused: int = 1  # the relative lengths of the two modes' intervals; one may be 0
    stable: int = 1
    decay: float = DECAY
    luby_unit: int = 1024
    bumps_reasons: bool = True
    vivifies_irredundant: bool = True


class Modes:
    """The modes take turns in intervals that grow. The solver must be at level 0."""

    def __init__(self, configuration: Configuration, seed: int) -> None:
        self._seed = seed
        self._configuration = configuration
        self._switches = self._rephases = self._rephased_at = 0
        self._switch_at = _FIRST_INTERVAL * configuration.focused
        self._rephase_at = _REPHASE_INTERVAL
        self._alternates = configuration.focused and configuration.stable

    def update(self, solver: State) -> Iterator[None]:
        counters = solver.counters
        if counters.ticks >= self._switch_at and self._alternates:
            self._switch(counters, counters.ticks)
        if counters.stable and counters.conflicts >= self._rephase_at:
            walk_ticks = min((counters.ticks - self._rephased_at) // _WALK_SHARE, _LONGEST_WALK)
            yield from rephase(solver, self._rephases, walk_ticks, self._seed)
            self._rephases, self._rephased_at = self._rephases + 1, counters.ticks
            self._rephase_at = counters.conflicts + _REPHASE_INTERVAL * self._rephases

    def recall(self, counters: Counters) -> None:
        """Take up the mode that a search is in after its ticks. The tiers have no uses yet."""
        while counters.ticks > self._switch_at and self._alternates:
            self._switch(counters, self._switch_at)
        self._rephased_at, counters.counts_uses = counters.ticks, True

    def _switch(self, counters: Counters, ticks: int) -> None:
        self._switches += 1
        counters.stable, counters.counts_uses = not counters.stable, counters.stable
        length = self._configuration.stable if counters.stable else self._configuration.focused
        self._switch_at = ticks + length * _FIRST_INTERVAL * (self._switches // 2 + 1) ** 2
        counters.luby_u = counters.luby_v = 1
        counters.next_free = counters.newest
