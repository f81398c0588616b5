"""Listing the models of a formula."""

import math
import sys
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import Any

import numpy as np

from dppsz_cli.check.model import require_models
from dppsz_cli.engines.engine import Problem
from dppsz_cli.errors import Halt
from dppsz_cli.jit import Array
from dppsz_cli.lanes.course import Goal
from dppsz_cli.tasks.models import completions
from dppsz_cli.tasks.run import Run
from dppsz_cli.tasks.search import plain_answer

_LANES_AT_ONCE = 1024


class Listing:
    """Up to `most` checked models, a batch of rows at a time."""

    def __init__(self, source: Any, run: Run, most: int | None) -> None:
        self.is_complete = False
        self._source, self._run = source, run
        self._most = sys.maxsize if most is None else most

    def __iter__(self) -> Generator[Array, None, None]:
        run, wanted = self._run, self._most
        try:
            formula = run.load(self._source)
        except Halt:
            return
        problem = run.prepare(formula, Goal(wanted=_LANES_AT_ONCE))
        # One lane can stand for more models than could ever be listed, so they count as work too.
        ticks_left = math.inf if run.options.ticks is None else run.options.ticks
        for assignment in _satisfied_lanes(problem, run):
            for batch in completions(formula, problem.cnf, assignment):
                if run.halted() or wanted == 0 or ticks_left < 0:
                    return
                require_models(formula, batch)
                yield batch[:wanted]
                wanted -= len(batch)
                ticks_left -= batch.size + len(batch) * len(formula.literals)
                if wanted < 0 or (wanted == 0 and not (run.team and run.team.winner)):
                    return
        self.is_complete = run.team is None or run.team.winner is not None


def _satisfied_lanes(problem: Problem, run: Run) -> Iterator[Array]:
    if answer := plain_answer(problem, run):
        yield from [] if answer.values is None else [np.zeros(0, np.int8)]
        return
    team = run.alone(run.options.tree_engine, problem)
    team.start_trees()
    [tree] = team.trees.values()
    with closing(run.drive(team)) as steps:
        for _ in steps:
            while tree.found:
                yield tree.found.popleft()
