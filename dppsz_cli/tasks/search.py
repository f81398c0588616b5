"""The steps that solving and counting share."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

import numpy as np

from dppsz_cli.engines.engine import UNSATISFIABLE, Answer, Problem
from dppsz_cli.errors import Halt
from dppsz_cli.formula import Formula
from dppsz_cli.schedule.team import Team
from dppsz_cli.tasks.run import Run

if TYPE_CHECKING:
    from dppsz_cli.tasks.keeper import Keeper


@contextmanager
def keeping(task: str, formula: Formula, run: Run) -> Iterator["Keeper | None"]:
    """The keeper of the run's checkpoint, if it has one."""
    if not run.options.checkpoint:
        yield None
        return
    from dppsz_cli.tasks.keeper import Keeper

    path, interval = run.options.checkpoint, run.options.checkpoint_every
    with closing(Keeper(path, interval, task, formula)) as keeper:
        if keeper.is_finished:
            run.notes.append("this result was stored in the checkpoint")
        yield keeper


def plain_answer(problem: Problem, run: Run) -> Answer | None:
    if not problem.cnf.clauses:
        run.notes.append("no search was needed: no clause can be false")
        return Answer(np.zeros(0, np.bool_))
    if not problem.cnf.lengths.min():
        run.notes.append("no search was needed: there is an empty clause")
        return UNSATISFIABLE
    return None


def search(team: Team, run: Run, keeper: "Keeper | None") -> Answer:
    """Raises `Halt` at a limit, with the open work saved."""
    answer = None
    if keeper and keeper.resume(team.start_trees()):
        run.notes.append("resumed from the checkpoint")
    with closing(run.drive(team)) as steps:
        for answer in steps:
            if keeper and answer is None and (keeper.is_due or run.halted()):
                keeper.save()
    if answer is None:
        if keeper:
            keeper.save()
        raise Halt
    return answer
