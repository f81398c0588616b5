"""Switching between the focused mode, which uses the queue, and the stable one, with the heap."""

from typing import NamedTuple

from dppsz_cli.cdcl.rephase import rephase
from dppsz_cli.cdcl.state import Solver

_FIRST_SPELL = 2**25  # ticks
_REPHASE_INTERVAL = 1000  # conflicts
_WALK_SHARE = 20  # it may take this fraction of the ticks since the last reset of phases
_LONGEST_WALK = 2**26


class Temper(NamedTuple):
    """How long the spells of each mode are."""

    focused: int = 1
    stable: int = 1


class Modes:
    """They take turns in spells that grow. Its methods are for level 0."""

    def __init__(self, temper: Temper) -> None:
        self._temper = temper
        self._spells = self._rephases = self._rephased_at = 0
        self._spell_ends = _FIRST_SPELL * temper.focused
        self._rephase_at = _REPHASE_INTERVAL

    def update(self, solver: Solver) -> None:
        counters = solver.counters
        if counters.ticks >= self._spell_ends:
            self._spells += 1
            counters.stable = not counters.stable
            length = self._temper.stable if counters.stable else self._temper.focused
            self._spell_ends = counters.ticks + length * _FIRST_SPELL * (self._spells // 2 + 1) ** 2
            counters.luby_u = counters.luby_v = 1
            counters.next_free = counters.newest
        if counters.stable and counters.conflicts >= self._rephase_at:
            rephase(
                solver,
                self._rephases,
                min((counters.ticks - self._rephased_at) // _WALK_SHARE, _LONGEST_WALK),
            )
            self._rephases, self._rephased_at = self._rephases + 1, counters.ticks
            self._rephase_at = counters.conflicts + _REPHASE_INTERVAL * self._rephases
