"""`sweep`: merging a circuit's equal gates, which the gate program proves window by window.

It looks for the circuit in the opened formula. It publishes that circuit if it has few inputs, and
the formula that is left after hard merges. The idea is that of Chen et al., ICCAD 2023.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

from dppsz_cli.circuit.program import LANE_INPUTS
from dppsz_cli.engines.engine import Engine
from dppsz_cli.engines.formulas import Derived, Formulas
from dppsz_cli.engines.outlook import IDLE, ON_TRIAL, Outlook, promising
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import EXHAUSTED, Answer, Progress, Slice, Statistics
from dppsz_cli.engines.steps import Steps
from dppsz_cli.engines.sweep.look import Look
from dppsz_cli.engines.sweep.sweeper import Event, Figures, Sweeper
from dppsz_cli.engines.sweep.window_search import WindowSearch
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.switches import is_on

_TURN = 2**25  # ticks; it may end early, at a window that is to be spread
_CREDIT = 12
_OF_A_PROGRAM = 2**7  # it has credit up to this fraction of what a circuit of few inputs will take


def start(problem: Problem, formulas: Formulas) -> Engine:
    return Sweep(problem, formulas)


class _Stretch(NamedTuple):
    figures: Figures
    events: list[Event]
    is_over: bool
    answer: Answer | None


class Sweep(Engine):
    def __init__(self, problem: Problem, formulas: Formulas) -> None:
        self._problem, self._formulas, self._look = problem, formulas, Look(problem)
        self._window: WindowSearch | None = None
        self._sweeper: Sweeper | None = None
        self._figures, self._is_out, self._is_over = Figures(), False, False
        self._most_credit = math.inf
        self._steps = Steps(self._events(formulas.take("opened"), formulas.new_names()))
        formulas.withdraw("opened")

    @property
    def ticks(self) -> int:
        return self._figures.ticks + (self._window.ticks_since_handed if self._window else 0)

    @property
    def statistics(self) -> Statistics:
        return {"merged_gates": self._figures.merged, "windows": self._figures.windows}

    @property
    def progress(self) -> Progress:
        return Progress(self._figures.merged)

    def review(self, run_ticks: int) -> Outlook:
        """A window that is likely to be a find counts once the run has had half of its ticks."""
        if self._is_over:
            return IDLE
        window, figures = self._window, self._figures
        is_find_near = (
            window
            and figures.is_promising
            and 2 * run_ticks >= window.ticks_needed / window.strategy.speed
        )
        has_credit = self.ticks < min(
            math.inf if is_find_near else figures.earned, self._most_credit
        )
        return promising(_CREDIT) if has_credit else ON_TRIAL

    @property
    def longest_turn(self) -> float:
        window = self._window
        return max(window.ticks_left, _TURN) if window and not window.is_settled else _TURN

    def plan(self, ticks: int) -> list[Slice]:
        if self._window and not self._window.is_settled:
            return self._window.plan(ticks)
        if self._is_out or self._is_over or (self._window and self._window.is_out):
            return []
        self._figures = self._figures._replace(ticks=self.ticks)
        self._window, self._is_out = None, True
        return [_SweepSlice(self, self.ticks + min(ticks, _TURN))]

    def advance(self, until: int, halted: Halted) -> _Stretch:
        steps, events = self._steps, list[Event]()
        while not (steps.is_over or halted()):
            if event := steps.advance():
                events.append(event)
            if (event and event.window) or self._figures_now().ticks >= until:
                break
        return _Stretch(self._figures_now(), events, steps.is_over, steps.take_result())

    def absorb(self, stretch: _Stretch) -> Answer | None:
        self._figures, self._is_over, self._is_out = stretch.figures, stretch.is_over, False
        for window, narrow, reduced in stretch.events:
            if window:
                self._window, window.granularity = window, self._problem.granularity
            if narrow and narrow.circuit:
                passes = 2.0 ** (len(narrow.circuit.inputs) - LANE_INPUTS)
                self._most_credit = passes * narrow.cnf.variables / _OF_A_PROGRAM
                self._formulas.publish("circuit", narrow)
            if reduced:
                self._formulas.publish("reformulated", reduced)
        if self._is_over:
            self._sweeper = None
        return stretch.answer

    def _figures_now(self) -> Figures:
        figures = self._sweeper.figures if self._sweeper else Figures()
        return figures._replace(ticks=figures.ticks + self._look.ticks)

    def _events(
        self, opened: Derived | None, names: range
    ) -> Generator[Event | None, None, Answer | None]:
        opened = opened or (yield from self._look.open())
        if opened is None:
            return EXHAUSTED
        wide, narrow = yield from self._look.circuits(opened)
        yield Event(narrow=narrow and opened._replace(circuit=narrow))
        if wide and is_on("sweep-by-simulation"):
            self._sweeper = Sweeper(self._problem, opened, wide, names)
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
