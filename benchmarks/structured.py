"""Files from verification, planning, cryptography and the like, beside Kissat."""

from pathlib import Path

from benchmarks.common import (
    AUTO,
    LIMIT,
    Setting,
    race,
    seconds_of,
    shuffled,
    table,
    winner,
)
from dppsz_cli.study.contest import Attempt, Contestant
from dppsz_cli.study.standings import standings

RANDOM_FAMILIES = ("uf", "uuf", "sc09", "lran", "RTI", "BMS", "CBS")
PORTFOLIO = Contestant.engine("auto", "-j", "2", "--portfolio", "2")


def portfolio(setting: Setting) -> None:
    known = setting.manifest("application")
    runs = race("application", known, [AUTO]) | race("portfolio", known, [PORTFOLIO], at_once=1)
    _print_standings(runs, known)


def crafted(setting: Setting) -> None:
    files = setting.files(
        *(f"application/*/{name}*" for name in ("Urq4_5", "php11_10", "chnl10_11", "u-c6288"))
    )
    runs = race("crafted", [*files, *map(shuffled, files)], [AUTO])[AUTO.name]
    table(
        "auto",
        ("file", "engine", "search s"),
        [(Path(run.file).name, winner(run), seconds_of(run)) for run in runs],
    )


def corpus(setting: Setting) -> None:
    known = setting.manifest("corpus")
    files = [file for file in known if not file.parent.name.startswith(RANDOM_FAMILIES)]
    _print_standings(race("corpus", files, [setting.kissat, AUTO]), known)


def _print_standings(runs: dict[str, list[Attempt]], known: dict[Path, dict[str, str]]) -> None:
    every = [run for own in runs.values() for run in own]
    for run in every:
        expected = known[Path(run.file)]["status"]
        if run.is_solved and expected != "?" and not run.status.startswith(expected):
            raise SystemExit(f"{run}, but the manifest says {expected}")
    rows = [(s.solver, s.solved, s.par2) for s in standings(every, LIMIT, by_search_time=True)]
    table(f"{len(runs[AUTO.name])} files, {LIMIT} s each", ("solver", "solved", "PAR-2"), rows)
