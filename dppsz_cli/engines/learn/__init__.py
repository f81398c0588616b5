"""`learn`: conflict-driven clause learning. Python does the upkeep between calls of `search`."""

import math

import numpy as np

from dppsz_cli.engines.engine import (
    UNSATISFIABLE,
    Answer,
    Engine,
    Problem,
    Progress,
    Search,
    Sequential,
    Statistics,
)
from dppsz_cli.engines.learn.collect import compact, load, pool_size, rewatch
from dppsz_cli.engines.learn.modes import Modes
from dppsz_cli.engines.learn.reduce import reduce
from dppsz_cli.engines.learn.search import NEEDS_UPKEEP, SATISFIED, search
from dppsz_cli.engines.learn.state import HEADER, new_solver
from dppsz_cli.engines.learn.vivify import vivify
from dppsz_cli.formula import TRUE
from dppsz_cli.jit import Array

_REDUCE_INTERVAL = 1000  # conflicts, times the root of the number of reductions
_VIVIFY_SHARE = 5  # it may take this fraction of the ticks since the last time
_SPARE_WORDS = 2**16


def start(problem: Problem) -> Engine:
    return Sequential(lambda: LearnSearch(problem))


class LearnSearch(Search):
    def __init__(self, problem: Problem) -> None:
        self._proof = problem.proof
        self._solver = new_solver(problem.cnf, logging=problem.proof is not None)
        self._counters = self._solver.counters
        self._counters.maintain_at = _REDUCE_INTERVAL
        self._modes = Modes()
        self._reductions = self._vivified_at = 0
        load(self._solver, problem.cnf)
        self._collect()
        self._counters.ticks = 0  # or a large formula would use up its first turns on loading

    @property
    def ticks(self) -> int:
        return int(self._counters.ticks)

    @property
    def statistics(self) -> Statistics:
        return {
            "conflicts": int(self._counters.conflicts),
            "restarts": int(self._counters.restarts),
            "core_clauses": int(self._counters.core_clauses),
        }

    @property
    def progress(self) -> Progress:
        return Progress(int(self._counters.conflicts), int(self._counters.core_clauses))

    def advance(self, until: int) -> Answer | None:
        status = None if self._counters.refuted else search(self._solver, until)
        self._write_log()
        if status == SATISFIED:
            return Answer(self._solver.trail.values[::2] == TRUE)
        if status == NEEDS_UPKEEP:
            if self._counters.conflicts >= self._counters.maintain_at:
                self._maintain()
            self._collect()
        return UNSATISFIABLE if self._counters.refuted else None

    def _maintain(self) -> None:
        vivify(self._solver, min((self.ticks - self._vivified_at) // _VIVIFY_SHARE, 2**26))
        self._write_log()
        self._vivified_at = self.ticks
        reduce(self._solver)
        self._modes.update(self._solver)
        self._reductions += 1
        self._counters.maintain_at += math.isqrt(_REDUCE_INTERVAL**2 * self._reductions)

    def _collect(self) -> None:
        """Compact the arena, and make sure that it, the watches and the log have room to grow."""
        counters, variables = self._counters, len(self._solver.trail.literals)
        if self._proof:
            self._reserve("log", 2 * (counters.arena_used + variables) + _SPARE_WORDS, 0)
        clauses = compact(self._solver)
        self._write_log()
        used = int(counters.arena_used)
        self._reserve("arena", used + used // 2 + HEADER + variables + _SPARE_WORDS, used)
        self._reserve("pool", pool_size(clauses) + _SPARE_WORDS, 0)
        rewatch(self._solver)

    def _reserve(self, name: str, size: int, kept: int) -> None:
        old: Array = getattr(self._solver.database, name)
        if len(old) < size:
            new = np.empty(size + size // 2, old.dtype)
            new[:kept] = old[:kept]
            database = self._solver.database._replace(**{name: new})
            self._solver = self._solver._replace(database=database)

    def _write_log(self) -> None:
        if self._proof and self._counters.log_used:
            self._proof.log(self._solver.database.log[: self._counters.log_used])
            self._counters.log_used = 0
