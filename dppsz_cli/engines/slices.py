"""A slice of an engine's work, and what comes of it.

The slices of a plan may run on any threads, but are absorbed in order, and so nothing depends on
which ran first.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.jit import Array

Statistics: TypeAlias = dict[str, int | float | str]


class Answer(NamedTuple):
    values: Array | None  # a truth value for each variable; None only in EXHAUSTED


EXHAUSTED = Answer(None)
"""The search is complete, and no model is left. Unless it counted or listed, that is UNSAT."""


class Progress(NamedTuple):
    """What an engine has shown so far. Unlike its statistics, others may rely on it."""

    steps: int = 0  # in the engine's own unit, such as nodes or flips
    tier1_clauses: int = 0  # learned clauses of low glue
    fewest_falsified: int = 0
    is_improving: bool = False  # a walk has lately set a record of its own
    is_at_limit: bool = False  # that the user has set on its steps, so the run is over
    models: int = 0  # counted so far, by their weights
    has_model: bool = False  # once the count is over
    closed: float = 0  # a guess at the share of its search that is behind it, for display only
    notes: tuple[str, ...] = ()  # for the user, as is the next
    activity: str = ""  # that makes no steps


class Errand(NamedTuple):
    """A slice as another machine runs it: `function([chain,] shared, own)`."""

    function: Callable[..., Any]
    shared: Any  # with other slices, so it is sent once
    own: Any
    starts_chain: bool = False


class Slice(ABC):
    @property
    def errand(self) -> Errand | None:
        """None if it must run where it was planned."""
        return None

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
