"""Search for the constants of `guided`: python -m benchmarks.tune K N SECONDS.

An evolution strategy lowers the ticks spent on unsatisfiable random formulas. It uses seeds from
1000 up, which no benchmark does, and never the corpus.
"""

import time
from itertools import count, islice

import click
import numpy as np

from dppsz_cli.engines.guided import GuidedWalker
from dppsz_cli.engines.guided.tuning import TUNINGS, Tuning, root_gain
from dppsz_cli.formula import Cnf, Formula, normalize
from dppsz_cli.goal import Goal
from dppsz_cli.lanes.cubes import Cubes
from dppsz_cli.lanes.strategy import Outcome, Walk
from dppsz_cli.study.generators import random_formula, threshold

STEP = Tuning(0.012, 12, 0.5, 3, 7, 0.06, 5, 0.25, 0.05, 1.5, 0.07, 5, 0.4)
LEAST = Tuning(1.1, 10, 1, 1, 20, 1, 0, 0, 0, 0, 0, 0, 0)
FORMULAS, FORMULAS_A_ROUND, PAIRS, PARENTS = 24, 3, 8, 5


def walk(cnf: Cnf, tuning: Tuning) -> Outcome:
    root = Cubes.root(root_gain(cnf, tuning))
    return GuidedWalker(cnf, Goal(), tuning).walk(Walk(root, ticks=2**31))


def mean_ticks(formulas: list[Cnf], tuning: Tuning) -> float:
    return float(np.exp(np.mean([np.log(walk(cnf, tuning).ticks) for cnf in formulas])))


def tune(start: Tuning, k: int, n: int, seconds: float) -> Tuning:
    drawn = (random_formula(k, n, 1.01 * threshold(k), seed).tolist() for seed in count(1000))
    cnfs = (normalize(Formula.from_clauses(clauses)) for clauses in drawn)
    formulas = list(islice((c for c in cnfs if not len(walk(c, start).assignments)), FORMULAS))
    mean, step, least = np.array([start, STEP, LEAST])
    weights = np.log((PARENTS + 0.5) / np.arange(1, PARENTS + 1))
    random, deadline = np.random.default_rng(0), time.monotonic() + seconds
    while (left := (deadline - time.monotonic()) / seconds) > 0:
        moves = random.standard_normal((PAIRS, len(mean))) * step * (0.3 + 0.7 * left)
        trials = np.maximum(mean + np.vstack([moves, -moves]), least)
        sample = [formulas[at] for at in random.choice(FORMULAS, FORMULAS_A_ROUND, replace=False)]
        ranking = np.argsort([mean_ticks(sample, Tuning._make(trial)) for trial in trials])
        mean = np.average(trials[ranking[:PARENTS]], axis=0, weights=weights)
    tuned = Tuning._make(mean.round(2).tolist())
    print(f"ticks: {mean_ticks(formulas, start):,.0f} -> {mean_ticks(formulas, tuned):,.0f}")
    return tuned


@click.command()
@click.argument("k", type=click.Choice(list(map(str, TUNINGS))))
@click.argument("n", type=int)
@click.argument("seconds", type=float)
def main(k: str, n: int, seconds: float) -> None:
    print(tune(TUNINGS[int(k)], int(k), n, seconds))


if __name__ == "__main__":
    main()
