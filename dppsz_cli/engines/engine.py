"""What every engine offers.

An engine is asked to plan about so many ticks of work. A tick is counted work, never time, so it
is the same on every machine; it is scaled to take a nanosecond or two. The slices of a plan may
run on any threads, but are absorbed in order, and so nothing depends on which ran first.
"""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from dppsz_cli.formats.proofs.writer import ProofWriter
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.formula import Cnf
from dppsz_cli.goal import DECIDING, Goal
from dppsz_cli.jit import CALL_TICKS, Array
from dppsz_cli.knowledge import Knowledge

if TYPE_CHECKING:
    from dppsz_cli.simplify.rounds import Simplified

Statistics: TypeAlias = dict[str, int | float | str]
Memo: TypeAlias = dict[str, list[int]]


@dataclass(frozen=True)
class Problem:
    """A formula with at least one clause and no empty one, and how to go about it."""

    cnf: Cnf
    tau: int
    seed: int = 0
    unique: bool = False
    goal: Goal = DECIDING
    unused_variables: int = 0  # declared, and in no clause
    portfolio: int = 1  # searches of `learn`
    walks: int = 1  # the most that `walk` may run side by side
    is_spread: bool = False  # over a cluster
    adds_variables: bool = True
    breaks_symmetry: bool = False  # `learn` may, and so lose models
    most_conflicts: int | None = None
    has_company: bool = False  # other engines write to the same proof
    shown: Array | None = None  # for a projection: whether each variable is in it
    weights: dict[int, tuple[int, int]] = field(default_factory=dict)  # of being true, and false
    is_hurried: bool = False  # the look for a circuit is to be a quick one
    memo: Memo | None = None  # from a checkpoint, for the tree of `dppsz`
    knowledge: Knowledge | None = None  # likewise, for `learn`
    is_saved: bool = False  # in a checkpoint
    lends: tuple[str, ...] = ()  # stages of simplification, of which `learn` makes a copy

    @property
    def declared_variables(self) -> int:
        return self.cnf.variables + self.unused_variables

    @property
    def has_portfolio(self) -> bool:
        """Only the searches of a portfolio can live on a cluster, so even one forms one there."""
        return self.portfolio > 1 or self.is_spread

    @property
    def proof(self) -> ProofWriter | None:
        return self.goal.proof


class Answer(NamedTuple):
    values: Array | None  # a truth value for each variable; None only in EXHAUSTED


EXHAUSTED = Answer(None)
"""The search is complete, and no model is left. Unless it counted or listed, that is UNSAT."""


class Progress(NamedTuple):
    """What an engine has shown so far. Unlike its statistics, others may rely on it."""

    steps: int = 0  # in the engine's own unit, such as nodes or flips
    tier1_clauses: int = 0  # learned clauses of low glue
    fewest_falsified: int = 0
    is_improving: bool = False  # a rule with weights has lately set a record of its own
    models: int = 0  # counted so far, by their weights
    has_model: bool = False  # once the count is over
    closed: float = 0  # a guess at the share of its search that is behind it, for display only
    notes: tuple[str, ...] = ()  # for the user


class Slice(ABC):
    @property
    def chain(self) -> object:
        """Slices with the same chain, if it is not None, run one after the other.

        They are absorbed a fixed number of epochs late, so no thread waits for an epoch's end.
        """
        return None

    @abstractmethod
    def run(self, halted: Halted) -> Any:
        """Do the work, touching nothing that another slice or the engine's readers use."""

    @abstractmethod
    def absorb(self, outcome: Any) -> Answer | None:
        """Let the engine know what `run` returned."""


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

    def rest(self) -> None:
        """Give up its memory, if it can. It may then start afresh, should it get another turn."""
        return

    @abstractmethod
    def plan(self, ticks: int) -> list[Slice]: ...

    def plan_within(self, ticks: int, epoch: int) -> list[Slice]:
        """Its part of an epoch of so many ticks."""
        return self.plan(ticks)


class Resumable(Engine):
    """An engine whose knowledge a checkpoint saves."""

    @property
    def is_busy(self) -> bool:
        """Whether a slice may be changing what it knows."""
        return False

    @abstractmethod
    def knowledge(self) -> Knowledge | None: ...

    @abstractmethod
    def take_simplified(self, stage: str) -> "Simplified | None":
        """Just once, if it lends that stage, and has got so far."""


class Search(Metered):
    """A search that one thread at a time advances."""

    @abstractmethod
    def advance(self, until: int) -> Answer | None:
        """Work until `ticks` reaches about `until`, or less; the next call goes on from there."""


class Sequential(Engine):
    """The engine for a `Search`: one slice a plan. The search is set up in its first slice."""

    def __init__(self, start: Callable[[], Search]) -> None:
        self._start = start
        self._search: Search | None = None
        self._standing, self._past_ticks = _Standing(None, 0, {}, Progress()), 0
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

    def plan(self, ticks: int) -> list[Slice]:
        self.is_out = True
        return [_Turn(self, self._standing.ticks + ticks)]

    def rest(self) -> None:
        self._past_ticks, self._search = self.ticks, None
        self._standing = self._standing._replace(ticks=0)


class _Standing(NamedTuple):
    answer: Answer | None
    ticks: int
    statistics: Statistics
    progress: Progress


@dataclass(frozen=True)
class _Turn(Slice):
    engine: Sequential
    until: int

    def run(self, halted: Halted) -> _Standing:
        search = self.engine._search = self.engine._search or self.engine._start()
        answer = None
        while answer is None and search.ticks < self.until and not halted():
            answer = search.advance(min(self.until, search.ticks + CALL_TICKS))
        return _Standing(answer, search.ticks, search.statistics, search.progress)

    def absorb(self, outcome: _Standing) -> Answer | None:
        self.engine._standing, self.engine.is_out = outcome, False
        return outcome.answer
