"""Counting the solutions on the bit-sliced tree, and drawing some uniformly on the way."""

from contextlib import closing
from dataclasses import dataclass

import numpy as np

from dppsz_cli.engines.problem import Problem
from dppsz_cli.formula import FREE, TRUE, Cnf
from dppsz_cli.goal import Goal
from dppsz_cli.jit import Array
from dppsz_cli.jit.clock import Stopwatch
from dppsz_cli.schedule.driver import drive
from dppsz_cli.schedule.runners import Runner
from dppsz_cli.schedule.team import Team
from dppsz_cli.tasks.count import count
from dppsz_cli.tasks.run.options import Options
from dppsz_cli.tasks.run.state import Run

_LANES_AT_ONCE = 4096


@dataclass(frozen=True)
class Census:
    solutions: int
    is_exact: bool
    samples: Array  # uniform among the solutions that were counted


def take_census(cnf: Cnf, seconds: float, samples: int, random: np.random.Generator) -> Census:
    team = Team(Problem(cnf, tau=1, goal=Goal(wanted=_LANES_AT_ONCE)), ["guided"])
    team.engine("guided")
    tree, stopwatch = team.trees["guided"], Stopwatch()
    drawn, total = np.zeros((samples, cnf.variables), np.int8), 0
    with closing(drive(team, Runner(lambda: stopwatch.seconds > seconds))) as steps:
        for _ in steps:
            if tree.found:
                lanes = np.array([tree.found.popleft() for _ in range(len(tree.found))])
                free = (lanes == FREE).sum(axis=1)
                found = sum(int(many) << size for size, many in enumerate(np.bincount(free)))
                total += found
                # Each sample moves to this batch with the batch's share of all solutions so far.
                moves = random.random(samples) < found / total
                weights = np.exp2(free - free.max())
                picks = random.choice(len(lanes), int(moves.sum()), p=weights / weights.sum())
                drawn[moves] = lanes[picks]
    values = np.where(drawn == FREE, random.random(drawn.shape) < 0.5, drawn == TRUE)
    return Census(total, team.winner is not None, values[: samples * bool(total)])


def count_under(cnf: Cnf, literals: list[int], seconds: float) -> int | None:
    """S(F_a), over the variables of F."""
    formula = cnf.as_formula()
    models = count(formula, Run(Options(assume=literals, time=max(seconds, 0)))).count
    return None if models is None else int(models) >> formula.variables - cnf.variables
