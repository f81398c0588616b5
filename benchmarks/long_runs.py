"""Refutations that take tens of seconds: whole processes beside Kissat, and their proofs."""

import re
from collections.abc import Iterable
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.common import (
    DPPSZ,
    RESULTS,
    Process,
    Setting,
    measure_within,
    table,
    two_at_once,
)
from benchmarks.proofs import accepted

LIMIT = 120
_UNSAT = 20
LONG = (
    "9dlx_vliw_at_b_iq1", "ACG-10-5p0", "AProVE07-09", "AProVE07-16", "clique_n2_k10",
    "countbitsarray02_32", "dist8.c", "gto_p60c231", "j3037_10", "maxxor032", "mp1-blockpuzzle",
    "mp1-ps_5000", "mp1-tri_ali", "pcmax-scheduling-m11", "post-c32s", "prime_200560490131",
    "q_query_3_l46", "QG7a-gensys", "SCPC-500-19", "simon-s02b-k2f", "UTI-10-10p0", "x9-08075",
)  # fmt: skip


class Race(NamedTuple):
    file: Path
    kissat: Process
    auto: Process

    @property
    def ratio(self) -> float:
        """A file left open counts as the limit."""
        return self.auto.seconds / self.kissat.seconds


def long_runs(setting: Setting) -> None:
    def race(file: Path) -> Race:
        kissat, auto = measure_within(LIMIT, setting.kissat_on(file), {}), _solve(file)
        if {kissat.code, auto.code} - {0, _UNSAT}:
            raise SystemExit(f"{file}: a model is claimed")
        return Race(file, kissat, auto)

    races = two_at_once(race, setting.named(LONG))
    headings = (
        "file", "Kissat s", "auto s", "answered by", "Kissat conflicts", "learn conflicts",
        "others' share", "Kissat MB", "auto MB",
    )  # fmt: skip
    table("Whole process", headings, map(_row, races))
    if races:
        table(f"{len(races)} files, {LIMIT} s each", ("figure", "value"), _summary(races))


def long_proofs(setting: Setting) -> None:
    def prove(file: Path) -> tuple[object, ...]:
        proof = RESULTS / f"{file.name}.drat"
        plain, proving = _solve(file), _solve(file, proof)
        checked = accepted(setting.drat_trim, file, proof) if proving.code else ""
        proof.unlink(missing_ok=True)
        return file.name[:32], plain.seconds_within(LIMIT), proving.seconds_within(LIMIT), checked

    rows = two_at_once(prove, setting.named(LONG)) if setting.drat_trim else []
    table("auto", ("file", "seconds", "with a proof", "drat-trim s"), rows)


def _solve(*paths: Path) -> Process:
    return measure_within(LIMIT, (DPPSZ, "solve", *paths, "--json"), {})


def _row(race: Race) -> tuple[object, ...]:
    result = race.auto.result if race.auto.code else {}
    conflicts = re.search(rb"^c conflicts: +(\d+)", race.kissat.output, re.MULTILINE)
    return (
        race.file.name[:32],
        race.kissat.seconds_within(LIMIT),
        race.auto.seconds_within(LIMIT),
        result.get("engine", ""),
        int(conflicts[1]) if conflicts else "",
        result.get("statistics", {}).get("conflicts", ""),
        1 - result["shares"][result["engine"]] if result else "",
        round(race.kissat.megabytes),
        round(race.auto.megabytes),
    )


def _summary(races: list[Race]) -> Iterable[tuple[str, object]]:
    worst = max(races, key=lambda race: race.ratio)
    yield "answered by Kissat", sum(bool(race.kissat.code) for race in races)
    yield "answered by auto", sum(bool(race.auto.code) for race in races)
    yield "time over Kissat's", geometric_mean(race.ratio for race in races)
    yield f"… at worst, on {worst.file.name[:32]}", worst.ratio
    memory = geometric_mean(race.auto.megabytes / race.kissat.megabytes for race in races)
    yield "memory over Kissat's", memory
