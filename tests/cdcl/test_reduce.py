import numpy as np
import pytest

import dppsz_cli
from dppsz_cli.cdcl import learner as learner_module
from dppsz_cli.cdcl import modes
from dppsz_cli.cdcl.clauses import new_tag
from dppsz_cli.cdcl.reduce import Tiers, list_clauses, reduce, tiers
from dppsz_cli.cdcl.state import GLUE_SHIFT, IRREDUNDANT, TAG
from tests.cdcl.support import new_learner
from tests.support import ENDLESS, first_ksat, random_ksat

pytestmark = pytest.mark.kernels


def glues_after(reductions, glues):
    """Of clauses that were just used, and are not used again."""
    solver = new_learner(random_ksat(4, 50, len(glues), 1)).solver
    solver.database.arena[list_clauses(solver) + TAG] = [new_tag(glue) for glue in glues]
    for _ in range(reductions):
        reduce(solver, Tiers(2, 6))
    return (solver.database.arena[list_clauses(solver) + TAG] >> GLUE_SHIFT).tolist()


def test_the_clauses_of_most_glue_go_first():
    left = glues_after(1, range(7, 47))
    assert 0 < len(left) <= 20 and left == list(range(7, 7 + len(left)))


def test_each_tier_stays_unused_for_its_own_time_and_the_formula_for_good():
    glues = [IRREDUNDANT, 2, 6] * 40
    assert glues_after(2, glues) == glues
    assert glues_after(8, glues).count(2) == 40 and glues_after(8, glues).count(6) <= 1
    assert glues_after(50, glues).count(IRREDUNDANT) == 40 and glues_after(50, glues).count(2) <= 1


def test_the_tiers_follow_the_uses():
    solver = new_learner([[1, 2, 3]]).solver
    solver.analysis.uses[:11] = np.array([0, 0, 10, 10, 35, 10, 10, 10, 10, 0, 5])
    assert tiers(solver) == (4, 8)


def test_a_search_reduces_its_clauses(monkeypatch):
    sizes = []

    def watched(solver, limits):
        reduce(solver, limits)
        sizes.append(len(list_clauses(solver)))

    monkeypatch.setattr(learner_module, "reduce", watched)
    found = dppsz_cli.solve(first_ksat(False, 3, 200, 870), engine="learn")
    assert max(sizes) < found.statistics["conflicts"] / 2


def test_only_the_focused_mode_sets_the_tiers(monkeypatch):
    monkeypatch.setattr(modes, "_FIRST_INTERVAL", 2**24)
    learner, growth = new_learner(ENDLESS), {False: 0, True: 0}
    while learner.ticks < 2**28:
        is_stable, before = learner.counters.stable, learner.solver.analysis.uses.sum()
        learner.advance(2**28)
        growth[is_stable] += 1 + learner.solver.analysis.uses.sum() - before
    assert 0 < growth[True] < 100 < growth[False]
