"""Refutations that take tens of seconds or minutes: whole processes beside Kissat."""

import re
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.common import (
    DPPSZ,
    Process,
    Setting,
    kept_run,
    measure_within,
    table,
    two_at_once,
)

LIMIT, HARD_LIMIT = 120, 1000
_UNSAT = 20
# These are the puzzles, schedules and checks on which Kissat is at its strongest against us.
_ADVERSE = (
    "dist8.c", "gto_p60c231", "mp1-blockpuzzle", "mp1-ps_5000", "mp1-tri_ali",
    "pcmax-scheduling-m11", "prime_2005", "QG7a-gensys",
)  # fmt: skip
LONG = (
    *_ADVERSE, "9dlx_vliw_at_b_iq1", "ACG-10-5p0", "AProVE07-09", "AProVE07-16", "clique_n2_k10",
    "countbitsarray02_32", "j3037_10", "maxxor032", "post-c32s", "q_query_3_l46", "SCPC-500-19",
    "simon-s02b-k2f", "UTI-10-10p0", "x9-08075",
)  # fmt: skip


class Race(NamedTuple):
    file: Path
    kissat: Process
    ours: Process

    @property
    def ratio(self) -> float:
        """A file left open counts as the limit."""
        return self.ours.seconds / self.kissat.seconds

    @property
    def conflicts(self) -> tuple[int, int]:
        """Kissat's and ours, or 0 where they are not known."""
        theirs = re.search(rb"^c conflicts: +(\d+)", self.kissat.output, re.MULTILINE)
        ours = self.ours.result["statistics"].get("conflicts", 0) if self.ours.code else 0
        return int(theirs[1]) if theirs else 0, ours


def long_runs(setting: Setting) -> None:
    _report(_races(setting, LONG))


def worst_run(setting: Setting) -> None:
    """The refutation on which `learn` is furthest behind."""
    _report(_races(setting, ["gto_p60c238"]))


def _races(setting: Setting, names: Iterable[str]) -> list[Race]:
    def race(file: Path) -> Race:
        theirs = kept_run(HARD_LIMIT, setting.kissat_on(file), file)
        return _race(file, theirs, _solve(HARD_LIMIT, file))

    return two_at_once(race, setting.named(names))


def _solve(limit: int, *arguments: object) -> Process:
    return measure_within(limit, (DPPSZ, "solve", *arguments, "--json"), {})


def _race(file: Path, kissat: Process, ours: Process) -> Race:
    if {kissat.code, ours.code} - {0, _UNSAT}:
        raise SystemExit(f"{file}: a model is claimed")
    return Race(file, kissat, ours)


def _report(races: list[Race]) -> None:
    headings = (
        "file", "Kissat s", "auto s", "answered by", "Kissat conflicts", "learn conflicts",
        "others' share", "Kissat MB", "auto MB",
    )  # fmt: skip
    if races:
        table("Whole process", headings, (_row(race) for race in races))
        table(f"{len(races)} files, {HARD_LIMIT} s each", ("figure", "value"), _summary(races))


def _row(race: Race) -> tuple[object, ...]:
    result = race.ours.result if race.ours.code else {}
    return (
        race.file.name[:32],
        race.kissat.seconds_within(HARD_LIMIT),
        race.ours.seconds_within(HARD_LIMIT),
        result.get("engine", ""),
        *(count or "" for count in race.conflicts),
        1 - result["shares"][result["engine"]] if result else "",
        round(race.kissat.megabytes),
        round(race.ours.megabytes),
    )


def _summary(races: list[Race]) -> Iterable[tuple[str, object]]:
    def answered(runs: Iterable[Process], seconds: int) -> int:
        return sum(bool(run.code) and run.seconds <= seconds for run in runs)

    for seconds in (20, LIMIT, HARD_LIMIT):
        yield f"answered by Kissat in {seconds} s", answered((r.kissat for r in races), seconds)
        yield f"answered by auto in {seconds} s", answered((r.ours for r in races), seconds)
    groups = {
        "time over Kissat's": races,
        "… where learn answers": [race for race in races if race.conflicts[1]],
        "… on the adverse files": [race for race in races if race.file.name.startswith(_ADVERSE)],
    }
    for figure, group in groups.items():
        if group:
            yield figure, geometric_mean(race.ratio for race in group)
    worst = max(races, key=lambda race: race.ratio)
    yield f"… at worst, on {worst.file.name[:32]}", worst.ratio
    memory = geometric_mean(race.ours.megabytes / race.kissat.megabytes for race in races)
    yield "memory over Kissat's", memory
    allowed = [race.ours.megabytes / (1.5 * race.kissat.megabytes + 45) for race in races]
    yield "… over 1.5 times Kissat's plus 45 MB", geometric_mean(allowed)
