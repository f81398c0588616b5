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
from dppsz_cli.study.plots import panels

LIMIT = 20
_CODES = {"SAT": 10, "UNSAT": 20}
_LEAST_SECONDS = 0.25
PROVED = (
    "6s133", "cmu-bmc-longmult15", "hsat_vc11813", "ibm-2004-3_02_1", "icbrt1_32", "manol-pipe-f6b",
    "rbcl_xits_07", "smtlib-qfbv-aigs", "u-c6288", "velev-engi-uns",
)  # fmt: skip


class Race(NamedTuple):
    file: Path
    kissat: Process
    auto: Process
    is_proved: bool  # by `auto`; tried where it answered without a proof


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
        _draw(races, RESULTS / "race.svg")


def _race(setting: Setting, packed: Path, status: str) -> Race:
    file, proof = unpacked(packed), RESULTS / f"{packed.name}.drat"
    kissat = measure_within(LIMIT, setting.kissat_on(file), {})
    auto = measure_within(LIMIT, (DPPSZ, "solve", file), {})
    if len({kissat.code, auto.code, _CODES.get(status, 0)} - {0}) > 1:
        raise SystemExit(f"{file}: the verdicts differ")
    is_proved = auto.code and measure_within(LIMIT, (DPPSZ, "solve", file, proof), {}).code
    proof.unlink(missing_ok=True)
    return Race(file, kissat, auto, bool(is_proved))


def _summary(races: list[Race]) -> Iterable[tuple[str, object, object]]:
    both = [race for race in races if race.kissat.code and race.auto.code]
    learned = [r for r in both if _engine(r.auto) == "learn"]
    ratios = [
        max(r.auto.seconds, _LEAST_SECONDS) / max(r.kissat.seconds, _LEAST_SECONDS)
        for r in learned
        if max(r.auto.seconds, r.kissat.seconds) > 1
    ]
    yield "answered by Kissat", sum(bool(race.kissat.code) for race in races), ""
    yield "answered by auto", sum(bool(race.auto.code) for race in races), ""
    yield "answered by both", len(both), ""
    yield "by auto with a proof", sum(race.is_proved for race in races), ""
    if ratios:
        figure = "time over Kissat's, where learn answers and one needs over 1 s"
        yield figure, geometric_mean(ratios), len(ratios)


def _draw(races: list[Race], path: Path) -> None:
    """The README's picture."""
    runs = {"dppsz": [race.auto for race in races], "Kissat": [race.kissat for race in races]}
    with panels(path, 1) as (axes,):
        for name, own in runs.items():
            seconds = sorted(run.seconds for run in own if run.code)
            counts = [*range(len(seconds) + 1), len(seconds)]
            axes.step([0, *seconds, LIMIT], counts, where="post", label=name)
        axes.set(xlabel="seconds for each file", ylabel=f"files answered, of {len(races)}")
        axes.set(xscale="log", xlim=(0.05, LIMIT), ylim=(0, None))
        marks = 0.1, 0.3, 1, 3, 10, LIMIT
        axes.set_xticks(marks, labels=map(str, marks))
        axes.legend(loc="upper left")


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
