"""The engine `dppsz`: its greedy order on random formulas, and its gate program on circuits."""

from pathlib import Path
from statistics import geometric_mean

from benchmarks.common import (
    AUTO,
    DPPSZ,
    RESULTS,
    Setting,
    measure,
    race,
    searched,
    seconds_of,
    shuffled,
    table,
    winner,
)
from dppsz_cli.study.contest import Contestant


def commutativity(bits: int) -> Path:
    path = RESULTS / f"commutativity-{bits}.cnf"
    path.write_bytes(measure(DPPSZ, "generate", "commutativity", "-n", bits).output)
    return shuffled(path)


def greedy(setting: Setting) -> None:
    rows = []
    for family in ("uuf200", "uf250", "uuf250"):
        files = setting.files(f"corpus/{family}-*/*.cnf")
        field = [Contestant.engine("dppsz"), setting.kissat] if files else []
        for solver, runs in race(family, files, field).items():
            seconds = [*map(searched, runs)]
            rows.append((family, len(files), solver, geometric_mean(seconds), max(seconds)))
    table("Search seconds", ("files", "number", "solver", "geometric mean", "worst"), rows)


def circuits(setting: Setting) -> None:
    files = setting.files(
        *(f"application/*/{name}*" for name in ("llbmc-magic", "mdp-28-14", "gss-13")),
        *(f"corpus/*/{name}*" for name in ("eq.atree.braun.9", "smulo016")),
    )
    field = [AUTO, setting.kissat]
    if setting.baseline:
        before = Contestant("baseline", (setting.baseline, "solve"))
        runs = race("baseline", [f for f in files if "smulo" in f.name], [AUTO, before], at_once=1)
        table(
            "smulo016", [*runs], zip(*(map(seconds_of, own) for own in runs.values()), strict=True)
        )
    pairs = zip(*race("circuits", [commutativity(13), *files], field).values(), strict=True)
    rows = [
        (
            Path(ours.file).name,
            winner(ours),
            seconds_of(ours),
            seconds_of(theirs),
            searched(theirs) / searched(ours),
        )
        for ours, theirs in pairs
    ]
    table("Search seconds", ("file", "engine", "auto", "Kissat", "ratio"), rows)
