"""`learn` on several cores, on Dask, and across stops. Beyond two cores it is counted work."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import cache
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.common import (
    DPPSZ,
    RESULTS,
    Process,
    Setting,
    measure_within,
    random_files,
    table_with_means,
    two_at_once,
)
from benchmarks.proofs import accepted
from dppsz_cli.engines.granularity import LOCAL
from dppsz_cli.engines.learn.portfolio import MemberSlice
from dppsz_cli.engines.slices import Slice
from dppsz_cli.goal import DECIDING
from dppsz_cli.schedule.driver import drive
from dppsz_cli.schedule.runners import Runner
from dppsz_cli.schedule.team import Team
from dppsz_cli.tasks.run.options import Options
from dppsz_cli.tasks.run.state import Run

_LIMIT = 300
# Refutations that take one thread 10 to 120 s, and fall to `learn`.
_FOUR = "AProVE07-16", "maxxor032", "mp1-tri_ali", "pcmax-scheduling-m11"
_TWELVE = (
    *_FOUR, "9dlx_vliw_at_b_iq1", "AProVE07-09", "countbitsarray02_32", "gto_p60c231", "j3037_10",
    "post-c32s", "q_query_3_l46", "simon-s02b-dp11u10",
)  # fmt: skip
_SATISFIABLE = "AProVE09-15", "brent_69", "Folkman-175", "magicSquare-8", "stable-300", "x9-09054"
_CIRCUITS = "llbmc-magic", "pancake_vs_selection", "bubble_vs_selection"
_SEEDS = range(5)


def threads(setting: Setting) -> None:
    def row(file: Path) -> tuple[float, ...]:
        ours = _solve(file, "--threads", 2).seconds
        peer = [*setting.gimsatul, "--threads=2", file]
        theirs = measure_within(_LIMIT, peer, {}).seconds if setting.gimsatul else float("nan")
        return _alone(file).seconds, ours, theirs, _alone(file).seconds / ours, ours / theirs

    files = setting.named(_TWELVE)
    headings = "one thread, s", "two, s", "Gimsatul, s", "speed-up", "over Gimsatul's"
    table_with_means("Whole process", headings, files, map(row, files))


def dask_workers(setting: Setting) -> None:
    def row(file: Path) -> tuple[float, ...]:
        local, spread = (_solve(file, "--threads", 2, *o) for o in ((), ("--cluster", "local")))
        return local.seconds, spread.seconds, spread.seconds / local.seconds

    files = setting.named(_TWELVE)
    table_with_means(
        "Whole process", ("two threads, s", "two workers, s", "ratio"), files, map(row, files)
    )


def many_searches(setting: Setting) -> None:
    for searches, names in ((8, _TWELVE), (32, _FOUR)):
        files, rows = _measured_alone(setting, names), []
        for file in files:
            one, many = _alone(file), _solve(file, "--threads", searches, "-j", 2)
            speed_up = searches * one.result["ticks"] / many.result["ticks"]
            rows.append((speed_up, many.megabytes / one.megabytes))
        headings = "one search's ticks over those of each", "memory over one's"
        table_with_means(f"{searches} searches, counted work", headings, files, rows)


def serial_work(setting: Setting) -> None:
    def row(file: Path) -> tuple[float, ...]:
        span, *shares = _Timeline(file, 64).shares()
        return _alone(file).result["ticks"] / span, *shares

    files = _measured_alone(setting, _FOUR)
    headings = "speed-up", "share without a search", "share of the exchange"
    table_with_means("64 searches on as many cores, counted work", headings, files, map(row, files))


def resuming(setting: Setting) -> None:
    def row(file: Path) -> tuple[float, ...]:
        saved, whole, spent = RESULTS / f"{file.name}.saved", _alone(file).result["ticks"], 0
        saved.unlink(missing_ok=True)
        options = file, "--checkpoint", saved, "--ticks", whole // 4
        while spent < 4 * whole:
            run = _solve.__wrapped__(*options)
            spent += run.result["ticks"]
            if run.code:
                break
        return (spent / whole,)

    files = setting.named(_TWELVE)
    table_with_means(
        "Stopped at each quarter", ("ticks over a whole run's",), files, two_at_once(row, files)
    )


def parallel_proofs(setting: Setting) -> None:
    """drat-trim's seconds. The last run is killed twice, and resumed with other threads."""

    def row(file: Path) -> tuple[float, ...]:
        proof, saved, seconds = RESULTS / "parallel.drat", RESULTS / "parallel.saved", []
        for options in (("--threads", 8, "-j", 2), ("--threads", 2, "--cluster", "local")):
            _solve.__wrapped__(file, proof, *options)
            seconds.append(accepted(setting.drat_trim, file, proof))
        saved.unlink(missing_ok=True)
        for limit, count in ((2, 2), (2, 1), (_LIMIT, 3)):
            saving = "--checkpoint", saved, "--checkpoint-every", 0.3, "--threads", count
            measure_within(limit, (DPPSZ, "solve", file, proof, *saving), {})
        return *seconds, accepted(setting.drat_trim, file, proof)

    files = setting.named(("goldb-heqc-i10", "simon-s02b-dp11u10")) if setting.drat_trim else []
    table_with_means(
        "Accepted by drat-trim", ("8 searches", "cluster", "killed"), files, map(row, files)
    )


