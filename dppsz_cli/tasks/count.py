"""Counting the models of a formula."""

from contextlib import closing
from typing import Any

from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import Progress
from dppsz_cli.errors import Halt, OptionError
from dppsz_cli.formats.formulas.directives import Directives
from dppsz_cli.formats.results.counts import exact
from dppsz_cli.formula import Formula
from dppsz_cli.goal import Goal
from dppsz_cli.schedule.team import Team
from dppsz_cli.tasks.run.options import Options
from dppsz_cli.tasks.run.question import Question, Weights, ask
from dppsz_cli.tasks.run.results import Count, status_for
from dppsz_cli.tasks.run.search import Searching, plain_answer, search
from dppsz_cli.tasks.run.state import Run

_COUNTING = Goal(counting=True)


def count(source: Any, run: Run, weights: Weights | None = None) -> Count:
    try:
        directives = Directives()
        formula = run.load(source, iter if run.options.plain else directives.read)
        question = run.question = ask(formula, run.options, directives, source, run.warn, weights)
        question.require_within_limit()
        if question.factor != 1:
            run.notes.append(f"the count includes the file's factor {exact(question.factor)}")
        _require_support(question, run.options)
        if run.options.checkpoint:
            problem, found = _count_with_checkpoint(formula, run)
        else:
            problem = run.prepare(formula, _COUNTING)
            found = _count(problem, run, search)
    except Halt:
        return uncounted(run)
    total = question.total(problem.cnf, found.models)
    return Count(
        status=status_for(found.has_model), type=question.kind, lower_bound=total, **run.report()
    )


def _count(problem: Problem, run: Run, search: Searching) -> Progress:
    if answer := plain_answer(problem, run):
        return Progress(models=int(answer.values is not None), has_model=answer.values is not None)
    search(team := _team(problem, run), run)
    return team.progress_of(str(team.winner))


def _count_with_checkpoint(formula: Formula, run: Run) -> tuple[Problem, Progress]:
    from dppsz_cli.tasks.run.checkpointer import Checkpointer

    with closing(Checkpointer("count", formula, run)) as checkpointer:
        problem, stored = run.prepare(formula, _COUNTING, checkpointer.saved), checkpointer.state
        if checkpointer.is_finished:
            return problem, Progress(models=stored.count, has_model=stored.count > 0)
        found = _count(problem, run, checkpointer.search)
        checkpointer.finish(status_for(found.has_model), count=found.models)
    return problem, found


def uncounted(run: Run) -> Count:
    """What is known so far. With a negative weight, no part of the sum is a bound."""
    team, question = run.team, run.question
    if not (team and question):
        return Count(type=question.kind if question else "mc", **run.report())
    is_bounded = question.factor >= 0 and all(min(pair) >= 0 for pair in question.weights.values())
    counted = max(team.progress_of(name).models for name in team.names)
    bound = question.total(team.problem.cnf, counted) if is_bounded else None
    return Count(type=question.kind, lower_bound=bound, **run.report())


def _require_support(question: Question, options: Options) -> None:
    users = {
        "--checkpoint": options.checkpoint,
        "--cluster": options.cluster,
        f"the engine {options.engine}": options.engine not in ("auto", "components"),
    }
    for user, is_used in users.items():
        if is_used and not question.is_plain:
            what = "weights" if question.weights else "a projection"
            raise OptionError(f"{user} cannot count with {what}; --plain ignores those of the file")


def _team(problem: Problem, run: Run) -> Team:
    if problem.is_auto:
        return Team(problem, run.auto(problem))
    default = "guided" if run.question and run.question.is_plain else "components"
    return Team(problem, [default if run.options.engine == "auto" else run.options.engine])
