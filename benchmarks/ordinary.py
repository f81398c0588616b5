"""Where Kissat is at home: easy files, large files, and what elimination leaves."""

import re
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.common import (
    DPPSZ,
    Process,
    Setting,
    measure_within,
    table,
    table_with_means,
    two_at_once,
    unpacked,
)

_EASY, _LEAST_SECONDS = 2, 0.25
_LARGE_LIMIT, _MINUTE = 40, 60
_GATE_CHAINS = "minxor128", "minandmaxor128"


def easy_files(setting: Setting) -> None:
    """Those that Kissat answers within two seconds. The two take turns, one process at a time."""

    def is_easy(file: Path) -> bool:
        return bool(measure_within(_EASY, setting.kissat_on(file), {}).code)

    folders = "industrial", "application", "competition", "symmetric"
    files = [unpacked(file) for folder in folders for file in setting.manifest(folder)]
    rows = []
    for file, is_wanted in zip(files, two_at_once(is_easy, files), strict=True):
        if is_wanted:
            races = [_race(setting, file, _MINUTE) for _ in range(3)]
            theirs, ours = (
                median(run.seconds for run in runs) for runs in zip(*races, strict=True)
            )
            rows.append((file.name[:32], theirs, ours, _ratio(ours, theirs)))
    table("Whole process, the median of three", ("file", "Kissat s", "auto s", "ratio"), rows)
    if rows:
        ratios, far = [row[3] for row in rows], sum(o > 2 * t + 0.25 for _, t, o, _ in rows)
        headings = "files", "mean", "median", "over twice Kissat's time plus 0.25 s"
        table("Over Kissat's", headings, [(len(rows), geometric_mean(ratios), median(ratios), far)])


def large_files(setting: Setting) -> None:
    files = [*map(unpacked, setting.manifest("large"))]
    races = two_at_once(lambda file: _race(setting, file, _LARGE_LIMIT), files)
    rows = [
        (
            file.name[:32],
            *(run.seconds_within(_LARGE_LIMIT) for run in race),
            *(round(run.megabytes) for run in race),
        )
        for file, race in zip(files, races, strict=True)
    ]
    table("Whole process", ("file", "Kissat s", "auto s", "Kissat MB", "auto MB"), rows)
    if both := [
        ours.seconds / theirs.seconds for theirs, ours in races if theirs.code and ours.code
    ]:
        memory = [ours.megabytes / theirs.megabytes for theirs, ours in races]
        row = len(both), geometric_mean(both), geometric_mean(memory), max(memory)
        table("Over Kissat's", ("both answer", "time on those", "memory", "… at worst"), [row])


def elimination(setting: Setting) -> None:
    """It needs a Kissat that prints its reports, whose last column but one has the variables."""

    def left(file: Path) -> tuple[float, ...]:
        theirs = measure_within(0, (*setting.kissat_on(file), f"--time={_MINUTE}"), {}).output
        ours = measure_within(0, (DPPSZ, "solve", file, "--json", "-n", "-t", _MINUTE), {}).result
        last_report = re.findall(rb"(?m)^c [^01 ] +\d+\.\d\d .* (\d+) +\d+%$", theirs)[-1]
        own = next(n for key, n in ours["statistics"].items() if key.endswith("variables_left"))
        return int(last_report), own, own / int(last_report)

    files = [*map(unpacked, setting.files(*(f"main-track/{name}*" for name in _GATE_CHAINS)))]
    headings = "Kissat", "auto", "ratio"
    table_with_means("Variables left after a minute", headings, files, two_at_once(left, files))


def _race(setting: Setting, file: Path, limit: int) -> tuple[Process, Process]:
    theirs = measure_within(limit, setting.kissat_on(file), {})
    ours = measure_within(limit, (DPPSZ, "solve", file), {})
    if len({theirs.code, ours.code} - {0}) > 1:
        raise SystemExit(f"{file}: the verdicts differ")
    return theirs, ours


def _ratio(ours: float, theirs: float) -> float:
    return max(ours, _LEAST_SECONDS) / max(theirs, _LEAST_SECONDS)
