"""Two local workers, and a simulation of a thousand."""

import time
from contextlib import closing

import dask
import distributed
import numpy as np

from benchmarks.common import Setting, generated, solve, table
from dppsz_cli.engines.cube_search import CubeSearch
from dppsz_cli.engines.engine import Problem
from dppsz_cli.engines.granularity import CLUSTER
from dppsz_cli.formula import Formula, normalize
from dppsz_cli.goal import DECIDING, Goal
from dppsz_cli.jit import Array
from dppsz_cli.lanes.cubes import Cubes
from dppsz_cli.lanes.strategy import Outcome, Size, Strategy, Walk
from dppsz_cli.lanes.tree import DEPTH, PATH
from dppsz_cli.schedule.cluster import Cluster
from dppsz_cli.schedule.driver import drive
from dppsz_cli.schedule.team import Team

PROCESSES, THREADS = 4, 250
TREE_TICKS = 2**47 + 2**46
SECONDS_PER_TICK = 1.6e-9  # as a real walk takes; a faster clock would magnify every overhead
LANES, DEEPEST, REGION_DEPTH = 1024, 60, 12


class SleepingStrategy(Strategy):
    """A made-up tree whose regions differ in cost. A walk sleeps for its ticks."""

    def new_walker(self, goal: Goal) -> "SleepingStrategy":
        return self

    def estimate(self, most_ticks: int) -> Size:
        return Size(TREE_TICKS, TREE_TICKS)

    def walk(self, walk: Walk) -> Outcome:
        rows, spent = np.zeros((len(walk.cubes), PATH + DEEPEST), np.uint16), 0.0
        rows[:, : walk.cubes.rows.shape[1]] = walk.cubes.rows
        while len(rows) and spent < 0.95 * walk.ticks:
            while len(rows) < LANES:
                rows = _branched(rows)
            costs = _costs(rows)[::-1].cumsum()
            if done := int(costs.searchsorted(walk.ticks - spent)):
                rows, spent = rows[:-done], spent + costs[done - 1]
            else:
                rows = np.vstack([rows[:-1], _branched(_branched(_branched(rows[-1:])))])
        time.sleep(spent * SECONDS_PER_TICK)
        left, nothing = Cubes(rows[:, : PATH + rows[:, DEPTH].max(initial=0)].copy()), np.zeros(0)
        return Outcome(left, int(spent), int(spent), nothing, nothing, 0)


def _branched(rows: Array) -> Array:
    rows = rows.repeat(2, axis=0)
    numbers = np.arange(len(rows))
    rows[numbers, PATH + rows[:, DEPTH]] = 2 * rows[:, DEPTH] + numbers % 2
    rows[:, DEPTH] += 1
    return rows


def _costs(rows: Array) -> Array:
    regions = (rows[:, PATH : PATH + REGION_DEPTH] & 1) @ (1 << np.arange(REGION_DEPTH))
    return np.asarray(TREE_TICKS * _DENSITIES[regions] * 0.5 ** rows[:, DEPTH])


_DENSITIES = np.random.default_rng(0).lognormal(-0.5, 1, 2**REGION_DEPTH)


class _SleepingTeam(Team):
    def __init__(self) -> None:
        cnf = normalize(Formula.from_clauses([[1]]))
        super().__init__(Problem(cnf, 1), ["guided"], CLUSTER)
        tree = self._engines["guided"] = CubeSearch(SleepingStrategy(cnf, DECIDING))
        tree.granularity = CLUSTER


def cluster(setting: Setting) -> None:
    file = generated("random", 3, 490, 4.4, 1)
    one, two = (
        solve(file, "--cluster", "local", "-j", jobs, "--engine", "guided") for jobs in (1, 2)
    )
    row = one.result["status"], one.seconds, two.seconds, one.seconds / two.seconds
    table("Local workers, process seconds", ("status", "one", "two", "speed-up"), [row])
    simulate()


def simulate() -> None:
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "n_workers": PROCESSES}
    quiet = dask.config.set({"distributed.worker.profile.enabled": False})
    with quiet, distributed.LocalCluster(threads_per_worker=THREADS, **options) as local:
        team, started = _SleepingTeam(), time.perf_counter()
        with closing(
            drive(team, Cluster(lambda: False, local.scheduler_address, 1, print))
        ) as steps:
            tasks = sum(1 for _ in steps)
        seconds = time.perf_counter() - started
    row = PROCESSES * THREADS, tasks, seconds, team.ticks * SECONDS_PER_TICK / seconds
    table("A simulation", ("workers", "tasks", "seconds", "speed-up"), [row])
