"""What the rules of `walk` that have clause weights earn, and what they cost elsewhere."""

import time
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.common import DPPSZ, WITHOUT, Process, Setting, measure_within, table, two_at_once
from dppsz_cli.engines.walk.rules import ADDITIVE, TRANSFER, WalkSearch
from dppsz_cli.formats.formulas.dimacs import read_formula
from dppsz_cli.formula import normalize

_LIMIT, _SEEDS, _OTHER_TICKS = 20, range(5), 3 * 10**9
_TARGETS = {"noL-11-20": TRANSFER, "Ptn-7824-b18": TRANSFER, "rbsat-v760c43649gyes5": ADDITIVE}
_FOLDERS = "competition", "industrial", "application"
_BOTH = f"{TRANSFER},{ADDITIVE}"


def weight_targets(setting: Setting) -> None:
    def row(file: Path) -> list[object]:
        runs = ([_solve(file, off, "--seed", seed) for seed in _SEEDS] for off in offs)
        return [file.name[:32], *(median(run.seconds for run in own) for own in runs)]

    offs = "", TRANSFER, ADDITIVE
    headings = "file", "auto", *(f"without {off}" for off in offs[1:])
    table(f"Median seconds, up to {_LIMIT}", headings, two_at_once(row, setting.named(_TARGETS)))


def weight_rules(setting: Setting) -> None:
    """The satisfiable files. A rule is switched off alone only where `walk` has answered."""

    def row(file: Path) -> list[Process]:
        whole = _solve(file, "")
        is_walked = whole.code and whole.result["engine"] == "walk"
        alone = (_solve(file, off) if is_walked else whole for off in (TRANSFER, ADDITIVE))
        return [whole, *alone, _solve(file, _BOTH)]

    rows = {f: row for folder in _FOLDERS for f, row in setting.manifest(folder).items()}
    files = [file for file, row in rows.items() if row["status"] == "SAT"]
    runs, headings = two_at_once(row, files), ("auto", "no transfer", "no additive", "neither")
    notable = [
        (file.name[:32], *(run.seconds_within(_LIMIT) for run in own))
        for file, own in zip(files, runs, strict=True)
        if max(run.seconds for run in own) > 2 * min(run.seconds for run in own) + 1
    ]
    answered = (sum(bool(run.code) for run in column) for column in zip(*runs, strict=True))
    table("Seconds", ("file", *headings), [*notable, (f"answered, of {len(files)}", *answered)])


def weights_elsewhere(setting: Setting) -> None:
    """Within a limit of ticks, where no rule with weights answers."""

    def ratios(file: Path) -> tuple[float, float] | None:
        on, off = (_solve(file, names, "--ticks", _OTHER_TICKS) for names in ("", _BOTH))
        if not (on.code and off.code) or on.result["statistics"].get("rule") in _TARGETS.values():
            return None
        return max(on.result["ticks"], 1) / max(off.result["ticks"], 1), on.seconds / off.seconds

    def row(title: str, folders: Iterable[str]) -> tuple[object, ...]:
        files = [file for folder in folders for file in setting.manifest(folder)]
        found = [*filter(None, two_at_once(ratios, files))]
        means = (f"{geometric_mean(column):.3f}" for column in zip(*found, strict=True))
        return title, len(found), *means

    rows = row("structured", _FOLDERS), row("random", ["satisfiable"])
    table("With the rules over without", ("files", "answered", "ticks", "seconds"), rows)


def flip_rates(setting: Setting) -> None:
    """Over runs that end in a model. The peer's time is that of its process."""

    def ours(file: Path, rule: str) -> float:
        cnf, flips, seconds = normalize(read_formula(file, print)), 0, 0.0
        for seed in _SEEDS:
            search, started = WalkSearch(cnf, rule, seed), time.perf_counter()
            search.advance(10**9)
            flips, seconds = flips + search.progress.steps, seconds + time.perf_counter() - started
        return flips / seconds

    def theirs(file: Path, rule: str) -> float:
        runs = [measure_within(_LIMIT, (setting.weighted_walk, file, rule, s), {}) for s in _SEEDS]
        ended = [run for run in runs if run.code]
        return sum(int(run.output.split()[0]) for run in ended) / sum(r.seconds for r in ended)

    names = _TARGETS.items() if setting.weighted_walk else ()
    runs = [(file, rule) for name, rule in names for file in setting.named([name])]
    rows = [(file.name[:32], rule, ours(file, rule), theirs(file, rule)) for file, rule in runs]
    table("Flips a second", ("file", "rule", "walk", "peer"), rows)


@cache
def _solve(file: Path, off: str, *options: object) -> Process:
    program = (*WITHOUT, off) if off else (DPPSZ,)
    return measure_within(_LIMIT, (*program, "solve", file, "--json", "-n", *options), {})
