"""`sweep`: merging a circuit's equal gates, which the gate program proves window by window.

It is a part of `auto`. It looks for the circuit in the simplified formula, and has two things to
hand over: a tree for the engine `circuit`, and a reduced formula for `learn`.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from dppsz_cli.engines.cube_search import CubeSearch
from dppsz_cli.engines.engine import Answer, Engine, Problem, Progress, Slice, Statistics
from dppsz_cli.engines.granularity import Granularity
from dppsz_cli.engines.sweep.look import Look, SimplifiedTree
from dppsz_cli.engines.sweep.sweeper import Figures, Sweeper
from dppsz_cli.engines.sweep.window_search import WindowSearch
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.knowledge import Knowledge
from dppsz_cli.simplify.rounds import Simplified
from dppsz_cli.switches import is_on

_TURN = 2**25  # ticks; it may end early, at a window that is to be spread

_Event: TypeAlias = CubeSearch | Knowledge | None


class _Stretch(NamedTuple):
    figures: Figures
    events: list[_Event]
    is_over: bool
    answer: Answer | None


class Sweep(Engine):
    """Without a simplified formula, it runs an opening of its own."""

    def __init__(
        self, problem: Problem, simplified: Simplified | None, granularity: Granularity
    ) -> None:
        self.narrow: SimplifiedTree | None = None  # if the circuit has few inputs
        self.reduced: Knowledge | None = None  # until it is taken
        self.window: WindowSearch | None = None
        self.is_over = False
        self._granularity = granularity
        self._problem, self._look = problem, Look(problem, simplified)
        self._sweeper: Sweeper | None = None
        self._figures, self._is_out = Figures(), False
        self._events = self._all_events()

    @property
    def ticks(self) -> int:
        return self._figures.ticks + (self.window.ticks_since_handed if self.window else 0)

    @property
    def earned(self) -> int:
        """The ticks that its finds entitle it to."""
        return self._figures.earned

    @property
    def ticks_to_find(self) -> float:
        """What the window at hand needs in all, if it is likely to be a find."""
        window = self.window
        is_likely = window and self._figures.is_promising
        return window.ticks_needed / window.strategy.speed if window and is_likely else math.inf

    @property
    def wanted(self) -> int:
        """The ticks that it can use in one epoch."""
        window = self.window
        return max(window.ticks_left, _TURN) if window and not window.is_settled else _TURN

    @property
    def statistics(self) -> Statistics:
        return {"merged_gates": self._figures.merged, "windows": self._figures.windows}

    @property
    def progress(self) -> Progress:
        return Progress(self._figures.merged)

    def plan(self, ticks: int) -> list[Slice]:
        if self.window and not self.window.is_settled:
            return self.window.plan(ticks)
        if self._is_out or self.is_over or (self.window and self.window.is_out):
            return []
        self._figures, self.window, self._is_out = (
            self._figures._replace(ticks=self.ticks),
            None,
            True,
        )
        return [_SweepSlice(self, self.ticks + min(ticks, _TURN))]

    def advance(self, until: int, halted: Halted) -> _Stretch:
        events, answer, is_over = list[_Event](), None, False
        try:
            while not halted():
                events.append(next(self._events))
                if isinstance(events[-1], WindowSearch) or self._figures_now().ticks >= until:
                    break
        except StopIteration as end:
            answer, is_over = end.value, True
        return _Stretch(self._figures_now(), events, is_over, answer)

    def absorb(self, stretch: _Stretch) -> Answer | None:
        self._figures, self.is_over, self._is_out = stretch.figures, stretch.is_over, False
        for event in stretch.events:
            if isinstance(event, CubeSearch):
                event.granularity = self._granularity
            if isinstance(event, WindowSearch):
                self.window = event
            elif isinstance(event, SimplifiedTree):
                self.narrow = event
            elif isinstance(event, Knowledge):
                self.reduced = event
        return stretch.answer

    def _figures_now(self) -> Figures:
        figures = self._sweeper.figures if self._sweeper else Figures()
        return figures._replace(ticks=figures.ticks + self._look.ticks)

    def _all_events(self) -> Generator[_Event, None, Answer | None]:
        look = self._look
        if answer := (yield from look.run()):
            return answer
        yield look.narrow
        if look.wide and look.simplified and is_on("sweep-by-simulation"):
            self._sweeper = Sweeper(self._problem, look.simplified, look.wide)
            return (yield from self._sweeper.run())
        return None


@dataclass(frozen=True)
class _SweepSlice(Slice):
    sweep: Sweep
    until: int

    def run(self, halted: Halted) -> _Stretch:
        return self.sweep.advance(self.until, halted)

    def absorb(self, outcome: _Stretch) -> Answer | None:
        return self.sweep.absorb(outcome)
