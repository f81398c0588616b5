"""The budgeted rounds: the instances of Section 4, taking turns on one tree."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from dppsz_cli.engines.dppsz.charge import Charging, charge
from dppsz_cli.engines.dppsz.jobs import Job, jobs
from dppsz_cli.engines.dppsz.ordered import OrderedWalker
from dppsz_cli.engines.engine import Search
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import Answer, Progress, Statistics
from dppsz_cli.formula import TRUE, Cnf, list_occurrences
from dppsz_cli.goal import Goal
from dppsz_cli.jit import Array, record
from dppsz_cli.lanes.cubes import Cubes
from dppsz_cli.paper.implication import new_implication
from dppsz_cli.paper.orders import HashFamily

_TURN_TICKS = 2**22
_TICKS_PER_CALL = 15_000  # Python's part of a step
_TICKS_PER_JOB = 100_000


class BudgetedWalker(OrderedWalker):
    """A walk that cuts every branch with more than `charging.budget` guesses."""

    def __init__(self, cnf: Cnf, tau: int) -> None:
        super().__init__(cnf, Goal(), np.arange(cnf.variables, dtype=np.uint32))
        self.charging = record(Charging)
        self._search = new_implication(cnf, list_occurrences(cnf), tau)

    def advance(self, until: int) -> None:
        """Take one step, or as much of it as the ticks allow."""
        counters, query = self.tree.counters, self._search.query
        if not counters.parents:
            self.begin_step()
        query.ticks = counters.ticks
        is_charged = charge(self.tree, self._search, self.charging, max(until, query.ticks + 1))
        counters.ticks = query.ticks + _TICKS_PER_CALL
        if is_charged:
            super().advance(0)


@dataclass(order=True)
class _Instance:
    due: int  # its ticks times (size + 1)²: the lowest goes next
    size: int
    done: int  # jobs
    jobs: Iterator[Job] = field(compare=False)
    job: Job = field(compare=False)
    cubes: Cubes = field(compare=False)


class Rounds(Search):
    """It finds models only: branches are cut, and dropped on grounds that a proof lacks."""

    def __init__(self, problem: Problem, numbering: Array, saved: list[int]) -> None:
        self._tau, self._numbering = problem.tau, numbering
        self._family = HashFamily(problem.cnf.variables, problem.tau)
        self._walker = BudgetedWalker(problem.cnf, problem.tau)
        self._walker.make_lean(problem.is_auto)
        self._instances: list[_Instance] = []
        self._waiting: list[_Instance] = []
        if saved[:1] == [problem.tau]:
            for due, done in zip(saved[1::2], saved[2::2], strict=False):
                self._enlist(due, done)
        if not self._instances:
            self._enlist()
        self._begin_turn()

    @property
    def saved(self) -> list[int]:
        """τ, then for each instance when it is due and how many jobs it has done."""
        return [self._tau, *(x for each in self._instances for x in (each.due, each.done))]

    @property
    def ticks(self) -> int:
        return int(self._walker.tree.counters.ticks)

    @property
    def statistics(self) -> Statistics:
        tree, job = self._walker.tree, self._instance.job
        if not tree.counters.found:
            return {"jobs": self.progress.steps}
        found: Statistics = {"order": job.member, "guesses": int(tree.leaves.guesses[0])}
        return {**found, "instance": len(job.subset), "budget": job.budget}

    @property
    def progress(self) -> Progress:
        return Progress(sum(instance.done for instance in self._instances))

    def advance(self, until: int) -> Answer | None:
        tree, instance = self._walker.tree, self._instance
        self._walker.advance(until)
        if tree.counters.found:
            return Answer(tree.leaves.assignments[0] == TRUE)
        if tree.counters.parents:
            return None
        if not tree.counters.height:
            instance.done += 1
            instance.job, instance.cubes = next(instance.jobs), Cubes.root(0)
            self._load(instance)
        if self.ticks - self._turn_began >= _TURN_TICKS:
            instance.cubes = self._walker.open_cubes()
            instance.due += (self.ticks - self._turn_began) * (instance.size + 1) ** 2
            heapq.heappush(self._waiting, instance)
            self._begin_turn()
        return None

    def _begin_turn(self) -> None:
        self._instance = heapq.heappop(self._waiting)
        if self._instance.size == len(self._instances) - 1:
            self._enlist()
        self._turn_began = self.ticks
        self._load(self._instance)

    def _enlist(self, due: int = 0, done: int = 0) -> None:
        """Queue the next instance, which is due once it has earned a turn."""
        size = len(self._instances)
        if size <= self._family.variables:
            stream = islice(jobs(size, self._family), done, None)
            due = due or _TURN_TICKS * (size + 1) ** 2
            self._instances.append(_Instance(due, size, done, stream, next(stream), Cubes.root(0)))
            heapq.heappush(self._waiting, self._instances[-1])

    def _load(self, instance: _Instance) -> None:
        self._walker.sigma = instance.job.sigma(self._family, self._numbering)
        self._walker.charging.budget = instance.job.budget
        self._walker.load_cubes(instance.cubes)
        self._walker.tree.counters.ticks += _TICKS_PER_JOB
