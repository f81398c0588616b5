import pytest

from dppsz_cli.cdcl import learner as module
from tests.cdcl.support import new_learner
from tests.support import pigeonhole

pytestmark = pytest.mark.kernels


def test_vivification_keeps_its_share_when_reductions_are_far_apart(monkeypatch):
    budgets, interval = [], 10**6
    monkeypatch.setattr(module, "_VIVIFY_INTERVAL", interval)
    monkeypatch.setattr(module, "_REDUCE_INTERVAL", 10**9)
    monkeypatch.setattr(module, "vivify", lambda solver, limits, ticks: budgets.append(ticks))
    learner = new_learner(pigeonhole(10))
    while learner.ticks < 20 * interval:
        learner.advance(20 * interval)
    assert sum(budgets) > learner.ticks / 6 and max(budgets) < interval / 4
