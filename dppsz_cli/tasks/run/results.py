"""What a run returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from dppsz_cli.once import cached

if TYPE_CHECKING:
    from fractions import Fraction

Status = Literal["SATISFIABLE", "UNSATISFIABLE", "UNKNOWN"]


def status_for(has_model: bool) -> Status:
    return "SATISFIABLE" if has_model else "UNSATISFIABLE"


@dataclass(frozen=True, kw_only=True)
class Report:
    """What every result says about the run."""

    status: Status = "UNKNOWN"
    engine: str
    """The engine that answered, or the one that was asked for if none did."""
    ticks: int = 0
    search_seconds: float = 0.0
    """Wall time without start-up, parsing and kernel loading."""
    shares: dict[str, float] = field(default_factory=dict)
    """Each engine's share of the ticks."""
    statistics: dict[str, int | float | str] = field(default_factory=dict)
    """Figures from `engine`. They are for reading: which there are may change."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.status == "SATISFIABLE"


@dataclass(frozen=True, kw_only=True)
class Counterexample:
    """A circuit's signals by name. The bits a[0] to a[7] make one number, named a."""

    failing: list[str]
    """The properties that are true in the last frame; for `cec`, the outputs that differ."""
    inputs: list[dict[str, int]]
    """For each frame."""
    latches: dict[str, int]
    """The first values of those that have no reset value."""
    outputs: dict[str, tuple[int, int]] = field(default_factory=dict)
    """For `cec`: the two values of each output that differs."""


@dataclass(frozen=True, kw_only=True)
class BoundedResult(Report):
    frames: int = 0
    """No property can be true in so many frames, counting from frame 0."""
    counterexample: Counterexample | None = None


@dataclass(frozen=True, kw_only=True)
class Result(Report):
    counterexample: Counterexample | None = None
    """If the formula is a circuit, and has a model."""
    core: list[int] | None = None
    """On request, if there is no model: assumptions that the formula contradicts."""
    _values: Any = field(default=None, repr=False, compare=False)

    @cached
    def model(self) -> list[int] | None:
        """A literal for each variable from 1 to the declared count, if the formula has a model."""
        from dppsz_cli.formats.results.answer import literals_of

        return None if self._values is None else literals_of(self._values)


def json_model(result: Result) -> Iterator[bytes]:
    from dppsz_cli.formats.results.answer import model_as_json

    return iter([b"null"]) if result._values is None else model_as_json(result._values)


def v_lines(result: Result) -> Iterator[str]:
    """The model as text, without a list of all its literals."""
    from dppsz_cli.formats.results.answer import model_lines

    return iter(()) if result._values is None else model_lines(result._values)


@dataclass(frozen=True, kw_only=True)
class Count(Report):
    type: str = "mc"
    """`mc`, with a `p` before it for a projection and a `w` for weights: `pwmc` has both."""
    lower_bound: "int | Fraction | None" = field(default=0, repr=False)
    """None only if a count with negative weights was cut short."""

    @property
    def count(self) -> "int | Fraction | None":
        """The exact number of models, or their weight; None if a limit cut the count short."""
        return None if self.status == "UNKNOWN" else self.lower_bound


@dataclass(frozen=True)
class Verdict:
    verified: bool
    reason: str

    def __bool__(self) -> bool:
        return self.verified
