"""One run, from its input to a checked result. Other threads may watch it and halt it."""

import math
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

import numpy as np

from dppsz_cli.check.model import require_models
from dppsz_cli.engines.engine import UNSATISFIABLE, Answer, Problem
from dppsz_cli.errors import Halt
from dppsz_cli.formats.drat import ProofWriter
from dppsz_cli.formats.overwrite import protect
from dppsz_cli.formula import Formula, normalize
from dppsz_cli.jit import Array
from dppsz_cli.jit.clock import Stopwatch
from dppsz_cli.lanes.walker import Goal
from dppsz_cli.paper.bounds import default_tau
from dppsz_cli.solver.auto import Auto
from dppsz_cli.solver.driver import drive
from dppsz_cli.solver.keeper import Keeper
from dppsz_cli.solver.loading import load_formula
from dppsz_cli.solver.models import completions, declared_values
from dppsz_cli.solver.options import Options
from dppsz_cli.solver.result import Count, Result, Status
from dppsz_cli.solver.team import Team, new_engine, new_tree_search

_LISTED_AT_ONCE = 1024


class Execution:
    def __init__(
        self,
        options: Options,
        halt: threading.Event | None = None,
        warn: Callable[[str], None] = lambda message: None,
    ) -> None:
        self.team = Team({})
        self.has_listed_all = False
        self._options = options
        self._halt = halt or threading.Event()
        self._deadline = math.inf if options.time is None else time.monotonic() + options.time
        self._on_warning = warn
        self._warnings: list[str] = []
        self._notes: list[str] = []
        self._engine = options.engine
        self._stopwatch: Stopwatch | None = None
        self._keeper: Keeper | None = None
        self._unused_variables = 0

    @property
    def search_seconds(self) -> float:
        return self._stopwatch.seconds if self._stopwatch else 0.0

    def solve(self, source: Any) -> Result:
        if self._options.proof:
            protect(Path(self._options.proof), source, force=self._options.relaxed)
        if (formula := self._load(source)) is None:
            return self.unanswered()
        with ExitStack() as resources:
            keeper = self._keep("solve", formula, resources)
            if keeper and keeper.is_finished:
                values = keeper.stored_model(formula)
            else:
                proof = self._open_proof(resources)
                problem = self._problem(formula, proof)
                answer = self._plain_answer(problem) or self._search(self._solving_team(problem))
                if answer is None:
                    return self.unanswered()
                if proof and answer.values is None:
                    proof.refute()
                values = declared_values(formula, problem.cnf, answer)
            report = self._report()
            if values is not None:
                require_models(formula, values[None])
            status = _status(values is not None)
            if keeper:
                keeper.finish(status, values=values)
        return Result(status=status, _values=values, **report)

    def count(self, source: Any) -> Count:
        if (formula := self._load(source)) is None:
            return self.uncounted()
        with ExitStack() as resources:
            keeper = self._keep("count", formula, resources)
            problem = self._problem(formula)
            if keeper and keeper.is_finished:
                models = keeper.state.count
            elif answer := self._plain_answer(problem):
                models = int(answer.values is not None)
            elif self._search(self._tree_team(problem, Goal(counting=True))):
                models = self._counted()
            else:
                return self.uncounted()
            if keeper:
                keeper.finish(_status(models > 0), count=models)
        total = models << self._unused_variables
        return Count(status=_status(models > 0), lower_bound=total, **self._report())

    def models(self, source: Any, most: int | None) -> Generator[Array, None, None]:
        """Up to `most` checked models, a batch of rows at a time."""
        wanted = sys.maxsize if most is None else most
        if (formula := self._load(source)) is None:
            return
        problem = self._problem(formula)
        # One lane can stand for more models than could ever be listed, so they count as work too.
        ticks_left = math.inf if self._options.ticks is None else self._options.ticks
        for assignment in self._satisfied_lanes(problem):
            for batch in completions(formula, problem.cnf, assignment):
                if self._halted() or wanted == 0 or ticks_left < 0:
                    return
                require_models(formula, batch)
                yield batch[:wanted]
                wanted -= len(batch)
                ticks_left -= batch.size + len(batch) * len(formula.literals)
                if wanted < 0 or (wanted == 0 and self.team.winner is None):
                    return
        self.has_listed_all = self.team.winner is not None or not self.team.engines

    def unanswered(self) -> Result:
        return Result(**self._report())

    def uncounted(self) -> Count:
        return Count(lower_bound=self._counted() << self._unused_variables, **self._report())

    def _halted(self) -> bool:
        return self._halt.is_set() or time.monotonic() >= self._deadline

    def _load(self, source: Any) -> Formula | None:
        try:
            return load_formula(source, self._options, self._warn, self._halted)
        except Halt:
            return None

    def _warn(self, message: str) -> None:
        self._warnings.append(message)
        self._on_warning(message)

    def _keep(self, task: str, formula: Formula, resources: ExitStack) -> Keeper | None:
        if path := self._options.checkpoint:
            keeper = Keeper(Path(path), self._options.checkpoint_every, task, formula)
            self._keeper = resources.enter_context(closing(keeper))
            if keeper.is_finished:
                self._notes.append("this result was stored in the checkpoint")
        return self._keeper

    def _open_proof(self, resources: ExitStack) -> ProofWriter | None:
        if not self._options.proof:
            return None
        proof = ProofWriter(Path(self._options.proof), self._options.binary)
        return resources.enter_context(closing(proof))

    def _problem(self, formula: Formula, proof: ProofWriter | None = None) -> Problem:
        cnf, options = normalize(formula), self._options
        self._unused_variables = formula.variables - cnf.variables
        self._stopwatch = Stopwatch()
        tau = options.tau or default_tau(cnf.variables)
        return Problem(cnf, tau, options.seed, options.unique, proof)

    def _plain_answer(self, problem: Problem) -> Answer | None:
        if not problem.cnf.clauses:
            self._notes.append("no search was needed: no clause can be false")
            return Answer(np.zeros(0, np.bool_))
        if not problem.cnf.lengths.min():
            self._notes.append("no search was needed: there is an empty clause")
            return UNSATISFIABLE
        return None

    def _solving_team(self, problem: Problem) -> Team:
        if self._engine == "auto" and not self._options.cluster:
            self.team = Auto(problem)
            return self.team
        if self._engine == "auto":
            self._notes.append("on a cluster, auto is guided alone")
            self._engine = "guided"
        engine = new_engine(self._engine, problem)
        self.team = Team({self._engine: engine}, bool(self._options.cluster))
        return self.team

    def _tree_team(self, problem: Problem, goal: Goal, listing: bool = False) -> Team:
        self._engine = "guided" if self._engine == "auto" else self._engine
        engine = new_tree_search(self._engine, problem, goal, listing)
        self.team = Team({self._engine: engine}, bool(self._options.cluster))
        return self.team

    def _search(self, team: Team) -> Answer | None:
        keeper, answer = self._keeper, None
        if keeper and keeper.resume(team.trees):
            self._notes.append("resumed from the checkpoint")
        with closing(drive(team, self._options, self._halted)) as steps:
            for answer in steps:
                if keeper and answer is None and (keeper.is_due or self._halted()):
                    keeper.save()
        if keeper and answer is None:
            keeper.save()
        return answer

    def _satisfied_lanes(self, problem: Problem) -> Iterator[Array]:
        if answer := self._plain_answer(problem):
            yield from [] if answer.values is None else [np.zeros(0, np.int8)]
            return
        team = self._tree_team(problem, Goal(wanted=_LISTED_AT_ONCE), listing=True)
        found = team.trees[self._engine].found
        with closing(drive(team, self._options, self._halted)) as steps:
            for _ in steps:
                while found:
                    yield found.popleft()

    def _counted(self) -> int:
        return sum(tree.models for tree in self.team.trees.values())

    def _report(self) -> dict[str, Any]:
        team = self.team
        engine = team.winner or self._engine
        ticks = {name: member.ticks for name, member in team.engines.items()}
        total = sum(ticks.values())
        return {
            "engine": engine,
            "ticks": total,
            "search_seconds": self.search_seconds,
            "shares": {name: spent / max(total, 1) for name, spent in ticks.items()},
            "statistics": team.statistics,
            "notes": (*self._notes, *team.notes),
            "warnings": tuple(self._warnings),
        }


def _status(has_model: bool) -> Status:
    return "SATISFIABLE" if has_model else "UNSATISFIABLE"
