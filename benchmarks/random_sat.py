"""`guided` on hard random k-SAT, beside clause-learning solvers."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, geometric_mean

import numpy as np

from benchmarks.common import (
    CADICAL,
    GUIDED,
    KISSAT,
    MINISAT,
    RESULTS,
    Setting,
    generated,
    race,
    random_files,
    searched,
    table,
)
from dppsz_cli.study.contest import SAT, UNSAT, Contestant, Run
from dppsz_cli.study.generators import threshold
from dppsz_cli.study.plots import panels, use_log_scale


def mean_search(runs: Sequence[Run]) -> float:
    return geometric_mean(map(searched, runs))


def fitted_base(sizes: Sequence[int], costs: Sequence[float]) -> float:
    """The factor by which the cost grows with each variable, by least squares."""
    return float(np.exp(np.polyfit(sizes, np.log(costs), 1)[0]))


def compare(
    name: str, families: dict[str, list[Path]], peers: Sequence[Contestant], limit: float
) -> None:
    rows = []
    for number, (family, files) in enumerate(families.items()):
        runs = race(f"{name}-{number}", files, [GUIDED, *peers], limit) if files else {}
        for solver, own in runs.items():
            solved, whole = sum(r.is_solved for r in own), geometric_mean(r.seconds for r in own)
            ratio = mean_search(own) / mean_search(runs[GUIDED.name])
            rows.append((family, solver, f"{solved}/{len(own)}", mean_search(own), whole, ratio))
    headings = ("formulas", "solver", "solved", "search s", "process s", "search ÷ guided's")
    table("Geometric means", headings, rows)


def headline(setting: Setting) -> None:
    families = {"SATLIB uuf250": setting.files("uuf250-1065/*.cnf")[:5]}
    for k, n, ratio in ((3, 300, 4.3), (4, 100, 10.1), (5, 60, 21.6)):
        families[f"k = {k}, n = {n}, ratio {ratio}"] = random_files(k, n, ratio, UNSAT, 5)
    compare("headline", families, [KISSAT, *setting.peers], 600)


def goal(setting: Setting) -> None:
    families = {"k = 3, n = 350, ratio 4.3": random_files(3, 350, 4.3, UNSAT, 5)}
    compare("goal", families, [KISSAT, *setting.peers], 3600)


def unique(setting: Setting) -> None:
    families = {
        f"unique, k = {k}, n = {n}": [generated("unique", k, n, threshold(k), s) for s in range(5)]
        for k, n in ((3, 200), (4, 70))
    }
    compare("unique", families, [KISSAT, CADICAL, MINISAT, *setting.peers], 60)


def growth(setting: Setting) -> None:
    peers, rows = [KISSAT, CADICAL, MINISAT, *setting.peers], []
    with panels(RESULTS / "growth.svg", 2) as both:
        for axes, status in zip(both, (UNSAT, SAT), strict=True):
            curves: dict[str, dict[int, float]] = {}
            for n in (150, 175, 200, 225, 250, 300, 350, 400):
                field = [GUIDED, *peers] if n <= 225 else [GUIDED]
                files = random_files(3, n, 4.27, status, 5)
                for solver, runs in race(f"growth-{status}-{n}", files, field, 60).items():
                    curves.setdefault(solver, {})[n] = mean_search(runs)
            for solver, curve in curves.items():
                axes.plot(list(curve), list(curve.values()), marker="o", label=solver[:30])
                # Below 250 variables, guided's time is mostly setting up.
                sizes = [n for n in curve if n >= 250] or list(curve)
                base = fitted_base(sizes, [curve[n] for n in sizes])
                rows.append((status, solver, curve[225], f"{sizes[0]}–{sizes[-1]}", f"{base:.4f}"))
            axes.set(xlabel="variables", ylabel="search seconds", title=status.capitalize())
            use_log_scale(axes)
            axes.legend()
    headings = ("status", "solver", "search s at n = 225", "fitted on n", "growth per variable")
    table("3-SAT at ratio 4.27, five formulas a size", headings, rows)


def satisfiable(setting: Setting) -> None:
    rows = []
    for k, n in ((3, 300), (4, 110), (5, 65)):
        means = []
        for status, how_many in ((SAT, 24), (UNSAT, 8)):
            files = random_files(k, n, threshold(k), status, how_many)
            runs = race(f"satisfiable-{k}-{status}", files, [GUIDED], 60)[GUIDED.name]
            means.append(fmean(map(searched, runs)))
        rows.append((f"k = {k}, n = {n}", *means, means[0] / means[1]))
    headings = ("at the threshold", "24 satisfiable", "8 unsatisfiable", "ratio")
    table("Mean search seconds of guided", headings, rows)
