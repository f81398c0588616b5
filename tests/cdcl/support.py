"""A search on a few clauses, without simplification, whose steps a test can read."""

import numpy as np

from dppsz_cli.cdcl.learner import Learner
from dppsz_cli.cdcl.reduce import list_clauses
from dppsz_cli.cdcl.transfer import export
from tests.support import cnf_of


def new_learner(clauses):
    return Learner(cnf_of(clauses), None)


def after_one_conflict(clauses, decisions):
    learner, literals = new_learner(clauses), cnf_of(clauses).from_dimacs(np.array(decisions))
    solver, counters = learner.solver, learner.counters
    solver.trail.assumptions[: len(literals)] = literals
    counters.assumptions, counters.conflict_limit = len(literals), 1
    learner.advance(10**6)
    assert counters.conflicts == 1
    return learner


def first_lemma(clauses, decisions):
    solver = after_one_conflict(clauses, decisions).solver
    learned = solver.analysis.learned[: solver.counters.learned_size]
    return set(cnf_of(clauses).to_dimacs(learned).tolist())


def clauses_of(learner):
    """Its units, binary clauses and long ones."""
    return [set(c) for c in export(learner.solver, list_clauses(learner.solver)).cnf.as_formula()]
