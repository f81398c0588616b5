"""What every engine offers.

An engine is asked to plan about so many ticks of work. A tick is counted work, never time, so it
is the same on every machine; it is scaled to take a nanosecond or two.
"""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from dppsz_cli.engines.formulas import Derived, Formulas
from dppsz_cli.engines.outlook import IDLE, Outlook, promising
from dppsz_cli.engines.problem import Memo
from dppsz_cli.engines.slices import Answer, Progress, Slice, Statistics
from dppsz_cli.engines.table import Kind
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.jit import CALL_TICKS, Array
from dppsz_cli.knowledge import Knowledge

if TYPE_CHECKING:
    from dppsz_cli.engines.cube_search import CubeSearch


class Metered(ABC):
    @property
    @abstractmethod
    def ticks(self) -> int: ...

    @property
    @abstractmethod
    def statistics(self) -> Statistics: ...

    @property
    @abstractmethod
    def progress(self) -> Progress: ...


class Engine(Metered):
    """Its figures speak of the slices absorbed so far."""

    found: deque[Array]  # only an engine that lists has it: FALSE, FREE or TRUE for each variable

    def review(self, run_ticks: int) -> Outlook:
        """Before each epoch: take what the store has for it, and judge its own prospects."""
        return promising()

    @abstractmethod
    def plan(self, ticks: int) -> list[Slice]: ...

    def plan_within(self, ticks: int, epoch: int) -> list[Slice]:
        """Its part of an epoch of so many ticks."""
        return self.plan(ticks)

    @property
    def longest_turn(self) -> float:
        """The ticks that it can use in one epoch."""
        return math.inf

    @property
    def tree(self) -> "CubeSearch | None":
        """If its work is mostly cubes."""
        return None

    def memo(self) -> Memo:
        """What a checkpoint must hold besides the cubes."""
        return {}

    def knowledge(self) -> Knowledge | None:
        """What a checkpoint must hold, if it has no tree."""
        return None

    @property
    def is_busy(self) -> bool:
        """Whether a slice may be changing its knowledge."""
        return False


class Search(Metered):
    """A search that one thread at a time advances."""

    @abstractmethod
    def advance(self, until: int) -> Answer | None:
        """Work until `ticks` reaches about `until`, or less; the next call goes on from there."""

    @property
    def outlook(self) -> Outlook:
        return promising()

    def take_formulas(self) -> dict[Kind, Derived]:
        """Those that it has made since the last time, for the store."""
        return {}


class Sequential(Engine):
    """The engine for a `Search`: one slice a plan. The search is set up in its first slice."""

    def __init__(
        self,
        start: Callable[[], Search],
        formulas: Formulas | None = None,
        outlook: Outlook | None = None,
    ) -> None:
        self._start, self._formulas = start, formulas
        self.search: Search | None = None
        self._standing, self._past_ticks = _Standing(0, {}, Progress(), outlook or promising()), 0
        self.is_out = False  # a slice is planned, and not yet absorbed

    @property
    def ticks(self) -> int:
        return self._past_ticks + self._standing.ticks

    @property
    def statistics(self) -> Statistics:
        return self._standing.statistics

    @property
    def progress(self) -> Progress:
        return self._standing.progress

    def review(self, run_ticks: int) -> Outlook:
        return self._standing.outlook

    def plan(self, ticks: int) -> list[Slice]:
        self.is_out = True
        return [_Turn(self, self._standing.ticks + ticks)]

    def rest(self) -> None:
        """Give up its memory. It starts afresh, should it get another turn."""
        self._past_ticks, self.search = self.ticks, None
        self._standing = self._standing._replace(ticks=0)


class _Standing(NamedTuple):
    ticks: int
    statistics: Statistics
    progress: Progress
    outlook: Outlook


_Outcome: TypeAlias = tuple[Answer | None, _Standing, dict[Kind, Derived]]


@dataclass(frozen=True)
class _Turn(Slice):
    engine: Sequential
    until: int

    def run(self, halted: Halted) -> _Outcome:
        search = self.engine.search = self.engine.search or self.engine._start()
        answer = None
        while not (answer or search.ticks >= self.until or search.outlook is IDLE or halted()):
            answer = search.advance(min(self.until, search.ticks + CALL_TICKS))
        standing = _Standing(search.ticks, search.statistics, search.progress, search.outlook)
        return answer, standing, search.take_formulas()

    def absorb(self, outcome: _Outcome) -> Answer | None:
        engine = self.engine
        (answer, engine._standing, made), engine.is_out = outcome, False
        if engine._formulas:
            for kind, formula in made.items():
                engine._formulas.publish(kind, formula)
        return answer
