"""The figures of docs/experiments.md."""

from pathlib import Path
from statistics import fmean, geometric_mean

import numpy as np

import dppsz_cli
from benchmarks.common import DPPSZ, RESULTS, Setting, generated, measure, table
from benchmarks.random_sat import fitted_base
from dppsz_cli.engines.dppsz.numbering import greedy
from dppsz_cli.engines.dppsz.ordered import OrderedStrategy
from dppsz_cli.formats.formulas.dimacs import read_formula
from dppsz_cli.formula import normalize
from dppsz_cli.goal import DECIDING
from dppsz_cli.lanes.cubes import Cubes
from dppsz_cli.lanes.strategy import Walk
from dppsz_cli.paper.bounds import lambda_k
from dppsz_cli.study.generators import threshold
from dppsz_cli.study.plots import panels, use_log_scale

MOST_TAU = 8
SIZES = {
    "ppsz": (20, 30, 40, 50, 60),
    "first order, file": (100, 115, 130, 145, 160),
    "first order, greedy": (160, 180, 200, 220, 240),
    "guided": (160, 180, 200, 220, 240),
}


def unique_files(k: int, n: int, how_many: int) -> list[Path]:
    return [generated("unique", k, n, threshold(k), seed) for seed in range(how_many)]


def orders(setting: Setting) -> None:
    with panels(RESULTS / "orders.svg", 2) as both:
        for axes, (k, n) in zip(both, ((3, 100), (4, 50)), strict=True):
            command = (DPPSZ, "analyze", "--json", "--tau", MOST_TAU)
            found = [measure(*command, file).result["guesses"] for file in unique_files(k, n, 4)]
            rows = []
            for same_tau in zip(*found, strict=True):
                kinds = [[row[kind] for row in same_tau] for kind in ("hash", "uniform")]
                shares = [fmean(d["mean"] for d in kind) / n for kind in kinds]
                variance = sum(d["deviation"] ** 2 / d["orders"] for kind in kinds for d in kind)
                error = float(np.sqrt(variance)) / len(same_tau) / n
                bound = same_tau[0]["finite_bound"] / n
                rows.append((same_tau[0]["tau"], *shares, f"{error:.3f}", bound))
            headings = ("τ", "hash orders", "uniform orders", "error of the difference", "q / n")
            table(f"Share guessed on unique {k}-SAT, n = {n}", headings, rows)
            taus, hashed, uniform, _, bounds = zip(*rows, strict=True)
            axes.plot(taus, hashed, "o-", label="hash orders")
            axes.plot(taus, uniform, "x--", label="uniform orders")
            axes.plot(taus, bounds, "k_--", label="finite bound q / n")
            axes.axhline(1 - lambda_k(k), color="grey", ls=":", label="1 − λ")
            axes.set(xlabel="τ", ylabel="share guessed", ylim=(0, 1.05))
            axes.set_title(f"Unique {k}-SAT, n = {n}")
            axes.legend(loc="lower left")


def _ticks(file: Path, engine: str) -> int:
    """A first order's tree is walked alone: in `dppsz`, choosing it would hide its growth."""
    if not engine.startswith("first order"):
        return dppsz_cli.solve(file, engine=engine).ticks
    cnf = normalize(read_formula(file, print))
    strategy = OrderedStrategy(cnf, DECIDING, greedy(cnf) if "greedy" in engine else None)
    return strategy.walk(Walk(Cubes.root(0), 2**62)).ticks


def exponents(setting: Setting) -> None:
    rows = []
    with panels(RESULTS / "exponents.svg", 1) as (axes,):
        for engine, sizes in SIZES.items():
            ticks = [
                geometric_mean(_ticks(f, engine) for f in unique_files(3, n, 20)) for n in sizes
            ]
            base = fitted_base(sizes, ticks)
            rows.append((engine, f"{sizes[0]}–{sizes[-1]}", round(ticks[-1]), f"{base:.3f}"))
            axes.plot(sizes, ticks, marker="o", label=f"{engine}: {base:.3f}")
        slope = np.array([20, 55])
        axes.plot(
            slope, 1e5 * 2 ** ((1 - lambda_k(3)) * (slope - 20)), "k:", label="slope of 1.307"
        )
        axes.set(xlabel="variables", ylabel="ticks to the solution", title="Unique 3-SAT")
        use_log_scale(axes)
        axes.legend()
    headings = ("engine", "n", "ticks at the largest", "growth per variable")
    table("Geometric means over 20 formulas a size", headings, rows)


def rounds(setting: Setting) -> None:
    """Of the satisfiable formulas on which the rounds get to start, how many they answer."""
    files = [*setting.files("corpus/uf2[05]0-*/*.cnf"), *unique_files(3, 230, 20)]
    found = [dppsz_cli.solve(file, engine="dppsz") for file in files]
    started = [result for result in found if result.ticks > 2**27]
    answered = sum(result.statistics["answered_by"] == "round" for result in started)
    table(
        "dppsz",
        ("formulas", "with rounds", "answered by one"),
        [(len(found), len(started), answered)],
    )
