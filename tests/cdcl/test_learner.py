import pytest

from dppsz_cli.cdcl import learner as module
from dppsz_cli.cdcl.state import PAUSE_TICKS
from tests.cdcl.support import new_learner
from tests.support import ENDLESS

pytestmark = pytest.mark.kernels


@pytest.mark.slow
def test_upkeep_pauses_however_far_apart_the_reductions_are(monkeypatch):
    monkeypatch.setattr(module, "_REDUCE_INTERVAL", 15_000)
    learner, steps = new_learner(ENDLESS), []
    while learner.counters.conflicts < 15_100:
        before = learner.ticks
        learner.advance(before + PAUSE_TICKS)
        steps.append(learner.ticks - before)
    assert learner.ticks > 50 * PAUSE_TICKS and max(steps) < 3 * PAUSE_TICKS
