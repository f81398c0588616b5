"""What every task has: its options, its limits and its report. Other threads may watch it."""

import math
import threading
import time
from collections.abc import Callable, Generator, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from dppsz_cli.cpus import usable_cpus
from dppsz_cli.engines.granularity import granularity_for
from dppsz_cli.engines.problem import Problem, Saved
from dppsz_cli.engines.slices import Answer
from dppsz_cli.engines.table import ENGINE_TABLE, auto_engines
from dppsz_cli.errors import Halt
from dppsz_cli.formats.formulas.dimacs import Tap, plain_formula
from dppsz_cli.formats.formulas.icnf import IncrementalInput
from dppsz_cli.formula import Formula, normalize
from dppsz_cli.goal import Goal
from dppsz_cli.jit import room
from dppsz_cli.jit.clock import Stopwatch
from dppsz_cli.jit.forecast import expect
from dppsz_cli.lanes.tree import MAX_TREE_LITERALS, MAX_TREE_VARIABLES
from dppsz_cli.paper.bounds import default_tau
from dppsz_cli.schedule.driver import drive, new_runner
from dppsz_cli.schedule.team import Team
from dppsz_cli.tasks.run.loading import load_input
from dppsz_cli.tasks.run.options import MAX_JOBS, Options

if TYPE_CHECKING:
    from dppsz_cli.tasks.run.question import Question

_CLUSTER_SEARCHES = 2  # unless the user says; a fixed number, since the model depends on it


class Run:
    def __init__(
        self,
        options: Options,
        stop: threading.Event | None = None,
        warn: Callable[[str], None] = lambda message: None,
    ) -> None:
        self.options = options
        self.notes: list[str] = []
        self.asides: list[str] = []  # notes that only -v prints
        self.team: Team | None = None
        self.activity = "reading the formula"  # what it is doing, unless its team is at work
        self.question: Question | None = None  # of a count or a listing
        self.has_unsaved_work = False  # that its checkpoint is still to get
        self._stop = stop
        self._deadline = math.inf if options.time is None else time.monotonic() + options.time
        self._on_warning = warn
        self._warnings: list[str] = []
        self._stopwatch: Stopwatch | None = None
        self._searched = 0.0

    def halted(self) -> bool:
        return bool(self._stop and self._stop.is_set()) or time.monotonic() >= self._deadline

    def heed_limits(self) -> None:
        if self.halted():
            raise Halt

    def warn(self, message: str) -> None:
        self._warnings.append(message)
        self._on_warning(message)

    def load(self, source: Any, tap: Tap = iter) -> Formula:
        return plain_formula(self.load_input(source, tap))

    def load_input(self, source: Any, tap: Tap = iter) -> Formula | IncrementalInput:
        engine = self.options.engine
        self._expect_kernels(["dppsz" if engine == "auto" else engine])
        return load_input(source, self.options, self.warn, self.halted, tap)

    def prepare(self, formula: Formula, goal: Goal, saved: Saved | None = None) -> Problem:
        """Symmetry is broken only where any one model will do. The assumptions are clauses."""
        cnf, options, question = normalize(formula), self.options, self.question
        cnf = cnf._replace(origins=room(cnf.clauses, np.uint32))  # no engine reads them
        self._stopwatch = Stopwatch()
        threads = 1 if goal.is_exhaustive else self._threads()
        searches = options.portfolio or threads or (_CLUSTER_SEARCHES if options.cluster else 1)
        learns = options.engine in ("auto", "learn")
        if options.cluster and learns and not (options.portfolio or threads):
            self.notes.append(f"learn has {searches} searches; --threads N gives it N")
        return Problem(
            cnf,
            options.tau or default_tau(cnf.variables),
            options.seed,
            options.unique,
            goal,
            unused_variables=formula.variables - cnf.variables,
            is_auto=options.engine == "auto" and self._takes_turns(goal),
            portfolio=searches,
            walks=1 if options.cluster else threads or 1,
            is_spread=bool(options.cluster),
            granularity=granularity_for(bool(options.cluster), goal.proof is not None),
            adds_variables=options.factor,
            breaks_symmetry=options.symmetry and learns and not goal.is_exhaustive,
            writes_sr=bool(goal.proof and options.sr),
            most_conflicts=options.conflicts,
            shown=question.shown_in(cnf) if question else None,
            weights=question.weights_in(cnf) if question else {},
            saved=saved,
        )

    def _takes_turns(self, goal: Goal) -> bool:
        """One engine alone lists, and one makes a count that is saved, spread, or not plain."""
        if not goal.counting:
            return not goal.is_exhaustive
        is_plain = self.question is None or self.question.is_plain
        return is_plain and not (self.options.checkpoint or self.options.cluster)

    def _threads(self) -> int | None:
        threads, cluster = self.options.threads, self.options.cluster
        if not isinstance(threads, str):
            return threads
        if cluster in (None, "local"):
            return min(usable_cpus(), MAX_JOBS)
        from dppsz_cli.schedule.connection import count_threads

        return min(count_threads(str(cluster), self.halted), MAX_JOBS) or None

    def auto(self, problem: Problem) -> list[str]:
        """The engines that take turns."""
        if not problem.fits_trees:
            self.asides.append(
                f"the tree searches (the paper's engine and guided) are left out: they take at most"
                f" {MAX_TREE_VARIABLES} variables and {MAX_TREE_LITERALS} literals"
            )
        return auto_engines(problem)

    def drive(self, team: Team) -> Generator[Answer | None, None, None]:
        self.team, self.activity, options = team, "", self.options
        self._expect_kernels(team.names)
        runner = new_runner(self.halted, options.job_count, options.cluster, self.warn)
        return drive(team, runner, options.ticks)

    @property
    def search_seconds(self) -> float:
        return self._stopwatch.seconds if self._stopwatch else self._searched

    def stop_clock(self) -> None:
        self._searched, self._stopwatch = self.search_seconds, None

    def _expect_kernels(self, engines: Iterable[str]) -> None:
        modules = (module for name in engines for module in ENGINE_TABLE[name].kernels)
        expect("formula", *modules, with_optional=bool(self.options.proof))

    def report(self) -> dict[str, Any]:
        """The fields of a `Report`, but for its status."""
        report: dict[str, Any] = {
            "engine": self.options.engine,
            "search_seconds": self.search_seconds,
            "notes": tuple(self.notes),
            "warnings": tuple(self._warnings),
        }
        if team := self.team:
            ticks = {name: team.ticks_of(name) for name in team.names}
            total, proof = sum(ticks.values()), team.problem.proof
            shown = (note for name in team.names for note in team.progress_of(name).notes)
            report |= {
                "engine": team.winner or ("auto" if team.problem.is_auto else team.names[0]),
                "ticks": total,
                "shares": {name: spent / max(total, 1) for name, spent in ticks.items()},
                "statistics": team.statistics,
                "notes": (*self.notes, *shown, *(proof.notes if proof else ())),
            }
        return report
