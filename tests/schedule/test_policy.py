"""A test for each row of the table in docs/engines.md. No engine runs."""

import math
from dataclasses import replace

import pytest

from dppsz_cli.engines.engine import Progress
from dppsz_cli.schedule.evidence import Evidence, RivalEvidence, SweepEvidence, TreeEvidence
from dppsz_cli.schedule.policy import (
    counting_shares,
    is_for_trees,
    is_walk_over,
    owed_to_dppsz,
    shares,
    with_sweep,
)

EPOCH = 2**28
LEARNING = RivalEvidence(2**30, Progress(10_000, tier1_clauses=900))
GROPING = RivalEvidence(2**30, Progress(10_000, tier1_clauses=5))
CLOSE = RivalEvidence(2**29, Progress(10**7, fewest_falsified=2))
STALLED = RivalEvidence(2**29, Progress(10**7, fewest_falsified=40))
RANDOM = Evidence(1000, 10_000, True, True, GROPING, CLOSE, TreeEvidence(), TreeEvidence())
STRUCTURED = replace(RANDOM, is_uniform=False, learn=LEARNING)


def divided(evidence, **changes):
    result = shares(replace(evidence, **changes), EPOCH)
    assert sum(result.values()) == pytest.approx(1, abs=1 / 32)
    return result


def test_dppsz_always_has_its_floor():
    for evidence in (RANDOM, STRUCTURED):
        assert owed_to_dppsz(evidence, EPOCH) >= (evidence.ticks + EPOCH) / 32
    assert owed_to_dppsz(replace(RANDOM, dppsz=TreeEvidence(ticks=2**30)), EPOCH) == 0


def test_a_tree_without_an_end_in_sight_has_a_token():
    assert divided(RANDOM)["guided"] == divided(STRUCTURED)["guided"] == 1 / 64


@pytest.mark.parametrize(
    ("evidence", "part", "most"), [(RANDOM, 10, 31 / 32), (STRUCTURED, 2, 0.5)]
)
def test_the_rivals_go_first_and_then_the_tree(evidence, part, most):
    spent = evidence.learn.ticks + evidence.walk.ticks
    assert divided(evidence, guided=TreeEvidence(0, 2 * part * spent))["guided"] <= 1 / 4
    assert divided(evidence, guided=TreeEvidence(0, part * spent))["guided"] == most


def test_the_rivals_of_a_gate_program_get_half():
    def share(needed):
        program = TreeEvidence(0, needed, is_gate_program=True)
        return divided(STRUCTURED, dppsz=program, learn=replace(LEARNING, ticks=2**32))["dppsz"]

    assert share(2**33) > 0.95 and share(3 * 2**32) == share(2**35) == 1 / 512
    program, long_run = TreeEvidence(0, 2**36, is_gate_program=True), replace(LEARNING, ticks=2**34)
    assert divided(STRUCTURED, dppsz=program, learn=long_run)["learn"] > 0.95
    assert divided(STRUCTURED, dppsz=TreeEvidence(0, 2**33, is_gate_program=True))["dppsz"] < 0.1


def test_dppsz_leads_if_clearly_cheaper_or_known_to_be():
    guided = TreeEvidence(0, 2**30)
    assert "dppsz" not in divided(RANDOM, guided=guided, dppsz=TreeEvidence(0, 2**28))
    for dppsz in (TreeEvidence(0, 2**26), TreeEvidence(0, 2**29, is_gate_program=True)):
        assert divided(RANDOM, guided=guided, dppsz=dppsz)["dppsz"] > 0.95


def test_an_overrun_tree_is_doubted():
    overrun = TreeEvidence(2**30, 2**30, overrun=4)
    assert divided(RANDOM, guided=overrun)["guided"] == 0.42
    assert divided(STRUCTURED, guided=overrun)["guided"] == 0.1


def test_on_random_formulas_learn_has_a_trial_and_then_a_token():
    assert divided(RANDOM, learn=RivalEvidence())["learn"] > 0.45
    assert divided(RANDOM)["learn"] < 1 / 16
    assert divided(RANDOM, is_scattered=False)["learn"] > 0.45


def test_uniform_formulas_with_structure_favour_learn():
    assert 0.6 < divided(RANDOM, learn=LEARNING)["learn"] < 0.7
    assert divided(RANDOM, learn=LEARNING, walk=STALLED)["learn"] > 0.95


def test_on_mixed_formulas_walk_has_a_trial_and_then_what_it_earns():
    assert divided(STRUCTURED, walk=RivalEvidence())["walk"] > 0.2
    assert 0.09 < divided(STRUCTURED, learn=GROPING)["walk"] <= 0.1
    assert divided(STRUCTURED)["walk"] < 1 / 50
    assert divided(STRUCTURED, learn=GROPING, walk=STALLED)["walk"] < 1 / 50


