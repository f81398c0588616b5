"""The everyday file: whole processes beside Kissat, with and without a proof."""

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
    unpacked,
)

LIMIT = 20
_CODES = {"SAT": 10, "UNSAT": 20}
_LEAST_SECONDS = 0.25
_LARGE = 5 * 10**6  # bytes
PROVED = (
    "6s133", "cmu-bmc-longmult15", "hsat_vc11813", "ibm-2004-3_02_1", "icbrt1_32", "manol-pipe-f6b",
    "rbcl_xits_07", "smtlib-qfbv-aigs", "u-c6288", "velev-engi-uns",
)  # fmt: skip


class Race(NamedTuple):
    file: Path
    kissat: Process
    auto: Process
    learn: Process | None  # where it gave `auto` its answer, in over a second
    proved: tuple[bool, bool]  # by Kissat and by `auto`; tried where it answered without a proof


def industrial(setting: Setting) -> None:
    known = setting.manifest("industrial") | setting.manifest("application")
    races = two_at_once(lambda file: _race(setting, file, known[file]["status"]), known)
    rows = [
        (
            race.file.name[:32],
            race.kissat.seconds_within(LIMIT),
            race.auto.seconds_within(LIMIT),
            _engine(race.auto),
            round(race.kissat.megabytes),
            round(race.auto.megabytes),
        )
        for race in races
    ]
    table(
        "Whole process", ("file", "Kissat s", "auto s", "answered by", "Kissat MB", "auto MB"), rows
    )
    if races:
        table(f"{len(races)} files, {LIMIT} s each", ("figure", "value", "files"), _summary(races))


def _race(setting: Setting, packed: Path, status: str) -> Race:
    def proves(plain: Process, *command: object) -> bool:
        proof = RESULTS / f"{file.name}.drat"
        code = plain.code and measure_within(LIMIT, (*command, proof), {}).code
        proof.unlink(missing_ok=True)
        return bool(code)

    file = unpacked(packed)
    command = setting.kissat_on(file)
    kissat = measure_within(LIMIT, command, {})
    auto, learn = measure_within(LIMIT, (DPPSZ, "solve", file), {}), None
    if _engine(auto) == "learn" and auto.seconds > 1:
        learn = measure_within(LIMIT, (DPPSZ, "solve", file, "--engine", "learn"), {})
    if len({kissat.code, auto.code, _CODES.get(status, 0)} - {0}) > 1:
        raise SystemExit(f"{file}: the verdicts differ")
    return Race(file, kissat, auto, learn, (proves(kissat, *command), proves(auto, DPPSZ, file)))


def _summary(races: list[Race]) -> Iterable[tuple[str, object, str]]:
    def listed(figure: str, chosen: list[Race]) -> tuple[str, object, str]:
        return figure, len(chosen), ", ".join(race.file.name[:16] for race in chosen)

    def mean_ratio(figure: str, chosen: list[Race]) -> tuple[str, object, str]:
        ratios = [
            max(r.auto.seconds, _LEAST_SECONDS) / max(r.kissat.seconds, _LEAST_SECONDS)
            for r in chosen
        ]
        return figure, geometric_mean(ratios), str(len(ratios))

    theirs = [race for race in races if race.kissat.code]
    both = [r for r in theirs if r.auto.code and max(r.auto.seconds, r.kissat.seconds) > 1]
    large = [race for race in races if race.file.stat().st_size > _LARGE]
    overheads = [r.auto.seconds / r.learn.seconds for r in races if r.learn and r.learn.code]
    yield "answered by Kissat", len(theirs), ""
    yield "answered by auto", sum(bool(race.auto.code) for race in races), ""
    yield "by Kissat with a proof", sum(race.proved[0] for race in races), ""
    yield "by auto with a proof", sum(race.proved[1] for race in races), ""
    yield listed("… lost to the proof", [r for r in races if r.auto.code and not r.proved[1]])
    yield listed("by Kissat alone", [race for race in theirs if not race.auto.code])
    yield mean_ratio("time over Kissat's, where both answer and one needs over 1 s", both)
    yield mean_ratio(
        "… of those, where learn answers", [r for r in both if _engine(r.auto) == "learn"]
    )
    yield listed(
        "Kissat needs under 2 s, and we over twice that plus 0.25 s",
        [
            r
            for r in theirs
            if r.kissat.seconds < 2 and r.auto.seconds > 2 * r.kissat.seconds + 0.25
        ],
    )
    memory = geometric_mean(race.auto.megabytes / race.kissat.megabytes for race in large)
    yield "memory over Kissat's, on files over 5 MB", memory, str(len(large))
    yield listed(
        "… over twice Kissat's plus 50 MB",
        [r for r in large if r.auto.megabytes > 2 * r.kissat.megabytes + 50],
    )
    yield "auto over learn, where learn wins", geometric_mean(overheads), str(len(overheads))
    yield "… at worst", max(overheads), ""


def _engine(process: Process) -> str:
    found = re.search(rb"^c engine: (\w+)", process.output, re.MULTILINE)
    return found[1].decode() if found and process.code else ""


def short_runs(setting: Setting) -> None:
    """Beside an earlier release, so that a gain on long runs costs nothing on short ones."""
    folders = "industrial", "application", "competition", "satisfiable", "circuits"
    _beside_baseline(setting, folders, LIMIT)


def minute_runs(setting: Setting) -> None:
    """Beside an earlier release, so that a gain on short runs costs no hard file its answer."""
    _beside_baseline(setting, ("competition", "main-track"), 60)


def _beside_baseline(setting: Setting, folders: Iterable[str], limit: int) -> None:
    def race(packed: Path) -> tuple[Path, Process, Process]:
        file = unpacked(packed)
        old, new = (measure_within(limit, (p, "solve", file), {}) for p in (baseline, DPPSZ))
        if len({old.code, new.code, _CODES.get(known[packed]["status"], 0)} - {0}) > 1:
            raise SystemExit(f"{file}: the verdicts differ")
        return file, old, new

    if not (baseline := setting.baseline):
        print("(skipped: it needs --baseline)\n")
        return
    known = {file: row for folder in folders for file, row in setting.manifest(folder).items()}
    races = two_at_once(race, known)
    rows = [
        (file.name[:32], old.seconds_within(limit), new.seconds_within(limit), _engine(new))
        for file, old, new in races
    ]
    table("Whole process", ("file", "baseline s", "auto s", "answered by"), rows)
    summary = []
    for status, code in _CODES.items():
        pairs = [(old, new) for _, old, new in races if code in (old.code, new.code)]
        answered = (sum(bool(run.code) for run in runs) for runs in zip(*pairs, strict=True))
        if pairs:
            ratio = geometric_mean(new.seconds / old.seconds for old, new in pairs)
            summary.append((status, *answered, ratio))
    headings = "verdict", "answered by the baseline", "by auto", "time over the baseline's"
    table(f"{len(races)} files, {limit} s each; one left open counts as that", headings, summary)
