"""`learn`: conflict-driven clause learning, with rounds of simplification."""

from dppsz_cli.engines.engine import Engine
from dppsz_cli.engines.formulas import Derived, Formulas
from dppsz_cli.engines.learn.alone import Alone
from dppsz_cli.engines.learn.origin import Origin
from dppsz_cli.engines.learn.search import outlook_of
from dppsz_cli.engines.outlook import Outlook
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import Progress, Slice, Statistics
from dppsz_cli.jit import CALL_TICKS
from dppsz_cli.jit.clock import loading
from dppsz_cli.knowledge import Knowledge


def start(problem: Problem, formulas: Formulas) -> Engine:
    if not problem.goal.is_exhaustive:
        return Learning(problem, formulas)
    with loading.under_way():
        from dppsz_cli.engines.learn.listing import ModelListing

    return ModelListing(problem)


class Learning(Engine):
    """One search or a portfolio. It starts again whenever the store has a better formula."""

    def __init__(self, problem: Problem, formulas: Formulas) -> None:
        self._problem, self._formulas = problem, formulas
        self._is_reformulated = bool(problem.knowledge and problem.knowledge.is_reformulated)
        self._past_ticks = self._past_conflicts = self._broken_orbits = 0
        better = formulas.take("reformulated")
        self._searches = self._start(self._origin_in(better) if better else Origin.of(problem))

    @property
    def ticks(self) -> int:
        return self._past_ticks + self._searches.ticks

    @property
    def statistics(self) -> Statistics:
        own = self._searches.statistics
        conflicts = {"conflicts": self.progress.steps} if own else {}
        broken = {"broken_orbits": self._broken_orbits} if self._broken_orbits else {}
        return {**own, **conflicts, **broken}

    @property
    def progress(self) -> Progress:
        own, most = self._searches.progress, self._problem.most_conflicts
        conflicts = self._past_conflicts + own.steps
        return own._replace(steps=conflicts, is_at_limit=most is not None and conflicts >= most)

    def review(self, run_ticks: int) -> Outlook:
        """A search that is in the middle of a round does not have its clauses at hand."""
        if self._has_better_formula and (known := self._searches.knowledge()):
            better = self._formulas.take("reformulated")
            assert better
            self._past_ticks, self._past_conflicts = self.ticks, self.progress.steps
            origin = self._origin_in(better).keeping(known, self._last_given, self._problem.proof)
            self._searches = self._start(origin)
        return outlook_of(self._problem, self._searches.progress)

    def plan(self, ticks: int) -> list[Slice]:
        return self._searches.plan(ticks)

    @property
    def longest_turn(self) -> float:
        """A better formula should wait no longer than it takes a round to end."""
        return CALL_TICKS if self._has_better_formula else self._searches.longest_turn

    @property
    def _has_better_formula(self) -> bool:
        return self._formulas.literals("reformulated") is not None

    def knowledge(self) -> Knowledge | None:
        if not (self.ticks or self._is_reformulated):
            return self._problem.knowledge
        known = self._searches.knowledge()
        return known and known._replace(is_reformulated=self._is_reformulated)

    @property
    def is_busy(self) -> bool:
        return self._searches.is_busy

    def _origin_in(self, better: Derived) -> Origin:
        self._is_reformulated = True
        self._broken_orbits = better.broken_orbits or self._broken_orbits
        most = self._problem.most_conflicts
        return Origin(better.cnf, better.extension, most and max(most - self._past_conflicts, 0))

    def _start(self, origin: Origin) -> Engine:
        self._last_given = origin.extension.last_name
        if not self._problem.has_portfolio:
            return Alone(self._problem, self._formulas, origin)
        with loading.under_way():
            from dppsz_cli.engines.learn.portfolio import Portfolio

        return Portfolio(self._problem, self._formulas, origin)
