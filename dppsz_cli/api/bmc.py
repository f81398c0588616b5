"""Bounded model checking: the shortest run of a design that makes a property true."""

from array import array
from dataclasses import replace
from typing import Any

import numpy as np

from dppsz_cli.aig import ONE, ZERO, Aig
from dppsz_cli.api.session import Limits, Session
from dppsz_cli.errors import Halt, LimitError
from dppsz_cli.formats.aiger.unrolling import Unrolling
from dppsz_cli.formats.numbers import with_zeros
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array
from dppsz_cli.jit.clock import Stopwatch
from dppsz_cli.tasks.run.counterexamples import checked, note_properties, witness_file
from dppsz_cli.tasks.run.loading import load_circuit
from dppsz_cli.tasks.run.results import BoundedResult
from dppsz_cli.tasks.run.state import Run

_TICKS_PER_FRAME, _TICKS_PER_GATE = 2**16, 20


class BoundedCheck:
    """Another thread may ask it for its `result` so far."""

    def __init__(self, run: Run) -> None:
        self._run, self._session = run, Session(run.options.seed)
        self._frames = self._unrolling_ticks = 0  # the first are known to be free of a failure
        self._first_inputs: list[int] = []  # the DIMACS number for each frame
        self._stopwatch = Stopwatch()
        self.has_ended = False  # rather than being stopped

    @property
    def result(self) -> BoundedResult:
        return replace(
            BoundedResult(**self._run.report()),
            engine=self._session.engine,
            ticks=self._session.ticks + self._unrolling_ticks,
            search_seconds=self._stopwatch.seconds,
            statistics=dict(self._session.statistics),
            frames=self._frames,
        )

    def check(self, source: Any, most_frames: int | None) -> BoundedResult:
        try:
            aig = load_circuit(source, self._run.halted)
            note_properties(aig, self._run)
            with witness_file(source, self._run) as file:
                if self._has_failure(aig, most_frames):
                    found = checked(aig, *self._stimulus(aig), file)
                    return replace(self.result, status="SATISFIABLE", counterexample=found)
        except Halt:
            return self.result
        except LimitError as error:
            self._run.notes.append(str(error))
        self.has_ended = True
        return self.result

    def _has_failure(self, aig: Aig, most_frames: int | None) -> bool:
        """What a frame has shown stays as a unit: its constraints hold, and no property is true."""
        unrolling, session, run = Unrolling(aig), self._session, self._run
        while self._frames != most_frames:
            run.activity = f"frame {self._frames}"
            frame = unrolling.add_frame()
            self._unrolling_ticks += _TICKS_PER_FRAME + _TICKS_PER_GATE * aig.size
            self._first_inputs.append(frame.first_input)
            self._add(unrolling.asserting(frame.held))
            clauses, bad = unrolling.defining(frame.bad)
            self._add(clauses)
            limits = self._limits()
            if frame.bad != ZERO or frame.held == ZERO:
                verdict = session.solve(
                    array("i", [bad] if bad else []), unrolling.variables, limits
                )
                if verdict is None:
                    raise Halt
                if verdict:
                    return True
                if not session.core():
                    run.warn(f"the constraints cannot all hold up to frame {self._frames}")
                    self._frames = most_frames or self._frames + 1
                    return False
                session.waiting.extend([-bad, 0])
            self._frames += 1
            if not len(aig.nexts):
                run.notes.append("without latches all frames are alike; 'dppsz solve' decides this")
                self._frames = most_frames or 1
                return False
        return False

    def _limits(self) -> Limits:
        run, spent = self._run, self._session.ticks + self._unrolling_ticks
        run.heed_limits()
        if run.options.ticks is not None and spent >= run.options.ticks:
            raise Halt
        return Limits(run.halted, ticks=run.options.ticks and run.options.ticks - spent)

    def _add(self, clauses: Formula) -> None:
        self._session.waiting.frombytes(with_zeros(clauses.literals, clauses.starts).tobytes())

    def _stimulus(self, aig: Aig) -> tuple[Array, Array]:
        """The inputs of each frame, and the latches of the first."""
        model, latches = self._session.model(), aig.resets == ONE
        latches[aig.resets > ONE] = model[: self._first_inputs[0] - 1]
        return model[np.add.outer(self._first_inputs, np.arange(aig.inputs)) - 1], latches
