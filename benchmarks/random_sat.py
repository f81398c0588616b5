"""Random k-SAT: `guided` beside look-ahead solvers and Kissat, and `walk`."""

from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean

import numpy as np

from benchmarks.common import (
    AUTO,
    GUIDED,
    Setting,
    race,
    random_files,
    ratio,
    searched,
    table,
    winner,
)
from dppsz_cli.study.contest import SAT, UNSAT, Attempt, Contestant

# The length of the clauses, the variables, and the clauses for each variable.
_SMALL = (3, 300, 4.3), (4, 100, 10.1), (5, 60, 21.6)
_LARGE = (3, 400, 4.3), (4, 125, 10.1), (5, 75, 21.6)


def mean_search(runs: Sequence[Attempt]) -> float:
    return geometric_mean(map(searched, runs))


def fitted_base(sizes: Sequence[int], costs: Sequence[float]) -> float:
    """The factor by which the cost grows with each variable, by least squares."""
    return float(np.exp(np.polyfit(sizes, np.log(costs), 1)[0]))


def headline(setting: Setting) -> None:
    """Kissat would need hours for the larger formulas, and sits them out."""

    def row(family: str, files: Sequence[Path], field: Sequence[Contestant]) -> list[object]:
        runs = race("headline", files, field, 600).values()
        if not all(run.is_solved for own in runs for run in own):
            raise SystemExit(f"{family}: a formula was left open")
        return [family, *(geometric_mean(run.seconds for run in own) for own in runs)]

    def families(shapes: Sequence[tuple[int, int, float]]) -> dict[str, list[Path]]:
        return {
            f"k = {k}, n = {n}, ratio {density}": random_files(k, n, density, UNSAT, 5)
            for k, n, density in shapes
        }

    satlib = {"SATLIB uuf250": setting.files("corpus/uuf250-1065/*.cnf")[:5]}
    field = [GUIDED, AUTO, *setting.peers]
    for chosen, solvers in (
        (satlib | families(_SMALL), [*field, setting.kissat]),
        (families(_LARGE), field),
    ):
        rows = (row(family, files, solvers) for family, files in chosen.items() if files)
        table("Whole process, mean seconds", ("formulas", *(s.name for s in solvers)), rows)


def growth(setting: Setting) -> None:
    sizes, rows = (250, 300, 350, 400), []
    for status in (UNSAT, SAT):
        families = (random_files(3, n, 4.27, status, 5) for n in sizes)
        seconds = [mean_search(race("growth", files, [GUIDED])[GUIDED.name]) for files in families]
        rows.append((status, *seconds, f"{fitted_base(sizes, seconds):.3f}"))
    table(
        "guided on 3-SAT at ratio 4.27, search seconds",
        ("status", *map(str, sizes), "growth per variable"),
        rows,
    )


def satisfiable(setting: Setting) -> None:
    walk = Contestant.engine("walk")
    alone = race("walk", setting.manifest("satisfiable"), [walk])[walk.name]
    answered = [Path(run.file) for run in alone if run.is_solved]
    runs = race("satisfiable", answered, [AUTO])[AUTO.name]
    won = [run for run in runs if winner(run) == "walk"]
    row = len(alone), len(runs), sum(run.is_solved for run in runs), *ratio(won, alone, 1)
    headings = (
        "files",
        "walk answers",
        "auto, of those",
        "walk wins in over 1 s",
        "auto ÷ walk",
        "worst",
    )
    table("Search time", headings, [row])
