"""The gate program on all assignments of a window's leaves, as a tree that can be spread."""

import numpy as np

from dppsz_cli.circuit.inputs import Circuit
from dppsz_cli.engines.cube_search import CubeSearch, TreeSlice
from dppsz_cli.engines.dppsz.over_inputs import InputsStrategy
from dppsz_cli.engines.slices import Answer, Slice
from dppsz_cli.goal import DECIDING
from dppsz_cli.jit import Array
from dppsz_cli.lanes.strategy import Outcome


class WindowSearch(CubeSearch):
    """A model of its miter is no answer, but a *difference*: a value for each leaf."""

    def __init__(self, miter: Circuit) -> None:
        super().__init__(strategy := InputsStrategy(miter.cnf, DECIDING, miter))
        self._order = strategy.circuit.inputs
        self.differences: list[Array] = []
        self.survey()
        self._leaves, self._slices_out, self._handed_at = miter.inputs, 0, 0

    @property
    def is_settled(self) -> bool:
        return bool(self.differences) or not self.open_cubes

    @property
    def is_out(self) -> bool:
        return self._slices_out > 0

    @property
    def ticks_left(self) -> int:
        assert self.size
        return int(self.size.ticks * (1 - self.closed))

    @property
    def ticks_since_handed(self) -> int:
        return self.ticks - self._handed_at

    def handed(self) -> "WindowSearch":
        """From now on the team plans its slices."""
        self._handed_at = self.ticks
        return self

    def narrow_to(self, miter: Circuit) -> None:
        """Go on with fewer pairs. They have agreed wherever the earlier ones have."""
        derivation = miter.derivation._replace(inputs=self._order)
        miter, left = miter._replace(derivation=derivation), self.open_cubes
        self.restart(InputsStrategy(miter.cnf, DECIDING, miter, keeps_order=True))
        self.reopen(left)
        self.survey()
        self.differences.clear()

    def plan(self, ticks: int) -> list[Slice]:
        slices = super().plan(ticks)
        self._slices_out += len(slices)
        return slices

    def absorb(self, part: TreeSlice, outcome: Outcome) -> Answer | None:
        self._slices_out -= 1
        answer = super().absorb(part, outcome)
        if answer and answer.values is not None:
            self.differences.append(np.asarray(outcome.assignments[0][self._leaves]))
        return None
