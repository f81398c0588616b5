"""A complete search of the bit-sliced tree, cut into slices that any thread or machine can run.

The open cubes are kept as a list of groups, in the tree's order. A slice walks one group for a
number of ticks and leaves a new one in its place. A plan with more ticks has more slices, and
splits groups to get them; how many threads there are plays no part.
"""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from dppsz_cli.engines.engine import UNSATISFIABLE, Answer, Engine, Progress, Slice, Statistics
from dppsz_cli.formats.sources import Halted
from dppsz_cli.formula import TRUE
from dppsz_cli.jit import Array
from dppsz_cli.lanes.course import Course, Outcome, Size, Walk
from dppsz_cli.lanes.cubes import NO_PATH, Cubes, shared_depth

_SURVEY_TICKS = 2**26


class Grain(NamedTuple):
    """How finely the work is cut."""

    slice_ticks: int  # a plan has a slice for each so many ticks, …
    slices: int  # … up to this many
    epoch_ticks: int
    cube_bytes: int  # no group is split while all of them together take more


LOCAL = Grain(slice_ticks=2**24, slices=64, epoch_ticks=2**30, cube_bytes=2**25)
CLUSTER = Grain(slice_ticks=2**28, slices=4096, epoch_ticks=2**43, cube_bytes=2**30)


class CubeSearch(Engine):
    """If the goal wants many, satisfied lanes pile up in `found` and the search goes on."""

    def __init__(self, course: Course) -> None:
        self.grain = LOCAL
        self._found: deque[Array] = deque()
        self.guesses: int | None = None
        self._ticks = 0
        self.restart(course)

    def restart(self, course: Course, size: Size | None = None) -> None:
        """Throw the progress away, and walk the whole tree of another course."""
        self.models = self.nodes = 0
        self.course, self.size, self._ticks_before = course, size, self._ticks
        self.groups = [Cubes.root(course.root_gain)]

    @property
    def ticks_needed(self) -> float:
        """For the whole tree, at the pace so far; infinite while its size is unknown."""
        if self.size is None or not self.nodes:
            return self.size.ticks if self.size else math.inf
        return (self._ticks - self._ticks_before) * max(self.size.nodes / self.nodes, 1)

    def survey(self, depth: int) -> None:
        if self.size is None:
            self.size = self.course.estimate(_SURVEY_TICKS)

    @property
    def ticks(self) -> int:
        return self._ticks

    @property
    def tree(self) -> "CubeSearch":
        return self

    @property
    def progress(self) -> Progress:
        return Progress(self.nodes, models=self.models, has_model=self.models > 0)

    @property
    def found(self) -> deque[Array]:
        return self._found

    @property
    def closed(self) -> float:
        """The share of all assignments that is behind us."""
        return max(0.0, 1 - sum(group.measure for group in self.groups))

    @property
    def share_done(self) -> float:
        """A guess at the share of the work that is behind us, for display only."""
        if self.size and self.nodes < self.size.nodes < math.inf:
            return self.nodes / self.size.nodes
        return self.closed

    @property
    def statistics(self) -> Statistics:
        guesses = {} if self.guesses is None else {"guesses": self.guesses}
        return {**guesses, "nodes": self.nodes, "closed": round(self.closed, 6)}

    def plan(self, ticks: int) -> list[Slice]:
        # A power of two divides evenly among the usual numbers of cores.
        wanted = min(max(1, ticks // self.grain.slice_ticks), self.grain.slices)
        wanted = 1 << wanted.bit_length() - 1
        groups = [group for group in self.groups if len(group)]
        if sum(group.rows.nbytes for group in groups) <= self.grain.cube_bytes:
            _split(groups, wanted)
        self.groups = groups
        budget = max(1, ticks // wanted)
        slices: list[Slice] = []
        for place, group in enumerate(groups[:wanted]):
            above = groups[place - 1].path(0) if place else NO_PATH
            below = groups[place + 1].path(-1) if place + 1 < len(groups) else NO_PATH
            slices.append(TreeSlice(self, place, Walk(group, budget, above, below)))
        return slices

    def absorb(self, place: int, walk: Walk, outcome: Outcome) -> Answer | None:
        self.groups[place] = outcome.left
        self._ticks += outcome.ticks
        self.nodes += outcome.nodes
        self.models += outcome.models
        if self.course.goal.is_exhaustive:
            self._found.extend(outcome.assignments)
        elif len(outcome.assignments):
            self.guesses = int(outcome.guesses[0])
            return Answer(outcome.assignments[0] == TRUE)
        if self.course.goal.proof and place:
            self._close_border(place, walk)
        return None if any(map(len, self.groups)) else UNSATISFIABLE

    def _close_border(self, place: int, walk: Walk) -> None:
        """Write the lemmas of closed nodes that lie over two groups, which neither walk could.

        See `lanes.lemmas`: the node at which the groups part is closed like a dead lane.
        """
        path = walk.above[: shared_depth(walk.above, walk.cubes.path(-1))]
        above = (group.path(0) for group in reversed(self.groups[:place]) if len(group))
        below = (group.path(-1) for group in self.groups[place:] if len(group))
        shared = max(shared_depth(path, next(side, NO_PATH)) for side in (above, below))
        if shared < len(path):
            self.course.close_node(walk.above[: len(path) + 1], shared)


@dataclass(frozen=True)
class TreeSlice(Slice):
    search: CubeSearch
    place: int
    walk: Walk

    def run(self, halted: Halted) -> Outcome:
        return self.search.course.walk(self.walk)

    def absorb(self, outcome: Outcome) -> Answer | None:
        return self.search.absorb(self.place, self.walk, outcome)


def _split(groups: list[Cubes], wanted: int) -> None:
    """Halve the group of greatest measure until there are as many as wanted, keeping the order."""
    while len(groups) < wanted:
        place = max(range(len(groups)), key=lambda at: (len(groups[at]) > 1, groups[at].measure))
        if len(groups[place]) == 1:
            break
        groups[place : place + 1] = groups[place].halves()
