"""Breaking the symmetries of one formula, an orbit at a time.

If symmetries map x to each y, then any model with a true y has a twin with a true x. So the cuts
x ∨ ¬y keep some model. The later symmetries must keep these cuts and the units that follow. That
they do, since both are set apart in the partition. For rows that are interchangeable, the units
are those of orbitopal fixing (Anders, Codel and Heule, 2026).
"""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from dppsz_cli.circuit.units import new_propagator
from dppsz_cli.formula import FREE, Cnf
from dppsz_cli.jit import Array
from dppsz_cli.symmetry.choice import NONE, choose, new_survey
from dppsz_cli.symmetry.consequences import is_forced, make_true, mark_excluded, mark_needless
from dppsz_cli.symmetry.group import Orbit, Symmetries
from dppsz_cli.symmetry.partition import CELL, ORDER, SIZE
from dppsz_cli.symmetry.points import Points, find_points

_MOST_WANTED = 2**10  # literals of one cell
_TICKS_PER_STEP = 2**17  # Python's
_TRUE, _FALSE, _FIRST, _OTHER = range(1, 5)  # what sets a literal apart


class OrbitStep(NamedTuple):
    orbit: Orbit
    others: Array  # the y that have a cut
    units: list[int]  # each is RUP or RAT after the cuts and the units before it


class Round:
    """The formula has no unit clause."""

    def __init__(self, cnf: Cnf) -> None:
        self.cnf, self._propagator = cnf, new_propagator(cnf)
        self._symmetries = Symmetries(cnf, self._propagator.occurrences)
        self._survey = new_survey(self._symmetries.graph)
        self._is_in_cut = np.zeros(2 * cnf.variables, np.bool_)
        self.cuts: list[Array] = []  # rows of two literals; those that no unit has settled
        self.is_refuted, self.ticks_for_points = False, 0

    @property
    def ticks(self) -> int:
        return self._symmetries.counters.ticks + self._propagator.counters.ticks

    @property
    def wide_finds(self) -> int:
        return self._symmetries.wide_finds

    @property
    def units(self) -> Array:
        return self._propagator.trail[: self._propagator.counters.assigned]

    def points(self) -> Generator[None, None, list[Points]]:
        """Before any step, and without effect on those."""
        yield from self._symmetries.refine()
        before = self.ticks
        found = yield from find_points(self._symmetries)
        self.ticks_for_points = self.ticks - before
        return found

    def steps(self) -> Iterator[OrbitStep | None]:
        """None is a pause. It may be left at any time."""
        symmetries, values = self._symmetries, self._propagator.values
        yield from symmetries.refine()
        while not self.is_refuted:
            first, clause, ticks = choose(
                symmetries.graph, symmetries.partition, values, self._survey
            )
            symmetries.counters.ticks += ticks + _TICKS_PER_STEP
            if first == NONE:
                return
            yield from self._step(first, clause)

    def _step(self, first: int, clause: int) -> Generator[OrbitStep | None, None, None]:
        symmetries, values, before = self._symmetries, self._propagator.values, len(self.units)
        wanted = self._companions(first, clause)
        orbit = yield from symmetries.orbit(first, wanted)
        others = np.array([y for y in wanted if y in orbit.steps], np.int32)
        units = self._settle(first, others) if len(others) else []
        still_open = others[(values[others] == FREE) & (values[first] == FREE)]
        self.cuts.append(np.column_stack([np.full_like(still_open, first), still_open ^ 1]))
        self._is_in_cut[self.cuts[-1]] = True
        yield OrbitStep(orbit, others, units)
        true = self.units[before:]
        groups = true, true ^ 1, np.array([first] * int(values[first] == FREE), int), still_open
        keys = np.repeat([_TRUE, _FALSE, _FIRST, _OTHER], [len(group) for group in groups])
        yield from symmetries.set_apart(np.concatenate(groups), keys)

    def _companions(self, first: int, clause: int) -> list[int]:
        graph, partition = self._symmetries.graph, self._symmetries.partition
        cell = partition[CELL, first]
        if partition[CELL, first ^ 1] == cell:
            return [first ^ 1]
        if clause == NONE:
            members = np.sort(partition[ORDER, cell : cell + partition[SIZE, cell]])[:_MOST_WANTED]
        else:
            members = graph.neighbours[graph.starts[clause] : graph.starts[clause + 1]]
        return list(members[(partition[CELL, members] == cell) & (members != first)].tolist())

    def _settle(self, first: int, others: Array) -> list[int]:
        propagator, marks = self._propagator, np.zeros(len(others), np.bool_)
        own, units = np.array([first], np.int32), list[int]()
        if is_forced(propagator, np.append(own, others) ^ 1):
            self._assert([first], units)
        else:
            mark_excluded(propagator, own, others, marks)
            self._assert((others[marks] ^ 1).tolist(), units)
        others = others[(propagator.values[others] == FREE) & ~self._is_in_cut[others]]
        if not self.is_refuted:
            mark_needless(propagator, first, others, marks)
            self._assert((others[marks[: len(others)]] ^ 1).tolist(), units)
        return units

    def _assert(self, literals: list[int], units: list[int]) -> None:
        units += literals
        self.is_refuted = not make_true(self._propagator, np.array(literals, np.int32))
