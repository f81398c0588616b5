"""`guided` on random k-SAT, beside look-ahead solvers and Kissat; and `walk`."""

from collections.abc import Sequence
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np

from benchmarks.common import (
    AUTO,
    DPPSZ,
    GUIDED,
    Setting,
    measure_within,
    race,
    random_files,
    table,
    two_at_once,
)
from dppsz_cli.study.contest import UNSAT, Contestant

# The length of the clauses, the variables, and the clauses for each variable.
_SMALL = (3, 300, 4.3), (4, 100, 10.1), (5, 60, 21.6)
_LARGE = (3, 400, 4.3), (4, 125, 10.1), (5, 75, 21.6)
_WALKED, _WALK_LIMIT = ("noL-11-20", "Ptn-7824-b18", "rbsat-v760c43649gyes5"), 20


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


def walked(setting: Setting) -> None:
    """Structured files with a model that local search finds: the median of five seeds."""

    def row(file: Path) -> tuple[object, ...]:
        commands = ((DPPSZ, "solve", file, "--seed", seed) for seed in range(5))
        ours = median(measure_within(_WALK_LIMIT, command, {}).seconds for command in commands)
        theirs = measure_within(_WALK_LIMIT, setting.kissat_on(file), {})
        return file.name[:32], ours, theirs.seconds_within(_WALK_LIMIT)

    table("Seconds", ("file", "auto", "Kissat"), two_at_once(row, setting.named(_WALKED)))
