"""Answering the calls of an iCNF file, in turn or as the cubes of one formula."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dppsz_cli.api.session import Limits, Session
from dppsz_cli.errors import InputError, OptionError
from dppsz_cli.formats.formulas.icnf import IncrementalInput, read_steps
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array
from dppsz_cli.jit.clock import Stopwatch
from dppsz_cli.tasks.run.results import Result, status_for
from dppsz_cli.tasks.run.state import Run


class Calls:
    """An input without a call has one at its end. The first that meets a limit is the last."""

    def __init__(self, found: IncrementalInput, run: Run) -> None:
        self._found, self._run, self._session = found, run, Session()
        self._is_satisfied = False

    @property
    def has_model(self) -> bool:
        """Whether any call since the last clause had one."""
        return self._is_satisfied and not self._session.waiting

    def __iter__(self) -> Iterator[Result]:
        session, run, last = self._session, self._run, None
        always = Formula.from_clauses([run.options.assume]).literals
        for assumptions in _read_calls(self._found, session, run):
            self._is_satisfied = self.has_model
            last = _answer(session, np.append(always, assumptions), run)
            self._is_satisfied |= bool(last)
            yield last
            if last.status == "UNKNOWN":
                return
        if last is None:
            yield _answer(session, always, run)


def answer_cubes(found: IncrementalInput, run: Run) -> Result:
    """One answer for all calls. The whole input is read first, so a model meets every clause."""
    session, stopwatch = Session(), Stopwatch()
    always = Formula.from_clauses([run.options.assume]).literals
    cubes = list(_read_calls(found, session, run)) or [always[:0]]
    largest = max(int(np.abs(cube).max(initial=0)) for cube in cubes)
    for cube in cubes:
        result = _answer(session, np.append(always, cube), run, largest)
        if result.status != "UNSATISFIABLE" or not result.core:
            break
    else:
        # What they leave uncovered. Where that is nothing, each takes about one conflict.
        for cube in cubes:
            session.waiting.extend([*(-cube).tolist(), 0])
        result = _answer(session, always, run, largest)
    return replace(result, core=None, ticks=session.ticks, search_seconds=stopwatch.seconds)


def _read_calls(found: IncrementalInput, session: Session, run: Run) -> Iterator[Array]:
    """Yield each call's assumptions, once the session has the clauses before it."""
    options = run.options
    users = {
        "a proof": options.proof or options.certificate or options.translation,
        "--witness": options.witness,
        "--conflicts": options.conflicts is not None,
        "--checkpoint": options.checkpoint,
        "--cluster": options.cluster,
        "--portfolio": (options.portfolio or 1) > 1,
        "--engine": options.engine != "auto",
    }
    if refused := [user for user, is_used in users.items() if is_used]:
        raise OptionError(f"{refused[0]} cannot be combined with incremental CNF (iCNF)")
    try:
        for is_call, numbers in read_steps(found.rest, found.line):
            if is_call:
                yield numbers
            else:
                session.waiting.frombytes(numbers.tobytes())
    except InputError as error:
        raise InputError(error.cause, found.source, error.line) from None


def _answer(session: Session, assumptions: Array, run: Run, variables: int = 0) -> Result:
    stopwatch, before, most = Stopwatch(), session.ticks, run.options.ticks
    run.activity = "answering the calls"
    limits = Limits(run.halted, ticks=None if most is None else max(most - before, 0))
    verdict = session.solve(assumptions, int(np.abs(assumptions).max(initial=variables)), limits)
    ticks = session.ticks - before
    return Result(
        status="UNKNOWN" if verdict is None else status_for(verdict),
        engine="auto" if verdict is None else session.engine,
        ticks=ticks,
        search_seconds=stopwatch.seconds,
        statistics=dict(session.statistics),
        core=session.core() if verdict is False else None,
        _values=session.model() if verdict else None,
    )
