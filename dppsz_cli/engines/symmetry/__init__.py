"""`symmetry`: it publishes the formula with its symmetry broken, for `learn` to start again on.

A DRAT proof cannot tell of that, so under one it only looks, for the user's sake.
"""

from dppsz_cli.engines.engine import Engine, Search, Sequential
from dppsz_cli.engines.formulas import Derived, Formulas
from dppsz_cli.engines.outlook import IDLE, ON_TRIAL, Outlook, promising
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import Answer, Progress, Statistics
from dppsz_cli.engines.steps import Steps
from dppsz_cli.engines.table import Kind
from dppsz_cli.formats.proofs.writer import StepBuffer
from dppsz_cli.simplify.extension import ExtensionStack
from dppsz_cli.symmetry.breaking import Breaker

_CREDIT = 16
_NEEDS_SR = "the formula has symmetry, which only a proof with --sr lets dppsz break"
_NO_LEX_LEADER = "the formula is about a graph; its lex-leader clauses are left out of any proof"


def start(problem: Problem, formulas: Formulas) -> Engine:
    return Symmetry(problem, formulas)


class Symmetry(Sequential):
    def __init__(self, problem: Problem, formulas: Formulas) -> None:
        names = range(0) if problem.proof else formulas.new_names()
        super().__init__(lambda: _Breaking(problem, names), formulas, _first_outlook(problem))
        self._published = formulas.published
        self._was_reformulated = bool(problem.knowledge and problem.knowledge.is_reformulated)

    def review(self, run_ticks: int) -> Outlook:
        """It works on the input, so its result would undo that of another engine."""
        outlook = super().review(run_ticks)
        if outlook is IDLE or self._was_reformulated or "reformulated" in self._published:
            if not self.is_out:
                self.rest()
            return IDLE
        return outlook


def _first_outlook(problem: Problem) -> Outlook:
    return promising() if problem.is_even else ON_TRIAL


class _Breaking(Search):
    def __init__(self, problem: Problem, new_names: range) -> None:
        self._first_outlook = _first_outlook(problem)
        self._proof, self._last_name = problem.proof, int(problem.cnf.names[-1])
        self._only_looks = problem.proof is not None and not problem.writes_sr
        self._lemmas = StepBuffer(self._proof.binary) if self._proof and problem.writes_sr else None
        self._breaker = Breaker(problem.cnf, self._lemmas, new_names)
        self._steps = Steps(self._breaker.run())

    @property
    def ticks(self) -> int:
        return self._breaker.ticks

    @property
    def statistics(self) -> Statistics:
        return {}

    @property
    def progress(self) -> Progress:
        orbits, notes = self._breaker.orbits, []
        if self._proof and self._breaker.is_worthwhile:
            started = f"the proof starts by breaking {orbits} orbits of symmetry"
            notes.append(_NEEDS_SR if self._only_looks else started)
        if self._proof and self._breaker.vertices:
            notes.append(_NO_LEX_LEADER)
        return Progress(orbits, notes=tuple(notes))

    @property
    def outlook(self) -> Outlook:
        if self._steps.is_over or (self._only_looks and self._breaker.is_worthwhile):
            return IDLE
        return promising(_CREDIT) if self._breaker.is_promising else self._first_outlook

    def advance(self, until: int) -> Answer | None:
        self._steps.advance()
        return None

    def take_formulas(self) -> dict[Kind, Derived]:
        cnf = self._steps.take_result()
        if cnf is None or self._only_looks:
            return {}
        if self._proof and self._lemmas:
            for piece in self._lemmas.take():
                self._proof.write(piece)
        extension = ExtensionStack(last_name=max(self._last_name, int(cnf.names.max(initial=0))))
        return {"reformulated": Derived(cnf, extension, True, broken_orbits=self._breaker.orbits)}
