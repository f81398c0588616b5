"""Deciding a formula."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from dppsz_cli.check.model import require_models
from dppsz_cli.engines.engine import Problem
from dppsz_cli.errors import Halt
from dppsz_cli.formats.drat import Bookmark, ProofWriter
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array
from dppsz_cli.lanes.course import Goal
from dppsz_cli.schedule.auto import Auto, ClusterAuto
from dppsz_cli.schedule.team import Team
from dppsz_cli.tasks.models import declared_values
from dppsz_cli.tasks.results import Result, status_for
from dppsz_cli.tasks.run import Run
from dppsz_cli.tasks.search import Searching, plain_answer, search


def solve(source: Any, run: Run, caveat: str | None = None) -> Result:
    """`caveat` is a warning to give once the proof's file is open."""
    if run.options.proof:
        from dppsz_cli.formats.overwrite import protect

        protect(Path(run.options.proof), source, force=run.options.relaxed)
    try:
        formula = run.load(source)
        if run.options.checkpoint:
            values = _decide_with_checkpoint(formula, run, caveat)
        else:
            with _proving(run, caveat) as proof:
                values = _decide(formula, run, proof, search)
    except Halt:
        return Result(**run.report())
    result = Result(status=status_for(values is not None), _values=values, **run.report())
    if run.options.core and values is None:
        from dppsz_cli.tasks.calls import find_core

        return replace(result, core=find_core(formula, run))
    return result


def _decide(
    formula: Formula, run: Run, proof: ProofWriter | None, search: Searching
) -> Array | None:
    problem = run.prepare(formula, Goal(proof=proof))
    answer = plain_answer(problem, run) or search(_team(problem, run), run)
    run.stop_clock()
    values = declared_values(formula, problem.cnf, answer)
    if values is not None:
        require_models(formula, values[None])
    elif proof:
        proof.refute()
    return values


def _decide_with_checkpoint(formula: Formula, run: Run, caveat: str | None) -> Array | None:
    from dppsz_cli.tasks.keeper import Keeper

    with closing(Keeper("solve", formula, run)) as keeper:
        if keeper.is_finished:
            return keeper.stored_model()
        with _proving(run, caveat, keeper.state.proof) as proof:
            keeper.keep_proof(proof)
            values = _decide(formula, run, proof, keeper.search)
            keeper.finish(status_for(values is not None), values=values)
    return values


@contextmanager
def _proving(
    run: Run, caveat: str | None, bookmark: Bookmark | None = None
) -> Iterator[ProofWriter | None]:
    if not run.options.proof:
        yield None
        return
    path = Path(run.options.proof)
    if ".lrat" in map(str.lower, path.suffixes[-2:]):
        caveat = f"{path} gets a proof in DRAT, not LRAT; drat-trim can convert it"
    with closing(ProofWriter(path, run.options.binary, bookmark)) as proof:
        if caveat:
            run.warn(caveat)
        yield proof


def _team(problem: Problem, run: Run) -> Team:
    if run.options.engine != "auto":
        return run.alone(run.options.engine, problem)
    return ClusterAuto(problem) if run.options.cluster else Auto(problem)
