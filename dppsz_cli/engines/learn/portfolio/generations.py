"""Simplifying once for all searches. They go on with the old formula while a round runs."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dppsz_cli.cdcl.learner import ticks_to_next_round
from dppsz_cli.cdcl.transfer import from_buffer
from dppsz_cli.engines.formulas import Derived, Formulas
from dppsz_cli.engines.learn.origin import Origin, stage_formula
from dppsz_cli.engines.learn.portfolio.member import Generation
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import EXHAUSTED, Answer, Slice
from dppsz_cli.engines.steps import Steps
from dppsz_cli.engines.table import Kind
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.knowledge import NO_CLAUSES, ClauseBuffer
from dppsz_cli.simplify.clauses import Clauses
from dppsz_cli.simplify.extension import ExtensionStack


class Generations:
    """Only a slice touches the simplifier, and only `absorb` touches the rest."""

    def __init__(
        self, problem: Problem, formulas: Formulas, origin: Origin, search_ticks: int
    ) -> None:
        cnf, self._formulas = origin.cnf, formulas
        self._simplifier = origin.new_simplifier(problem, formulas)
        self.newest = Generation(self._simplifier.rounds, cnf)
        self.ticks = 0
        self.notes: tuple[str, ...] = ()
        self.facts = NO_CLAUSES  # that the round at work was given
        self._extensions = {self.newest.number: self._simplifier.extension.copy()}
        self._round: _Round | None = None
        self._began_at, self._round_ticks = search_ticks - search_ticks // 8, 0
        self._due_at = search_ticks + ticks_to_next_round(
            self.newest.number, len(cnf.literals), 0, 0
        )
        self._has_ended = False

    def is_due(self, search_ticks: int) -> bool:
        if self._has_ended:
            literals, self._has_ended = len(self.newest.cnf.literals), False
            pause = ticks_to_next_round(
                self.newest.number, literals, self._round_ticks, search_ticks
            )
            self._due_at = search_ticks + pause
        return self._round is None and search_ticks >= self._due_at

    def begin_round(self, facts: ClauseBuffer, search_ticks: int) -> None:
        self._round = _Round(self._steps(self.newest, facts, search_ticks - self._began_at))
        self.facts, self._began_at, self._round_ticks = facts, search_ticks, 0

    def plan(self, ticks: int) -> list[Slice]:
        return [_RoundSlice(self, self._round, ticks)] if self._round else []

    def extension(self, generation: int) -> ExtensionStack:
        return self._extensions[generation]

    def _steps(
        self, old: Generation, facts: ClauseBuffer, search_ticks: int
    ) -> Generator[int, None, "_Result"]:
        """Yield the ticks so far."""
        simplifier, before = self._simplifier, self._simplifier.ticks
        steps, made = (
            Steps(simplifier.run(_with_facts(old, facts), search_ticks)),
            dict[Kind, Derived](),
        )
        steps.advance()
        while not steps.is_over:
            made |= stage_formula(simplifier, self._formulas)
            yield simplifier.ticks - before
            steps.advance()
        left = steps.take_result()
        new = left and Generation(simplifier.rounds, left[0].cnf, simplifier.phases)
        notes, extension = tuple(sorted(simplifier.notes)), simplifier.extension.copy()
        return _Result(simplifier.ticks - before, new, extension, notes, made)

    def _absorb(self, ticks: int, result: "_Result | None") -> Answer | None:
        self.ticks, self._round_ticks = self.ticks + ticks, self._round_ticks + ticks
        if result is None:
            return None
        if result.generation is None:
            return EXHAUSTED
        self.newest, self.notes, self.facts = result.generation, result.notes, NO_CLAUSES
        self._extensions[self.newest.number] = result.extension
        self._round, self._has_ended = None, True
        for kind, formula in result.formulas.items():
            self._formulas.publish(kind, formula)
        return None


class _Result(NamedTuple):
    ticks: int
    generation: Generation | None  # None if the round has refuted the formula
    extension: ExtensionStack
    notes: tuple[str, ...]
    formulas: dict[Kind, Derived]


class _Round:
    def __init__(self, steps: Generator[int, None, _Result]) -> None:
        self._steps, self._ticks, self._until = Steps(steps), 0, 0

    def advance(self, ticks: int, halted: Halted) -> tuple[int, _Result | None]:
        """Return the ticks spent and, just once, the result."""
        before, self._until = self._ticks, self._until + ticks
        while not (self._steps.is_over or self._ticks >= self._until or halted()):
            self._ticks = self._steps.advance() or self._ticks
        if result := self._steps.take_result():
            self._ticks = result.ticks
        return self._ticks - before, result


@dataclass(frozen=True)
class _RoundSlice(Slice):
    generations: Generations
    round: _Round
    ticks: int

    @property
    def chain(self) -> object:
        return self.generations

    def run(self, halted: Halted) -> tuple[int, _Result | None]:
        return self.round.advance(self.ticks, halted)

    def absorb(self, outcome: tuple[int, _Result | None]) -> Answer | None:
        return self.generations._absorb(*outcome)


def _with_facts(generation: Generation, facts: ClauseBuffer) -> Clauses:
    cnf = generation.cnf
    new = from_buffer(facts, cnf.names).cnf
    literals = np.append(cnf.literals, new.literals)
    starts = np.append(cnf.starts, cnf.starts[-1] + new.starts[1:])
    return Clauses.all_irredundant(cnf._replace(literals=literals, starts=starts))
