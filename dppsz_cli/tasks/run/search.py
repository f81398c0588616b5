"""The steps that solving and counting share."""

from collections.abc import Callable
from contextlib import closing

import numpy as np

from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import EXHAUSTED, Answer
from dppsz_cli.errors import Halt
from dppsz_cli.schedule.team import Team
from dppsz_cli.tasks.run.state import Run

Searching = Callable[[Team, Run], Answer]
"""`search`, or what a checkpoint's checkpointer makes of it."""


def plain_answer(problem: Problem, run: Run) -> Answer | None:
    if not problem.cnf.clauses:
        run.notes.append("no search was needed: no clause can be false")
        return Answer(np.zeros(0, np.bool_))
    if not problem.cnf.lengths.min():
        run.notes.append("no search was needed: there is an empty clause")
        return EXHAUSTED
    return None


def search(team: Team, run: Run, between_slices: Callable[[], None] = lambda: None) -> Answer:
    """Raises `Halt` at a limit."""
    with closing(run.drive(team)) as steps:
        for answer in steps:
            if answer is not None:
                return answer
            between_slices()
    raise Halt
