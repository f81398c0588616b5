"""Checkpoints and clusters."""

import math
import pickle
import time
from statistics import fmean
from unittest.mock import patch

import distributed

import dppsz_cli
from benchmarks.common import RESULTS, Setting, generated, solve, table
from dppsz_cli.engines.cube_search import CLUSTER, CubeSearch, TreeSlice
from dppsz_cli.engines.guided import GuidedWalker
from dppsz_cli.formats.dimacs import read_formula
from dppsz_cli.formula import normalize
from dppsz_cli.lanes.course import Goal, Walk
from dppsz_cli.tasks.keeper import Keeper

WORKERS = 1000


def checkpoints(setting: Setting) -> None:
    """The saves are timed inside the run: two runs differ by more than they cost."""
    saved, spent, save = RESULTS / "checkpoint", [], Keeper.save
    saved.unlink(missing_ok=True)
    file = generated("random", 3, 510, 4.33, 1)

    def timed_save(keeper: Keeper) -> None:
        started = time.perf_counter()
        save(keeper)
        spent.append(time.perf_counter() - started)

    with patch.object(Keeper, "save", timed_save):
        result = dppsz_cli.solve(
            file, engine="guided", checkpoint=saved, checkpoint_every=1, time=30
        )
    cost = sum(spent) / (result.search_seconds - sum(spent))
    row = (len(spent), 1000 * fmean(spent), f"{cost:.1%}", saved.stat().st_size / 1e6)
    table("A checkpoint every second", ("saves", "ms each", "cost", "MB"), [row])
    endless = generated("random", 3, 900, 5.0, 1)
    peaks = [solve(endless, "--engine", "guided", "-t", seconds).megabytes for seconds in (10, 40)]
    table("Peak memory of guided at n = 900, MB", ("after 10 s", "after 40 s"), [peaks])


def cluster(setting: Setting) -> None:
    file = generated("random", 3, 540, 4.4, 1)
    one, two = (solve(file, "--cluster", "local", "-j", jobs) for jobs in (1, 2))
    row = (one.result["status"], one.seconds, two.seconds, one.seconds / two.seconds)
    table("Local workers, process seconds", ("status", "one", "two", "speed-up"), [row])
    _project()


def _project() -> None:
    """Time a full epoch's kind of slice, and what the client and scheduler spend on each."""
    cnf = normalize(read_formula(generated("random", 3, 700, 4.3, 1), print))
    tree = CubeSearch(GuidedWalker, cnf, Goal())
    for _ in range(4):
        for part in tree.plan(2**26):
            part.absorb(part.run(lambda: False))
    full = CLUSTER.epoch_ticks // CLUSTER.slices
    walks = [p.walk._replace(ticks=full) for p in tree.plan(2**26) if isinstance(p, TreeSlice)]
    started = time.perf_counter()
    walks = [Walk(tree.walkers.walk(walk).left, full) for walk in walks]
    working = (time.perf_counter() - started) / len(walks)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=1, **options) as local, local.get_client() as client:
        client.submit(tuple, walks[0]).result()
        started = time.perf_counter()
        for future in [client.submit(tuple, walk, pure=False) for walk in walks * 100]:
            distributed.wait(future)
            future.result()
        overhead = (time.perf_counter() - started) / (100 * len(walks))
    epoch = math.ceil(CLUSTER.slices / WORKERS) * working + CLUSTER.slices * overhead
    row = (
        working,
        len(pickle.dumps(walks[0])) / 1e3,
        1000 * overhead,
        CLUSTER.slices * working / epoch,
    )
    headings = ("slice, s", "its cubes, kB", "overhead, ms", "projected speed-up")
    table(f"A projection to {WORKERS:,} workers", headings, [row])
