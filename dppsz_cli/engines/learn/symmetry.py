"""Breaking symmetry beside the searches of `learn`, on a share of their ticks."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from dppsz_cli.engines.engine import Answer, Problem, Slice, Statistics
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.jit.clock import loading
from dppsz_cli.knowledge import Knowledge

if TYPE_CHECKING:
    from dppsz_cli.symmetry.breaking import Breaker

MOST_LITERALS = 2**23
_SHARE, _SHARE_IF_PROMISING = 1 / 40, 3 / 4
_START, _START_PER_LITERAL = 2**21, 50  # ticks; it starts once its share covers a first look
_NEEDS_SR = "the formula has symmetry, which only a proof with --sr lets dppsz break"


class _Found(NamedTuple):
    ticks: int = 0
    orbits: int = 0
    is_promising: bool = False
    is_worthwhile: bool = False
    is_over: bool = False
    result: Knowledge | None = None


class Breaking:
    """Under a proof it is too late to break anything, so it only looks, for the user's sake."""

    def __init__(self, problem: Problem) -> None:
        self._problem, saved = problem, problem.knowledge
        self._is_wanted = problem.breaks_symmetry and not (saved and saved.is_reformulated)
        self._found, self._is_out = _Found(), False
        self._work: tuple[Breaker, Generator[None, None, Knowledge | None]] | None = None

    @property
    def ticks(self) -> int:
        return self._found.ticks

    @property
    def statistics(self) -> Statistics:
        is_broken = self._found.is_worthwhile and not self._problem.proof
        return {"broken_orbits": self._found.orbits} if is_broken else {}

    @property
    def notes(self) -> tuple[str, ...]:
        return (_NEEDS_SR,) if self._found.is_worthwhile and self._problem.proof else ()

    def end(self) -> None:
        self._is_wanted = False

    def take_result(self) -> Knowledge | None:
        result, self._found = self._found.result, self._found._replace(result=None)
        return result if self._is_wanted else None

    def budget(self, spent: int, ticks: int) -> int:
        """Its part of so many ticks of `learn`, which has had those others."""
        literals, found = len(self._problem.cnf.literals), self._found
        if not self._is_wanted or self._is_out or found.is_over or literals > MOST_LITERALS:
            return 0
        if found.is_promising:
            return int(_SHARE_IF_PROMISING * ticks)
        if _SHARE * spent < _START + _START_PER_LITERAL * literals:
            return 0
        return int(min(max(_SHARE * (spent + ticks) - found.ticks, 0), _SHARE_IF_PROMISING * ticks))

    def plan(self, ticks: int) -> list[Slice]:
        self._is_out |= ticks > 0
        return [_BreakingSlice(self, self.ticks + ticks)] if ticks else []

    def advance(self, until: int, halted: Halted) -> _Found:
        if self._work is None:
            with loading.under_way():
                from dppsz_cli.symmetry.breaking import Breaker

            breaker = Breaker(self._problem.cnf)
            self._work = breaker, breaker.run()
        (breaker, steps), result, is_over = self._work, None, False
        try:
            while breaker.ticks < until and not (is_over or halted()):
                next(steps)
                is_over = bool(self._problem.proof) and breaker.is_worthwhile
        except StopIteration as end:
            result, is_over = None if self._problem.proof else end.value, True
        self._work = None if is_over else self._work
        outlook = breaker.is_promising, breaker.is_worthwhile
        return _Found(breaker.ticks, breaker.orbits, *outlook, is_over, result)

    def absorb(self, found: _Found) -> None:
        self._found, self._is_out = found, False


@dataclass(frozen=True)
class _BreakingSlice(Slice):
    breaking: Breaking
    until: int

    def run(self, halted: Halted) -> _Found:
        return self.breaking.advance(self.until, halted)

    def absorb(self, outcome: _Found) -> Answer | None:
        self.breaking.absorb(outcome)
        return None
