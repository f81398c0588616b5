"""Starting `sweep` on what `learn` has simplified, and handing its results to the other engines."""

from dataclasses import replace
from typing import TYPE_CHECKING

from dppsz_cli.jit.clock import loading
from dppsz_cli.knowledge import OPENED
from dppsz_cli.schedule.evidence import SweepEvidence
from dppsz_cli.schedule.policy import SWEEP_SHARE
from dppsz_cli.schedule.team import Team
from dppsz_cli.switches import is_on

if TYPE_CHECKING:
    from dppsz_cli.engines.sweep import Sweep
    from dppsz_cli.simplify.rounds import Simplified

_MOST_LITERALS = 2**21
# It starts once its share covers its first steps: loading, the look, and any opening of its own.
_START, _LOOK_PER_LITERAL, _OPENING_PER_LITERAL = 2**21, 200, 600


class Sweeping:
    def __init__(self, team: Team, is_wanted: bool) -> None:
        self._team, problem = team, team.problem
        is_allowed = is_on("simplified-circuit") or is_on("sweep-by-simulation")
        self._is_due = is_wanted and is_allowed and len(problem.cnf.literals) <= _MOST_LITERALS
        self._opened: Simplified | None = None
        self._sweep: Sweep | None = None
        if self._is_due and not problem.proof:
            team.problem = replace(problem, lends=(*problem.lends, OPENED))

    @property
    def evidence(self) -> SweepEvidence:
        sweep = self._sweep
        if sweep is None:
            return SweepEvidence()
        wanted = 0 if sweep.is_over else sweep.wanted
        return SweepEvidence(sweep.ticks, sweep.earned, wanted, sweep.ticks_to_find)

    def update(self) -> None:
        """Between two epochs."""
        team, sweep = self._team, self._sweep
        if self._is_due:
            self._start_if_ready()
        if sweep and sweep.narrow and "circuit" not in team.names:
            team.enlist("circuit", sweep.narrow)
            team.names = (*team.names, "circuit")
        if sweep and sweep.reduced:
            from dppsz_cli.engines.learn.restartable import Restartable

            assert isinstance(team.learning, Restartable)
            team.learning.restart(sweep.reduced)
            sweep.reduced = None

    def _start_if_ready(self) -> None:
        team, problem = self._team, self._team.problem
        if team.learning is None:  # or it is the search of a `Solver`, whose formula may yet grow
            return
        if OPENED in problem.lends and not (problem.knowledge and problem.knowledge.rounds):
            self._opened = self._opened or team.learning.take_simplified(OPENED)
            if self._opened is None:
                return
            cost = _LOOK_PER_LITERAL * len(self._opened.cnf.literals)
        else:
            cost = _OPENING_PER_LITERAL * len(problem.cnf.literals)
        if SWEEP_SHARE * team.ticks >= _START + cost:
            with loading.under_way():
                from dppsz_cli.engines.sweep import Sweep

            self._sweep = Sweep(problem, self._opened, team.granularity)
            self._opened, self._is_due = None, False
            team.enlist("sweep", self._sweep)
            team.names = (*team.names, "sweep")
