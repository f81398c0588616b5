"""Answering the calls of an iCNF file in turn, and finding the core of a plain run."""

from collections.abc import Iterator

import numpy as np

from dppsz_cli.errors import InputError, OptionError
from dppsz_cli.formats.icnf import IncrementalInput, read_steps
from dppsz_cli.formats.numbers import with_zeros
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array
from dppsz_cli.jit.clock import Stopwatch
from dppsz_cli.tasks.results import Result, status_for
from dppsz_cli.tasks.run import Run
from dppsz_cli.tasks.session import Limits, Session

_CORE_EFFORT, _LEAST_CORE_TICKS = 4, 2**28  # times the run's ticks, that finding a core may take


def answer_calls(found: IncrementalInput, run: Run) -> Iterator[Result]:
    """An input without a call has one at its end. The first that meets a limit is the last."""
    options, session, has_called = run.options, Session(), False
    users = {
        "a proof": options.proof or options.certificate or options.translation,
        "--conflicts": options.conflicts is not None,
        "--checkpoint": options.checkpoint,
        "--cluster": options.cluster,
        "--portfolio": options.portfolio > 1,
        "--engine": options.engine != "auto",
    }
    if refused := [user for user, is_used in users.items() if is_used]:
        raise OptionError(f"{refused[0]} cannot be combined with incremental CNF (iCNF)")
    always = Formula.from_clauses([options.assume]).literals
    try:
        for is_call, numbers in read_steps(found.rest, found.line or 1):
            if not is_call:
                session.waiting.frombytes(numbers.tobytes())
                continue
            yield (result := _answer(session, np.append(always, numbers), run))
            has_called = True
            if result.status == "UNKNOWN":
                return
    except InputError as error:
        raise InputError(error.cause, found.source, error.line) from None
    if not has_called:
        yield _answer(session, always, run)


def find_core(formula: Formula, run: Run) -> list[int]:
    """Of an unsatisfiable formula that ends in the assumptions' units. All of them, at a limit."""
    assumed = list(dict.fromkeys(run.options.assume))
    if not assumed:
        return []
    session, starts = Session(), formula.starts[: -len(list(run.options.assume))]
    session.waiting.frombytes(with_zeros(formula.literals[: starts[-1]], starts).tobytes())
    ticks = max(_CORE_EFFORT * (run.team.ticks if run.team else 0), _LEAST_CORE_TICKS)
    limits = Limits(run.halted, conflicts=ticks, ticks=ticks)  # a budget keeps it to `learn`
    verdict = session.solve(np.array(assumed, np.int32), max(map(abs, assumed)), limits)
    core = set(session.core() if verdict is False else assumed)
    return [literal for literal in assumed if literal in core]


def _answer(session: Session, assumptions: Array, run: Run) -> Result:
    stopwatch, before, most = Stopwatch(), session.ticks, run.options.ticks
    limits = Limits(run.halted, ticks=None if most is None else max(most - before, 0))
    verdict = session.solve(assumptions, int(np.abs(assumptions).max(initial=0)), limits)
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
