"""Deciding a formula."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dppsz_cli.check.model import require_models
from dppsz_cli.engines.engine import Problem
from dppsz_cli.errors import Halt
from dppsz_cli.formats.drat import ProofWriter
from dppsz_cli.formats.numbers import DELETE
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array
from dppsz_cli.lanes.course import Goal
from dppsz_cli.schedule.auto import Auto, ClusterAuto
from dppsz_cli.schedule.team import Team
from dppsz_cli.tasks.models import declared_values
from dppsz_cli.tasks.results import Result, status_for
from dppsz_cli.tasks.run import Run
from dppsz_cli.tasks.search import keeping, plain_answer, search

if TYPE_CHECKING:
    from dppsz_cli.tasks.keeper import Keeper


def solve(source: Any, run: Run, caveat: str | None = None) -> Result:
    """`caveat` is a warning to give once the proof's file is open."""
    path = Path(run.options.proof) if run.options.proof else None
    if path:
        from dppsz_cli.formats.overwrite import protect

        protect(path, source, force=run.options.relaxed)
    try:
        formula = run.load(source)
        with keeping("solve", formula, run) as keeper:
            if keeper:
                keeper.require_fitting(path, run.options.binary)
            if keeper and keeper.is_finished:
                values = keeper.stored_model(formula)
            else:
                with _proving(run, keeper, caveat) as proof:
                    values = _decide(formula, run, keeper, proof)
    except Halt:
        return Result(**run.report())
    return Result(status=status_for(values is not None), _values=values, **run.report())


def _decide(
    formula: Formula, run: Run, keeper: "Keeper | None", proof: ProofWriter | None
) -> Array | None:
    problem = run.prepare(formula, Goal(proof=proof))
    if proof and keeper and not keeper.state.proof:
        _sign(proof, formula)
    answer = plain_answer(problem, run) or search(_team(problem, run), run, keeper)
    run.stop_clock()
    values = declared_values(formula, problem.cnf, answer)
    if values is not None:
        require_models(formula, values[None])
    elif proof:
        proof.refute()
    if keeper:
        keeper.finish(status_for(values is not None), values=values)
    if proof:
        proof.is_kept = values is None
    return values


def _sign(proof: ProofWriter, formula: Formula) -> None:
    """Whenever the run is killed, a deletion shows that the file is a proof and no formula."""
    if clause := formula.clause(0) if len(formula) else []:
        proof.log(np.array([*clause, 0, DELETE, *clause, 0]))


@contextmanager
def _proving(run: Run, keeper: "Keeper | None", caveat: str | None) -> Iterator[ProofWriter | None]:
    if not run.options.proof:
        yield None
        return
    path = Path(run.options.proof)
    if ".lrat" in map(str.lower, path.suffixes[-2:]):
        caveat = f"{path} gets a proof in DRAT, not LRAT; drat-trim can convert it"
    bookmark = keeper.state.proof if keeper else None
    with closing(ProofWriter(path, run.options.binary, bookmark)) as proof:
        if caveat:
            run.warn(caveat)
        if keeper:
            keeper.proof = proof
        yield proof


def _team(problem: Problem, run: Run) -> Team:
    if run.options.engine != "auto":
        return run.alone(run.options.engine, problem)
    return ClusterAuto(problem) if run.options.cluster else Auto(problem)
