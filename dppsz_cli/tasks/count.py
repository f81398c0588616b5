"""Counting the models of a formula."""

from typing import Any

from dppsz_cli.errors import Halt
from dppsz_cli.lanes.course import Goal
from dppsz_cli.tasks.results import Count, status_for
from dppsz_cli.tasks.run import Run
from dppsz_cli.tasks.search import keeping, plain_answer, search


def count(source: Any, run: Run) -> Count:
    try:
        formula = run.load(source)
        with keeping("count", formula, run) as keeper:
            problem = run.prepare(formula, Goal(counting=True))
            if keeper and keeper.is_finished:
                models = keeper.state.count
            elif answer := plain_answer(problem, run):
                models = int(answer.values is not None)
            else:
                search(run.alone(run.options.tree_engine, problem), run, keeper)
                models = _counted(run)
            if keeper:
                keeper.finish(status_for(models > 0), count=models)
    except Halt:
        return uncounted(run)
    total = models << problem.unused_variables
    return Count(status=status_for(models > 0), lower_bound=total, **run.report())


def uncounted(run: Run) -> Count:
    """What is known so far."""
    unused = run.team.problem.unused_variables if run.team else 0
    return Count(lower_bound=_counted(run) << unused, **run.report())


def _counted(run: Run) -> int:
    return sum(tree.models for tree in run.team.trees.values()) if run.team else 0
