"""Having a gate program compiled, once that pays.

Another process compiles while the interpreter goes on, so limits and signals hold. The machine
code gives the same lanes and the same ticks, so it may arrive at any moment, or never.
"""

import marshal
import threading
import weakref
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from dppsz_cli.circuit.gates import TABLE
from dppsz_cli.circuit.program import Program
from dppsz_cli.cpus import usable_cpus
from dppsz_cli.errors import DppszError
from dppsz_cli.jit import Array, image

SPEED = 2.5  # of machine code, over the interpreter's
_TICKS_TO_START, _TICKS_PER_STEP = 3 * 10**8, 3 * 10**5  # what compiling takes
_PAYBACK = 2  # times that cost, which the stages must be expected to take
_COMPILE_PATIENCE = 1 / 8  # of that cost is interpreted first, since a rival engine may soon answer
_MOST_STEPS = 30_000  # LLVM's time grows faster than the steps
_COMPILER_TURN = 0.2  # seconds, where it has no core of its own


class Native:
    """`stage_ticks` are expected for the whole search."""

    def __init__(self, program: Program, stage_ticks: list[float]) -> None:
        self.entries = np.zeros(program.counted + 1, np.int64)  # by stage: an address, or 0
        self._program, self._stage_ticks, self._stages = program, stage_ticks, list[int]()
        self._kept: list[object] = []
        self._awaited: threading.Thread | None = None
        sizes, steps = np.diff(np.append(0, program.run_ends)[program.stage_runs]).tolist(), 0
        for stage in sorted(range(len(sizes)), key=lambda stage: -stage_ticks[stage]):
            pays = stage_ticks[stage] > _PAYBACK * _TICKS_PER_STEP * sizes[stage]
            if pays and steps + sizes[stage] <= _MOST_STEPS:
                self._stages.append(stage)
                steps += sizes[stage]
        cost = _TICKS_TO_START + _TICKS_PER_STEP * steps
        served = sum(stage_ticks[s] for s in self._stages)
        self.will_compile = served > _PAYBACK * cost
        self._wait = [_COMPILE_PATIENCE * cost] if self.will_compile else []

    def __reduce__(self) -> Any:
        return Native, (self._program, self._stage_ticks)  # a worker compiles for its own CPU

    def note(self, ticks: int) -> None:
        """Record that a thread has spent these ticks."""
        if self._awaited:
            self._awaited.join(_COMPILER_TURN)
        with suppress(IndexError, OSError, RuntimeError):
            if (left := self._wait.pop() - ticks) > 0:
                self._wait.append(left)
            else:
                self._start()

    def _start(self) -> None:
        from dppsz_cli.jit.compilers import start_backend

        process = start_backend("dppsz_cli.circuit.emit")
        weakref.finalize(self, process.kill)
        order = self._order()
        receiver = _in_background(_receive, process, order, self._stages, self.entries, self._kept)
        if usable_cpus() == 1:  # what is interpreted meanwhile would be done sooner afterwards
            self._awaited = receiver

    def _order(self) -> bytes:
        program = self._program
        starts = [0, *program.run_ends.tolist()]
        runs = [program.steps[start:end].tolist() for start, end in pairwise(starts)]
        first_runs, stages, read_later = program.stage_runs.tolist(), {}, {}
        for stage in self._stages:
            stages[stage] = runs[first_runs[stage] : first_runs[stage + 1]]
            later = program.steps[starts[first_runs[stage + 1]] :, :TABLE]
            read_later[stage] = set(np.unique(later).tolist())
        return marshal.dumps((stages, program.alive, read_later))


def _in_background(work: Callable[..., bool], *arguments: Any) -> threading.Thread:
    thread = threading.Thread(target=work, args=arguments, name="compiling", daemon=True)
    thread.start()
    return thread


def _receive(
    process: Any, order: bytes, stages: list[int], entries: Array, kept: list[object]
) -> bool:
    with suppress(OSError, EOFError, ValueError, TypeError, DppszError), process:
        process.stdin.write(order)
        process.stdin.flush()
        address, owner = image.place(marshal.load(process.stdout))
        kept.append(owner)
        entries[stages] = address
    return bool(kept)
