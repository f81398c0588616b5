"""Deciding a formula."""

from collections.abc import Callable
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from dppsz_cli.check.model import require_models
from dppsz_cli.engines.problem import Problem, Saved
from dppsz_cli.errors import Halt, OptionError
from dppsz_cli.formats.proofs.writer import Bookmark, ProofWriter
from dppsz_cli.formula import Formula
from dppsz_cli.goal import Goal
from dppsz_cli.jit import Array
from dppsz_cli.schedule.driver import drive
from dppsz_cli.schedule.runners import Runner
from dppsz_cli.schedule.team import Team
from dppsz_cli.tasks.run.models import declared_values
from dppsz_cli.tasks.run.results import Result, status_for
from dppsz_cli.tasks.run.search import Searching, plain_answer, search
from dppsz_cli.tasks.run.state import Run

_Deciding = Callable[[Formula, Run, str | None], Array | None]


def solve(source: Any, run: Run) -> Result:
    protect_outputs(source, run)
    try:
        return solve_loaded(run.load(source), source, run)
    except Halt:
        return Result(**run.report())


def protect_outputs(source: Any, run: Run) -> None:
    """Refuse a path before the input is read. A checkpoint judges its proof later."""
    _protect(run.options.certificate, source, run)
    if not run.options.checkpoint:
        _protect(run.options.proof, source, run)


def solve_loaded(formula: Formula, source: Any, run: Run, caveat: str | None = None) -> Result:
    """Raises `Halt` at a limit. `caveat` is a warning to give once the proof's file is open."""
    if not (circuit := formula.circuit):
        if run.options.witness:
            raise OptionError("--witness is for a circuit in AIGER")
        return _solve(formula, source, run, caveat)
    from dppsz_cli.tasks.run.counterexamples import checked, note_properties, witness_file

    note_properties(circuit, run)
    with witness_file(source, run) as file:
        if not (result := _solve(formula, source, run, caveat)):
            return result
        found = checked(circuit, result._values[None], circuit.resets, file)
    return replace(result, counterexample=found)


def _solve(formula: Formula, source: Any, run: Run, caveat: str | None) -> Result:
    deciding: _Deciding = _decide_afresh
    if run.options.checkpoint:
        deciding = partial(_decide_with_checkpoint, source)
    if run.options.translation or ((formula.xors or formula.circuit) and run.options.proof):
        from dppsz_cli.tasks.run.proving import write_translation

        write_translation(formula, source, run)
    if run.options.certificate:
        values = _decide_and_certify(deciding, formula, run, caveat)
    else:
        values = deciding(formula, run, caveat)
    values = None if values is None else values[: formula.declared]
    result = Result(status=status_for(values is not None), _values=values, **run.report())
    if run.options.core and values is None:
        from dppsz_cli.tasks.core import find_core

        return replace(result, core=find_core(formula, run))
    return result


def _protect(path: str | PathLike[str] | None, source: Any, run: Run) -> None:
    if path:
        from dppsz_cli.formats.results.overwrite import protect

        protect(Path(path), source, force=run.options.relaxed)


def _decide(
    formula: Formula,
    run: Run,
    proof: ProofWriter | None,
    search: Searching,
    saved: Saved | None = None,
) -> Array | None:
    problem = run.prepare(formula, Goal(proof=proof), saved)
    answer = plain_answer(problem, run) or search(_team(problem, run), run)
    run.stop_clock()
    values = declared_values(formula, problem.cnf, answer)
    if values is not None:
        require_models(formula, values[None])
    elif proof:
        proof.refute()
    return values


def _decide_afresh(formula: Formula, run: Run, caveat: str | None) -> Array | None:
    with _proving(formula, run, caveat) as proof:
        return _decide(formula, run, proof, search)


def _decide_with_checkpoint(
    source: Any, formula: Formula, run: Run, caveat: str | None
) -> Array | None:
    from dppsz_cli.tasks.run.checkpointer import Checkpointer

    with closing(Checkpointer("solve", formula, run)) as checkpointer:
        if checkpointer.is_finished:
            return checkpointer.stored_model()
        if not checkpointer.state.proof:  # a bookmark knows its proof, however a kill left it
            _protect(run.options.proof, source, run)
        with _proving(formula, run, caveat, checkpointer.state.proof) as proof:
            checkpointer.keep_proof(proof)
            values = _decide(formula, run, proof, checkpointer.search, checkpointer.saved)
            checkpointer.finish(status_for(values is not None), values=values)
    return values


def _decide_and_certify(
    deciding: _Deciding, formula: Formula, run: Run, caveat: str | None
) -> Array | None:
    from dppsz_cli.tasks.run.proving import certify

    with closing(ProofWriter(Path(str(run.options.certificate)), binary=False)) as file:
        values = deciding(formula, run, caveat)
        if values is None:
            certify(formula, file, run)
    return values


def _proving(
    formula: Formula, run: Run, caveat: str | None, bookmark: Bookmark | None = None
) -> AbstractContextManager[ProofWriter | None]:
    if not run.options.proof:
        return nullcontext()
    from dppsz_cli.tasks.run.proving import proving

    return proving(formula, run, caveat, bookmark)


def _team(problem: Problem, run: Run) -> Team:
    """An SR proof breaks symmetry first, since a witness must map every earlier lemma too."""
    names = run.auto(problem) if problem.is_auto else [run.options.engine]
    if problem.breaks_symmetry and not problem.is_auto:
        names.append("symmetry")
    if not (problem.breaks_symmetry and problem.writes_sr):
        return Team(problem, names)
    team = Team(problem, [name for name in names if name != "symmetry"])
    if problem.proof and not problem.proof.is_resumed:  # or else it has what it had
        run.activity = "breaking symmetry"
        first = Team(problem, ["symmetry"], team.formulas)
        for _ in drive(first, Runner(run.halted)):
            run.heed_limits()
        run.notes += first.progress_of("symmetry").notes
    return team
