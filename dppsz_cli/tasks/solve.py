"""Deciding a formula."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dppsz_cli.check.model import require_models
from dppsz_cli.engines.engine import Problem
from dppsz_cli.errors import Halt
from dppsz_cli.formats.drat import ProofWriter
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array
from dppsz_cli.lanes.course import Goal
from dppsz_cli.schedule.auto import Auto
from dppsz_cli.schedule.team import Team
from dppsz_cli.tasks.models import declared_values
from dppsz_cli.tasks.results import Result, status_for
from dppsz_cli.tasks.run import Run
from dppsz_cli.tasks.search import keeping, plain_answer, search

if TYPE_CHECKING:
    from dppsz_cli.tasks.keeper import Keeper


def solve(source: Any, run: Run, caveat: str | None = None) -> Result:
    """`caveat` is a warning to give once the proof's file is open."""
    if run.options.proof:
        from dppsz_cli.formats.overwrite import protect

        protect(Path(run.options.proof), source, force=run.options.relaxed)
    try:
        formula = run.load(source)
        with keeping("solve", formula, run) as keeper:
            if keeper and keeper.is_finished:
                values = keeper.stored_model(formula)
            else:
                values = _decide(formula, run, keeper, caveat)
            report, status = run.report(), status_for(values is not None)
            if values is not None:
                require_models(formula, values[None])
            if keeper:
                keeper.finish(status, values=values)
    except Halt:
        return Result(**run.report())
    return Result(status=status, _values=values, **report)


def _decide(
    formula: Formula, run: Run, keeper: "Keeper | None", caveat: str | None
) -> Array | None:
    with _proving(run, caveat) as proof:
        problem = run.prepare(formula, Goal(proof=proof))
        answer = plain_answer(problem, run) or search(_team(problem, run), run, keeper)
        if proof and answer.values is None:
            proof.refute()
    return declared_values(formula, problem.cnf, answer)


@contextmanager
def _proving(run: Run, caveat: str | None) -> Iterator[ProofWriter | None]:
    if not run.options.proof:
        yield None
        return
    path = Path(run.options.proof)
    if ".lrat" in map(str.lower, path.suffixes[-2:]):
        caveat = f"{path} gets a proof in DRAT, not LRAT; drat-trim can convert it"
    with closing(ProofWriter(path, run.options.binary)) as proof:
        if caveat:
            run.warn(caveat)
        yield proof


def _team(problem: Problem, run: Run) -> Team:
    if run.options.engine != "auto":
        return run.alone(run.options.engine, problem)
    if run.options.cluster:
        run.notes.append("on a cluster, auto is guided alone")
        return run.alone("guided", problem)
    return Auto(problem)
