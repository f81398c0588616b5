"""Switching between the focused and the stable mode, and resetting phases."""

from itertools import cycle

import numpy as np

from dppsz_cli.engines.learn.state import Solver
from dppsz_cli.formula import FALSE, FREE, TRUE

_FIRST_SPELL = 2**25  # ticks
_REPHASE_INTERVAL = 1000  # conflicts


class Modes:
    """The two modes get equal ticks, in spells that grow. Its methods are for level 0."""

    def __init__(self) -> None:
        self._spells = self._rephases = 0
        self._spell_ends = _FIRST_SPELL
        self._rephase_at = _REPHASE_INTERVAL
        self._phases = cycle([None, TRUE, None, FALSE])  # None stands for the best ones

    def update(self, solver: Solver) -> None:
        counters = solver.counters
        if counters.ticks >= self._spell_ends:
            self._spells += 1
            self._spell_ends = counters.ticks + _FIRST_SPELL * (self._spells // 2 + 1) ** 2
            counters.stable = not counters.stable
            counters.luby_u = counters.luby_v = 1
        if counters.stable and counters.conflicts >= self._rephase_at:
            self._rephases += 1
            self._rephase_at = counters.conflicts + _REPHASE_INTERVAL * self._rephases
            self._rephase(solver)

    def _rephase(self, solver: Solver) -> None:
        order, phase = solver.order, next(self._phases)
        if phase is None:
            np.copyto(order.saved, order.best, where=order.best != FREE)
            solver.counters.best_size = 0
        else:
            order.saved[:] = phase
        order.target[:] = FREE
        solver.counters.target_size = 0
