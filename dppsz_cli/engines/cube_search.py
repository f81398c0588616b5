"""A complete search of the bit-sliced tree, cut into slices that any thread or machine can run.

The open cubes are kept as a list of groups, in the tree's order. A slice walks one group for a
number of ticks and leaves a new one in its place. A plan with more ticks has more slices, and
splits groups to get them; how many threads there are plays no part.
"""

import math
from collections import deque
from dataclasses import dataclass
from heapq import heapify, heappop, heappush

from dppsz_cli.engines.granularity import LOCAL, Granularity
from dppsz_cli.engines.slices import EXHAUSTED, Answer, Errand, Progress, Slice, Statistics
from dppsz_cli.formats.proofs.writer import StepBuffer
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.formula import TRUE
from dppsz_cli.jit import Array
from dppsz_cli.lanes.cubes import NO_PATH, Cubes, shared_depth
from dppsz_cli.lanes.strategy import Outcome, Size, Strategy, Walk

_SURVEY_TICKS = 2**26


@dataclass
class _CubeGroup:
    cubes: Cubes
    is_out: bool = False  # a slice is walking it


class CubeSearch:
    """If the goal wants many, satisfied lanes pile up in `found` and the search goes on."""

    def __init__(self, strategy: Strategy, granularity: Granularity = LOCAL) -> None:
        self.granularity = granularity
        self.found: deque[Array] = deque()
        self.guesses: int | None = None
        self.price = 0  # of a byte of proof, in the next plan
        self._ticks = 0
        self.restart(strategy)

    def restart(self, strategy: Strategy, size: Size | None = None) -> None:
        """Throw the progress away, and walk the whole tree of another strategy."""
        self.models = self.nodes = self._paced_nodes = 0
        self.strategy, self.size, self._ticks_before = strategy, size, self._ticks
        self.reopen([Cubes.root(strategy.root_gain)])

    def reopen(self, groups: list[Cubes]) -> None:
        self._groups, self._open_groups = [_CubeGroup(cubes) for cubes in groups], len(groups)

    @property
    def open_cubes(self) -> list[Cubes]:
        """A group that is out counts as it left."""
        return [group.cubes for group in self._groups if len(group.cubes)]

    @property
    def ticks_needed(self) -> float:
        """The whole tree's cost at the pace so far. It is infinite while the size is unknown."""
        if self.size is None or not self._paced_nodes:
            return self.size.ticks if self.size else math.inf
        return self.ticks_since_restart * max(self.size.nodes / self._paced_nodes, 1)

    @property
    def ticks_since_restart(self) -> int:
        return self._ticks - self._ticks_before

    def survey(self) -> None:
        """Learn what the tree will cost."""
        if self.size is None:
            self.strategy.rest()  # the sample has a walker of its own
            self.size = self.strategy.estimate(_SURVEY_TICKS)

    @property
    def ticks(self) -> int:
        return self._ticks

    @property
    def progress(self) -> Progress:
        return Progress(self.nodes, models=self.models, has_model=self.models > 0)

    @property
    def closed(self) -> float:
        """The share of all assignments that is behind us."""
        return max(0.0, 1 - sum(cubes.measure for cubes in self.open_cubes))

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

    @property
    def is_lean(self) -> bool:
        return False

    def plan(self, ticks: int) -> list[Slice]:
        # A power of two divides evenly among the usual numbers of cores.
        wanted = min(max(1, ticks // self.granularity.slice_ticks), self.granularity.slices)
        wanted = 1 << wanted.bit_length() - 1
        groups = [group for group in self._groups if len(group.cubes)]
        if sum(group.cubes.rows.nbytes for group in groups) <= self.granularity.cube_bytes:
            groups = _split(groups, wanted * self.granularity.epochs_at_once)
        self._groups, self._open_groups = groups, len(groups)
        budget, slices = max(1, ticks // wanted), list[Slice]()
        for place in [at for at, group in enumerate(groups) if not group.is_out][:wanted]:
            above = groups[place - 1].cubes.path(0) if place else NO_PATH
            below = groups[place + 1].cubes.path(-1) if place + 1 < len(groups) else NO_PATH
            walk = Walk(groups[place].cubes, budget, above, below, self.is_lean, self.price)
            groups[place].is_out = True
            slices.append(TreeSlice(self, self.strategy, groups[place], place, walk))
        return slices

    def absorb(self, part: "TreeSlice", outcome: Outcome) -> Answer | None:
        self._ticks += outcome.ticks
        if part.strategy is not self.strategy:
            return None
        if part.walk.price:  # so short a walk says nothing of the tree's pace
            self._ticks_before += outcome.ticks
        else:
            self._paced_nodes += outcome.nodes
        part.group.cubes, part.group.is_out = outcome.left, False
        self._open_groups -= not len(outcome.left)
        self.nodes += outcome.nodes
        self.models += outcome.models
        if self.strategy.goal.is_exhaustive:
            self.found.extend(outcome.assignments)
        elif len(outcome.assignments):
            self.guesses = int(outcome.guesses[0])
            return Answer(outcome.assignments[0] == TRUE)
        if proof := self.strategy.goal.proof:
            for steps in outcome.proof:
                proof.write(steps)
            self._close_border(proof, part.place, part.walk)
        return None if self._open_groups else EXHAUSTED

    def _close_border(self, proof: StepBuffer, place: int, walk: Walk) -> None:
        """Write the lemmas of closed nodes that lie over two groups, which neither walk could.

        See `lanes.lemmas`: the node at which the groups part is closed like a dead lane.
        """
        path, groups = walk.above[: shared_depth(walk.above, walk.cubes.path(-1))], self._groups
        above = (group.cubes.path(0) for group in reversed(groups[:place]) if len(group.cubes))
        below = (group.cubes.path(-1) for group in groups[place:] if len(group.cubes))
        shared = max(shared_depth(path, next(side, NO_PATH)) for side in (above, below))
        if shared < len(path):
            self.strategy.close_node(proof, walk.above[: len(path) + 1], shared)


@dataclass(frozen=True)
class TreeSlice(Slice):
    search: CubeSearch
    strategy: Strategy
    group: _CubeGroup
    place: int
    walk: Walk

    @property
    def errand(self) -> Errand:
        return Errand(Strategy.walk, self.strategy, self.walk)

    def run(self, halted: Halted) -> Outcome:
        return self.strategy.walk(self.walk)

    def absorb(self, outcome: Outcome) -> Answer | None:
        return self.search.absorb(self, outcome)


def _split(groups: list[_CubeGroup], wanted: int) -> list[_CubeGroup]:
    """Halve the group of greatest measure until there are as many as wanted, keeping the order."""

    def entry(
        group: _CubeGroup, place: tuple[int, ...]
    ) -> tuple[float, tuple[int, ...], _CubeGroup]:
        can_split = len(group.cubes) > 1 and not group.is_out
        return -group.cubes.measure if can_split else math.inf, place, group

    if len(groups) >= wanted:
        return groups
    heap = [entry(group, (place,)) for place, group in enumerate(groups)]
    heapify(heap)
    while 0 < len(heap) < wanted and heap[0][0] < math.inf:
        _, place, group = heappop(heap)
        for side, half in enumerate(group.cubes.halves()):
            heappush(heap, entry(_CubeGroup(half), (*place, side)))
    return [group for _, _, group in sorted(heap, key=lambda entry: entry[1])]
