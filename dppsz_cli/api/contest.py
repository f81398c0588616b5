"""Giving a long call of a session to all of `auto`."""

from contextlib import closing
from typing import NamedTuple

import numpy as np

from dppsz_cli.cdcl.incremental.learner import IncrementalLearner
from dppsz_cli.engines.engine import Sequential
from dppsz_cli.engines.learn.search import LearningSearch
from dppsz_cli.engines.problem import Problem, is_uniform
from dppsz_cli.engines.table import CHOICES, auto_engines
from dppsz_cli.formats.proofs.held import HeldProof
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.formula import Formula, normalize
from dppsz_cli.goal import Goal
from dppsz_cli.jit import Array
from dppsz_cli.paper.bounds import default_tau
from dppsz_cli.schedule.driver import drive
from dppsz_cli.schedule.runners import Runner
from dppsz_cli.schedule.team import Team
from dppsz_cli.tasks.run.models import declared_values


class Outcome(NamedTuple):
    winner: str | None
    values: Array | None  # item i is variable i + 1
    other_ticks: int  # those that were not the learner's
    proof: HeldProof | None  # what the other engines wrote


def has_uniform_clauses(numbers: Array) -> bool:
    return is_uniform(np.diff((numbers == 0).nonzero()[0], prepend=-1) - 1)


def formula_of(numbers: Array, variables: int, assumptions: Array) -> Formula:
    """Each clause ends with a 0. The assumptions become unit clauses."""
    ends = (numbers == 0).nonzero()[0]
    starts = np.append(0, ends - np.arange(len(ends))).astype(np.uint32)
    return Formula(variables, numbers[numbers != 0], starts).assuming(tuple(assumptions.tolist()))


def contest(
    formula: Formula, learner: IncrementalLearner, halted: Halted, ticks: int | None
) -> Outcome:
    """The learner goes on as the engine `learn`.

    It takes one thread: how far the learner comes must not depend on when another answers.
    """
    cnf, proof = normalize(formula), learner.proof and HeldProof()
    problem = Problem(
        cnf,
        default_tau(cnf.variables),
        learner.seed,
        goal=Goal(proof=proof),
        is_auto=cnf.clauses > 0,
    )
    # The helpers would reformulate the formula, and that of a session may yet grow.
    names = (
        [name for name in auto_engines(problem) if name in CHOICES] if cnf.clauses else ["learn"]
    )
    team = Team(problem, names)
    team.enlist("learn", Sequential(lambda: LearningSearch(problem, learner)))
    with closing(drive(team, Runner(halted), ticks)) as steps:
        answer = next(filter(None, steps), None)
    winner, values = (
        (team.winner, declared_values(formula, cnf, answer)) if answer else (None, None)
    )
    return Outcome(winner, values, team.ticks - team.ticks_of("learn"), proof)
