"""Techniques pay as they go."""

import dppsz_cli
from dppsz_cli.simplify import rounds
from tests.simplify.support import simplify
from tests.support import random_ksat


def count_calls(monkeypatch, name):
    calls, technique = [], getattr(rounds, name)
    monkeypatch.setattr(rounds, name, lambda *given: calls.append(0) or technique(*given))
    return calls


def test_a_technique_that_finds_nothing_waits_ever_longer(monkeypatch):
    calls = count_calls(monkeypatch, "sweep")
    simplify(random_ksat(5, 60, 500, 0), ["sweep"], times=13)
    assert len(calls) == 4  # in the rounds 1, 3, 6 and 11


def test_a_short_search_pays_only_for_the_opening(monkeypatch):
    costly = [count_calls(monkeypatch, name) for name in ("sweep", "eliminate", "factor")]
    result = dppsz_cli.solve(random_ksat(3, 120, 520, 0), engine="learn")
    assert result.statistics["simplifications"] == 1 and not any(costly)
