"""`learn` as an engine that can start again on a better formula, such as one with less symmetry.

No clause passes from the earlier searches to the later ones, so the two formulas need only both
have a model if the input has one.
"""

from collections.abc import Callable
from dataclasses import replace

from dppsz_cli.engines.engine import Problem, Progress, Resumable, Slice, Statistics
from dppsz_cli.engines.learn.symmetry import Breaking
from dppsz_cli.knowledge import Knowledge
from dppsz_cli.simplify.rounds import Simplified


class Restartable(Resumable):
    def __init__(self, problem: Problem, start: Callable[[Problem], Resumable]) -> None:
        self._problem, self._start, self._searches = problem, start, start(problem)
        self._breaking = Breaking(problem)
        self._past_ticks = self._past_conflicts = 0

    @property
    def ticks(self) -> int:
        return self._past_ticks + self._searches.ticks + self._breaking.ticks

    @property
    def statistics(self) -> Statistics:
        own = self._searches.statistics
        conflicts = {"conflicts": self.progress.steps} if own else {}
        return {**own, **conflicts, **self._breaking.statistics}

    @property
    def progress(self) -> Progress:
        own = self._searches.progress
        notes = own.notes + self._breaking.notes
        return own._replace(steps=self._past_conflicts + own.steps, notes=notes)

    @property
    def is_busy(self) -> bool:
        return self._searches.is_busy

    def knowledge(self) -> Knowledge | None:
        known, saved = self._searches.knowledge(), self._problem.knowledge
        return known and known._replace(is_reformulated=bool(saved and saved.is_reformulated))

    def take_simplified(self, stage: str) -> Simplified | None:
        return self._searches.take_simplified(stage)

    def restart(self, knowledge: Knowledge, lends: tuple[str, ...] = ()) -> None:
        """In a proof it then defines no variable: the earlier search may still be taking names."""
        problem, most = self._problem, self._problem.most_conflicts
        self._problem = replace(
            problem,
            knowledge=knowledge,
            lends=lends,
            adds_variables=problem.adds_variables and not problem.proof,
            most_conflicts=most and max(most - self._searches.progress.steps, 0),
        )
        self._past_ticks += self._searches.ticks
        self._past_conflicts, self._searches = self.progress.steps, self._start(self._problem)
        self._breaking.end()

    def plan(self, ticks: int) -> list[Slice]:
        if broken := self._breaking.take_result():
            self.restart(broken, self._problem.lends)
        own = self._breaking.budget(self.ticks, ticks)
        return self._breaking.plan(own) + self._searches.plan(ticks - own)