def test_on_a_long_run_the_engines_without_a_prospect_have_a_twentieth_together():
    learning, groping = (replace(rival, ticks=2**31) for rival in (LEARNING, GROPING))
    tired = replace(CLOSE, ticks=2**30)
    for evidence in (
        replace(STRUCTURED, learn=learning),
        replace(STRUCTURED, learn=groping, walk=tired),
        replace(RANDOM, learn=learning, walk=STALLED),
        replace(RANDOM, is_scattered=False, learn=groping, walk=replace(STALLED, ticks=2**31)),
    ):
        paid = replace(evidence, dppsz=TreeEvidence(evidence.ticks // 27))
        assert divided(paid)["learn"] * (1 - 1 / 28) > 0.95


def test_past_the_size_limit_only_the_rivals_run():
    assert set(divided(STRUCTURED, dppsz=None, guided=None)) == {"learn", "walk"}
    assert owed_to_dppsz(replace(STRUCTURED, dppsz=None), EPOCH) == 0


def test_components_goes_before_a_tree_and_then_has_a_token():
    def share(needed, spent):
        return counting_shares({"guided": TreeEvidence(0, needed)}, spent, EPOCH)["components"]

    assert [share(math.inf, spent) for spent in (0, 2**30)] == [3 / 4, 63 / 64]
    assert [share(6 * 2**31, spent) for spent in (2**30, 2**31)] == [63 / 64, 1 / 64]


def test_on_a_large_structured_formula_walk_starts_late_and_ends_early():
    large = replace(STRUCTURED, is_scattered=False, literals=10**7, dppsz=None, guided=None)
    assert is_walk_over(large) and divided(large)["walk"] == 0 and not is_walk_over(STRUCTURED)
    assert divided(large, learn=GROPING)["walk"] == 0
    assert divided(large, learn=replace(GROPING, ticks=2**33))["walk"] == 1 / 10


def test_a_cluster_goes_to_the_trees_where_they_have_a_prospect():
    def is_for_program(needed):
        return is_for_trees(replace(STRUCTURED, dppsz=TreeEvidence(0, needed, 0, True)), EPOCH)

    assert is_for_trees(RANDOM, EPOCH) and not is_for_trees(STRUCTURED, EPOCH)
    assert is_for_program(2**50) and not is_for_program(2**60)
    assert not is_for_trees(replace(RANDOM, dppsz=None, guided=None), EPOCH)


def sweep_share(sweep, **changes):
    own, others = with_sweep(replace(STRUCTURED, sweep=sweep, **changes), EPOCH)
    return own / (own + others)


def test_sweep_has_a_fiftieth_until_it_finds_something():
    paid = SweepEvidence(STRUCTURED.ticks // 49, wanted=EPOCH)
    assert sweep_share(paid) == pytest.approx(1 / 50, rel=0.01)
    assert sweep_share(replace(paid, earned=2**40)) == pytest.approx(2 / 3)
    assert sweep_share(replace(paid, earned=2**40, wanted=2**24)) == pytest.approx(2 / 3)
    assert sweep_share(replace(paid, earned=2**40, wanted=0)) == 0


def test_a_likely_find_waits_until_the_others_have_had_half_its_cost():
    paid = SweepEvidence(STRUCTURED.ticks // 49, wanted=EPOCH)
    assert sweep_share(replace(paid, ticks_to_find=2 * STRUCTURED.ticks)) == pytest.approx(2 / 3)
    assert sweep_share(replace(paid, ticks_to_find=3 * STRUCTURED.ticks)) < 1 / 40


def test_a_gate_program_that_will_soon_end_leaves_sweep_no_credit():
    earning = SweepEvidence(STRUCTURED.ticks // 49, earned=2**40, wanted=EPOCH)
    assert sweep_share(earning, circuit=TreeEvidence(0, 2**30, is_gate_program=True)) < 1 / 40


def test_the_simplified_circuit_leads_only_if_it_is_clearly_cheaper_and_near():
    near, far = (TreeEvidence(0, ticks, is_gate_program=True) for ticks in (2**30, 2**50))
    assert divided(STRUCTURED, circuit=near)["circuit"] > 0.9
    assert "circuit" not in divided(STRUCTURED, circuit=far)
    assert "circuit" not in divided(STRUCTURED, circuit=near, dppsz=near)
    assert is_for_trees(replace(STRUCTURED, circuit=far), EPOCH)


def test_a_walk_that_is_getting_closer_has_more_where_few_variables_are_gates():
    def part(fewest, left, is_improving=True, ticks=2**27, learn=LEARNING):
        walk = RivalEvidence(
            ticks, Progress(10**7, fewest_falsified=fewest, is_improving=is_improving)
        )
        return divided(STRUCTURED, walk=walk, learn=learn, variables_left=left)["walk"]

    assert part(30, 900) == pytest.approx(1 / 3, abs=0.01)
    assert part(30, 900, learn=GROPING) == pytest.approx(2 / 3, abs=0.02)
    assert part(30, 900, ticks=2**32, learn=GROPING) == pytest.approx(1 / 6, abs=0.01)
    assert part(5, 300) == part(30, 600) == pytest.approx(1 / 10, abs=0.01)
    without_hope = part(50, 900), part(5, 900, False), part(30, 300), part(1, 300)
    assert max(*without_hope, part(5, 300, ticks=2**28)) <= 1 / 64
