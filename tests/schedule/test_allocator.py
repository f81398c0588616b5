"""From outlooks to ticks. No engine runs, but for a toy."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import dppsz_cli
from dppsz_cli.engines.engine import Search, Sequential
from dppsz_cli.engines.outlook import ON_TRIAL, STALLED, ending, promising
from dppsz_cli.engines.slices import Progress
from dppsz_cli.engines.table import ENGINE_TABLE, Row, Setup
from dppsz_cli.schedule.allocator import Allocator, Claim
from tests.support import ENDLESS, ROOT

EPOCH = 2**24
OUTLOOKS = st.one_of(
    st.sampled_from([STALLED, ON_TRIAL]),
    st.floats(0.01, 10).map(promising),
    st.builds(ending, st.floats(1, 2**40), st.floats(0, 2**40), st.floats(2, 10), st.booleans()),
)


def history(claims, epochs=400, step=lambda name: 1):
    """Each engine's ticks after each epoch. It works in steps that cannot be cut short."""
    allocator, ticks = Allocator(), dict.fromkeys(claims, 0)
    for _ in range(epochs):
        now = {name: claim._replace(ticks=ticks[name]) for name, claim in claims.items()}
        for name, budget in allocator.budgets(now, sum(ticks.values()), EPOCH).items():
            ticks[name] += math.ceil(budget / step(name)) * step(name)
        yield dict(ticks)


def shares(step=lambda name: 1, **outlooks):
    *_, ticks = history({name: Claim(outlook) for name, outlook in outlooks.items()}, step=step)
    return {name: own / sum(ticks.values()) for name, own in ticks.items()}


@given(st.lists(OUTLOOKS, min_size=2, max_size=6))
def test_a_floor_holds_after_every_epoch_and_nobody_starves(outlooks):
    claims = {str(n): Claim(outlook, floor=(n == 0) / 32) for n, outlook in enumerate(outlooks)}
    for ticks in history(claims, 30):
        assert 32 * ticks["0"] >= sum(ticks.values())
    assert all(ticks.values())


def test_the_promising_divide_by_credit_what_the_tokens_leave():
    found = shares(a=promising(3), b=promising(), c=ON_TRIAL, d=STALLED)
    assert found["a"] == pytest.approx(3 * found["b"], rel=0.02) and found["a"] > 0.7
    assert found["b"] > 5 * found["c"] > 25 * found["d"]


def test_an_engine_alone_has_every_tick():
    assert Allocator().budgets({"a": Claim(STALLED)}, 0, EPOCH) == {"a": EPOCH}


@pytest.mark.parametrize(("is_sure", "later"), [(True, 0.96), (False, 0.5)])
def test_the_others_go_first_and_then_the_one_that_is_ending(is_sure, later):
    outlook = ending(200 * EPOCH, 200 * EPOCH, 10, is_sure)
    ticks = list(history({"tree": Claim(outlook), "other": Claim(promising())}, 120))
    assert ticks[15]["tree"] < ticks[15]["other"] / 20
    gained = {name: ticks[-1][name] - ticks[30][name] for name in ticks[0]}
    assert gained["tree"] / sum(gained.values()) == pytest.approx(later, abs=0.03)


def test_of_two_that_are_ending_the_nearer_leads():
    found = shares(far=ending(2, 2, 2, True), near=ending(3, 1, 2, True), other=promising())
    assert found["near"] > 0.9


def test_an_engine_that_overruns_sits_out():
    found = shares(lambda name: 8 * EPOCH if name == "a" else 1, a=promising(), b=promising(9))
    assert found["a"] < 0.15


def test_only_an_engine_with_a_large_share_shortens_the_epoch():
    def budgets(outlook):
        claims = {"a": Claim(outlook, longest_turn=1000), "b": Claim(promising())}
        return Allocator().budgets(claims, 0, EPOCH)

    assert budgets(promising()) == {"a": 1000, "b": 1000}
    assert budgets(ON_TRIAL)["a"] == 1000 and budgets(ON_TRIAL)["b"] > 0.9 * EPOCH


def test_the_scheduler_names_no_engine():
    code = "".join(path.read_text() for path in (ROOT / "dppsz_cli/schedule").glob("*.py"))
    assert [name for name in ENGINE_TABLE if f'"{name}"' in code or f"engines.{name}" in code] == []


class Toy(Search):
    """It spends its ticks, and is hopeful for a while."""

    ticks, statistics, progress = 0, {}, Progress()

    def advance(self, until):
        self.ticks = until

    @property
    def outlook(self):
        return promising(100) if self.ticks < 2**27 else STALLED


def start(problem, formulas):
    return Sequential(Toy)


@pytest.mark.slow
def test_a_new_engine_is_one_package_and_one_row(monkeypatch):
    monkeypatch.setitem(ENGINE_TABLE, "toy", Row(__name__, "steps", reads={"input": Setup(2**20)}))
    early, hopeful, late = (dppsz_cli.solve(ENDLESS, ticks=2**n) for n in (25, 28, 30))
    assert early.shares["toy"] == 0 and hopeful.shares["toy"] > 1 / 3
    assert late.shares["toy"] * late.ticks < 2**28 and late.shares["dppsz"] >= 1 / 32


def test_a_rival_with_little_hope_is_not_waited_for():
    def share(hope):
        claims = {
            "tree": Claim(ending(16_000, 16_000, 2, True)),
            "search": Claim(promising()._replace(hope=hope), ticks=1000),
        }
        return Allocator().budgets(claims, 1000, 1000)["tree"] / 1000

    assert share(1) < 0.1 and share(1 / 16) > 0.9