def threads_elsewhere(setting: Setting) -> None:
    """Where `learn` does not refute: `--threads 2` over `-j 2`. With models, the seeds' median."""

    def row(file: Path, seeds: Iterable[int]) -> tuple[float, ...]:
        jobs, both = (
            median(_solve(file, flag, 2, "--seed", seed, "-n", "-t", 20).seconds for seed in seeds)
            for flag in ("-j", "--threads")
        )
        return jobs, both, both / jobs

    groups = {
        "Satisfiable": (setting.named(_SATISFIABLE), _SEEDS),
        "Hard 3-SAT": (random_files(3, 420, 4.35, "UNSATISFIABLE", 3), _SEEDS[:1]),
        "Circuits": (setting.named(_CIRCUITS), _SEEDS[:1]),
    }
    for title, (files, seeds) in groups.items():
        rows = (row(file, seeds) for file in files)
        table_with_means(title, ("-j 2, s", "--threads 2, s", "ratio"), files, rows)


class _Timeline(Runner):
    """Runs a portfolio on one thread, and works out when each turn would end on its own core.

    A turn takes its ticks. Planning and absorbing are serial:
    they are timed, and converted at the run's own ticks a second.
    """

    def __init__(self, file: Path, searches: int) -> None:
        super().__init__(lambda: False)
        self._searches, self._busy_seconds = searches, 0.0
        self._epochs: defaultdict[object, list[tuple[int, int]]] = defaultdict(list)
        run = Run(Options.checked("solve", threads=searches))
        problem = run.prepare(run.load(file), DECIDING)
        team = Team(problem, run.auto(problem))
        started = time.thread_time()
        with closing(drive(team, self)) as steps:
            next(filter(None, steps))
        self._ticks, seconds = team.ticks, time.thread_time() - started
        self._serial_ticks = (seconds / self._busy_seconds - 1) * team.ticks

    def outcomes(self, slices: list[Slice]) -> Iterator[Any]:
        for part in slices:
            started = time.thread_time()
            outcome = part.run(self.halted)
            self._busy_seconds += time.thread_time() - started
            if isinstance(part, MemberSlice):
                # After a restart, a new portfolio counts its epochs from 0 on the same cores.
                epoch = part.portfolio, part.turn.number
                self._epochs[epoch].append((part.turn.member, outcome.work.ticks))
            yield outcome

    def shares(self) -> tuple[float, float, float]:
        """The ticks from start to end, their share without a search, and that of the exchange."""
        exchange = self._serial_ticks / len(self._epochs)
        ends: defaultdict[int, float] = defaultdict(float)
        closed, planned = [0.0] * (LOCAL.lag + 1), 0.0
        for turns in self._epochs.values():
            planned = max(planned, closed[-1 - LOCAL.lag]) + exchange
            for member, ticks in turns:
                ends[member] = max(ends[member], planned) + ticks
            closed.append(max(ends.values()))
        searching = sum(ticks for turns in self._epochs.values() for _, ticks in turns)
        # The rounds and the other engines need cores too.
        span = closed[-1] + (self._ticks - searching) / self._searches
        return span, 1 - searching / self._searches / span, self._serial_ticks / span


@cache
def _solve(*arguments: object) -> Process:
    return measure_within(_LIMIT, (DPPSZ, "solve", *arguments, "--json"), {})


def _alone(file: Path) -> Process:
    return _solve(file)


def _measured_alone(setting: Setting, names: Iterable[str]) -> list[Path]:
    files = setting.named(names)
    two_at_once(_alone, files)
    return files
