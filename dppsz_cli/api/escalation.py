"""A long call of a session as a run of `auto`, in which the session's own search is `learn`."""

from contextlib import closing

from dppsz_cli.cdcl.learner import Learner
from dppsz_cli.cdcl.search import CONTRADICTED, PAUSED, SATISFIED
from dppsz_cli.engines.engine import Answer, Problem, Progress, Search, Sequential, Statistics
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.formula import Formula, normalize
from dppsz_cli.jit import Array
from dppsz_cli.paper.bounds import default_tau
from dppsz_cli.schedule.auto import Auto
from dppsz_cli.schedule.driver import drive
from dppsz_cli.schedule.runners import Runner
from dppsz_cli.schedule.team import Team
from dppsz_cli.tasks.run.models import declared_values


class Escalation(Search):
    """On one thread: how far the learner comes must not depend on when another engine answers."""

    def __init__(self, formula: Formula, learner: Learner) -> None:
        self.status = PAUSED  # the learner's
        self.values: Array | None = None  # the model of another engine
        self._formula, self._learner, self._start = formula, learner, learner.ticks
        cnf = normalize(formula)
        problem = Problem(cnf, default_tau(cnf.variables))
        self.team = Auto(problem) if cnf.clauses else Team(problem, ["learn"])
        self.team.enlist("learn", Sequential(lambda: self))

    def run(self, halted: Halted, ticks: int | None) -> None:
        """Afterwards the team has a winner, unless a limit came first."""
        with closing(drive(self.team, Runner(halted), ticks)) as steps:
            answer = next(filter(None, steps), None)
        if answer and self.team.winner != "learn":
            self.values = declared_values(self._formula, self.team.problem.cnf, answer)

    @property
    def ticks(self) -> int:
        return self._learner.ticks - self._start

    @property
    def statistics(self) -> Statistics:
        return {}

    @property
    def progress(self) -> Progress:
        return Progress(self._learner.counters.conflicts, self._learner.counters.tier1_clauses)

    def advance(self, until: int) -> Answer | None:
        self.status = self._learner.advance(self._start + until)
        has_ended = self.status in (SATISFIED, CONTRADICTED) or self._learner.counters.refuted
        return Answer(None) if has_ended else None
