"""A branching strategy turns cubes into the cubes that are left, on any thread or machine."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from dppsz_cli.formats.proofs.writer import StepBuffer
from dppsz_cli.formula import Cnf
from dppsz_cli.goal import Goal
from dppsz_cli.jit import Array
from dppsz_cli.lanes.cubes import NO_PATH, Cubes


class Walk(NamedTuple):
    """A piece of work. It says all that the outcome depends on, so anyone can do it anywhere."""

    cubes: Cubes
    ticks: int
    above: Array = NO_PATH  # the nearest open cubes outside, where the proof must stop
    below: Array = NO_PATH
    is_lean: bool = False  # it takes narrower steps, for a stack of an eighth of the memory
    price: int = 0  # the ticks that it counts for each byte of its proof


class Outcome(NamedTuple):
    left: Cubes
    ticks: int
    nodes: int
    assignments: Array
    guesses: Array
    models: int  # counted, over the variables that occur
    proof: Sequence[bytes] = ()


class Size(NamedTuple):
    nodes: float
    ticks: float
    lemma_literals: float = 0  # that a proof would add and delete


OUT_OF_REACH = Size(math.inf, math.inf)


class _Walking(Protocol):
    def walk(self, walk: Walk) -> Outcome: ...


class Strategy(ABC):
    """It lends each thread a walker. A cluster's workers each get a copy, once."""

    root_gain = 0
    is_gate_program = False
    speed = 1.0  # at which its ticks go by, once it is well under way

    def __init__(self, cnf: Cnf, goal: Goal) -> None:
        self.cnf, self.goal = cnf, goal
        self.names = cnf.names  # the DIMACS numbers of the variables in its cubes
        self._idle: deque[_Walking] = deque()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_idle": deque()}

    @abstractmethod
    def new_walker(self, goal: Goal) -> _Walking: ...

    @abstractmethod
    def estimate(self, most_ticks: int) -> Size:
        """Estimate the size of the whole tree, within so many ticks."""

    @property
    def numbering(self) -> Array:
        """The variables in the order in which it takes them, as far as that is fixed."""
        return np.arange(self.cnf.variables, dtype=np.uint32)

    def admits(self, cubes: Cubes) -> bool:
        """Whether it can go on from these."""
        return bool(cubes.depths.max() < len(self.names)) and not cubes.repeat_a_variable()

    def to_dimacs(self, path: Array) -> Array:
        return np.asarray(self.names[path >> 1] * (1 - 2 * (path & 1).astype(np.int32)))

    def walk(self, walk: Walk) -> Outcome:
        try:
            walker = self._idle.pop()
        except IndexError:
            walker = self.new_walker(self.goal)
        outcome = walker.walk(walk)
        self._idle.append(walker)
        return outcome

    def rest(self) -> None:
        """Give back the memory of the walkers."""
        self._idle.clear()

    def close_node(self, proof: StepBuffer, path: Array, shared: int) -> None:
        """Replace the lemmas of a closed node and of its siblings above, down from depth `shared`.

        See `lemmas`. The node itself, at the end of `path`, must have its lemma.
        """
        lemma = (-self.to_dimacs(path)).tolist()
        if shared + 1 < len(path):
            proof.add(lemma[: shared + 1])
            for level in range(shared + 1, len(path)):
                proof.delete([*lemma[:level], -lemma[level]])
            proof.delete(lemma)
