"""Listing the models of a formula."""

import math
import sys
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from dppsz_cli.check.model import require_models
from dppsz_cli.engines.problem import Problem
from dppsz_cli.errors import Halt, OptionError
from dppsz_cli.formats.formulas.directives import Directives
from dppsz_cli.goal import Goal
from dppsz_cli.jit import Array
from dppsz_cli.schedule.team import Team
from dppsz_cli.tasks.run.models import completions
from dppsz_cli.tasks.run.question import ask
from dppsz_cli.tasks.run.search import plain_answer
from dppsz_cli.tasks.run.state import Run

_LANES_AT_ONCE = 1024


class Listing:
    """Up to `most` checked models, a batch of rows at a time."""

    def __init__(self, source: Any, run: Run, most: int | None) -> None:
        self.is_complete = False
        self.names: Array | None = None  # the variables of a row, if not all
        self._source, self._run = source, run
        self._most = sys.maxsize if most is None else most

    def __iter__(self) -> Generator[Array, None, None]:
        run, wanted = self._run, self._most
        directives, options = Directives(["projection"]), run.options
        is_told = options.plain or options.project is not None
        try:
            formula = run.load(self._source, iter if is_told else directives.read)
        except Halt:
            return
        question = run.question = ask(formula, options, directives, self._source, run.warn)
        if question.shown is not None and options.engine not in ("auto", "learn"):
            cause = f"the engine {options.engine} cannot list a projection"
            raise OptionError(f"{cause}; --plain ignores that of the file")
        # python-sat forgets the variables that are in no clause, though its comments may show them.
        last = question.variables if question.shown is None else question.shown.max(initial=0)
        formula = replace(formula, variables=max(formula.variables, int(last)))
        problem = run.prepare(formula, Goal(wanted=_LANES_AT_ONCE))
        shown = self.names = question.shown
        # One lane can stand for more models than could ever be listed, so they count as work too.
        ticks_left = math.inf if run.options.ticks is None else run.options.ticks
        for assignment in _satisfied_lanes(problem, run):
            for batch in completions(formula, problem.cnf, assignment, shown):
                if run.halted() or wanted == 0 or ticks_left < 0:
                    return
                require_models(formula, batch)
                yield (
                    batch[:wanted, : formula.declared]
                    if shown is None
                    else batch[:wanted, shown - 1]
                )
                wanted -= len(batch)
                ticks_left -= batch.size + len(batch) * len(formula.literals)
                if wanted < 0 or (wanted == 0 and not (run.team and run.team.winner)):
                    return
        self.is_complete = run.team is None or run.team.winner is not None


def _satisfied_lanes(problem: Problem, run: Run) -> Iterator[Array]:
    if answer := plain_answer(problem, run):
        yield from [] if answer.values is None else [np.zeros(0, np.int8)]
        return
    name = run.options.engine
    if name == "auto":
        name = "guided" if problem.shown is None and problem.fits_trees else "learn"
    team = Team(problem, [name])
    found = team.engine(name).found
    with closing(run.drive(team)) as steps:
        for _ in steps:
            while found:
                yield found.popleft()
