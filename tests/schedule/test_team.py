"""Turns and threads."""

from statistics import median

import pytest

import dppsz_cli
from dppsz_cli.engines import granularity
from dppsz_cli.engines.granularity import Granularity
from dppsz_cli.engines.guided import GuidedStrategy
from dppsz_cli.engines.problem import Problem
from dppsz_cli.goal import Goal
from dppsz_cli.schedule.driver import drive
from dppsz_cli.schedule.runners import Runner
from dppsz_cli.schedule.team import Team
from dppsz_cli.study.generators import planted_formula, random_formula
from tests.support import (
    ENDLESS,
    assert_refused,
    cnf_of,
    first_ksat,
    pigeonhole,
    random_ksat,
    run,
    run_json,
    satisfies,
)

HARD_UNSAT, *OTHERS_LIKE_IT = (random_formula(3, 370, 4.45, seed).tolist() for seed in (1, 2, 3))


@pytest.fixture
def fine_granularity(monkeypatch):
    """Small formulas are then cut into many groups."""
    monkeypatch.setattr(granularity, "LOCAL", Granularity(2**16, 64, 2**24, 2**25))


@pytest.mark.slow
@pytest.mark.parametrize(("engine", "n"), [("guided", 220), ("dppsz", 110), ("auto", 220)])
def test_the_result_is_the_same_for_any_jobs(engine, n, fine_granularity):
    for seed in range(6):
        clauses = random_ksat(3, n, round(4.22 * n), seed)
        results = [dppsz_cli.solve(clauses, engine=engine, jobs=jobs) for jobs in (1, 2, 5)]
        seen = [(r.status, r.model, r.engine, r.ticks, r.shares, r.statistics) for r in results]
        assert seen[0] == seen[1] == seen[2]


def test_a_count_is_the_same_in_any_number_of_groups(fine_granularity, monkeypatch):
    clauses = first_ksat(True, 3, 100, 380)
    counts = {dppsz_cli.count(clauses, jobs=jobs).count for jobs in (1, 4)}
    monkeypatch.undo()
    assert counts == {dppsz_cli.count(clauses, engine="dppsz").count}


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["auto", "guided"])
def test_the_output_is_the_same_for_any_jobs(engine, write):
    path = write(random_formula(3, 380, 4.22, 7).tolist())
    outputs = [run("solve", path, "--engine", engine, "-j", j).stdout for j in (1, 2, 5, "auto")]
    kept = {tuple(x for x in out.splitlines() if "seconds" not in x) for out in outputs}
    assert len(kept) == 1 and "s SATISFIABLE" in outputs[0]


@pytest.mark.slow
@pytest.mark.parametrize("clauses", [ENDLESS, HARD_UNSAT, pigeonhole(12)], ids=len)
def test_dppsz_keeps_its_floor(clauses):
    for ticks in (10**5, 10**7, 5 * 10**7, 2 * 10**8, 10**9):
        assert dppsz_cli.solve(clauses, ticks=ticks).shares["dppsz"] >= 1 / 32


@pytest.mark.slow
def test_shares_follow_the_evidence():
    refuted = [dppsz_cli.solve(clauses) for clauses in (HARD_UNSAT, *OTHERS_LIKE_IT)]
    assert {result.engine for result in refuted} == {"guided"}
    assert median(result.shares["guided"] for result in refuted) > 0.75
    hopeless = dppsz_cli.solve(ENDLESS, ticks=10**9)
    assert hopeless.shares["walk"] > 5 * hopeless.shares["learn"]


@pytest.mark.slow
def test_the_estimate_is_near_the_size_of_the_tree():
    errors = [
        GuidedStrategy(cnf_of(clauses), Goal()).estimate(2**26).nodes
        / dppsz_cli.solve(clauses, engine="guided").statistics["nodes"]
        for clauses in (HARD_UNSAT, *OTHERS_LIKE_IT)
    ]
    assert 2 / 3 < median(errors) < 3 / 2 and all(1 / 3 < error < 3 for error in errors)


@pytest.mark.slow
def test_a_long_implication_query_stalls_nobody():
    dense = planted_formula(3, 1500, 40, 0).tolist()
    alone = dppsz_cli.solve(dense, engine="ppsz", tau=40, ticks=10**8)
    assert alone.statistics == {"tau": 40, "tries": 1, "guesses": 0}  # still in its first query
    assert satisfies(dppsz_cli.solve(dense, tau=40, ticks=2 * 10**9).model, dense)
    shares = dppsz_cli.solve(random_ksat(3, 1500, 15000, 0), tau=40, ticks=5 * 10**8).shares
    assert shares["dppsz"] < 1 / 16


@pytest.mark.slow
def test_costly_steps_do_not_buy_guided_a_greater_share():
    """A chain that runs against the order of the clauses takes a sweep for each link."""
    chain = [[-x, x + 1] for x in range(2000, 901, -1)] + [[902]]
    assert dppsz_cli.solve(ENDLESS + chain, ticks=2 * 10**9).shares["guided"] < 1 / 10


@pytest.mark.slow
def test_large_formulas_leave_the_tree_out(write):
    path = write(random_ksat(3, 6000, 12000, 0))
    plain, verbose = (run("solve", path, "-n", *flags) for flags in ([], ["-v"]))
    assert "left out" not in plain.stdout and "guided) are left out" in verbose.stdout
    assert set(run_json("solve", path)["shares"]) == {"learn", "walk"}
    for engine in ("dppsz", "guided"):
        assert_refused(run("solve", path, "--engine", engine), "5,000 variables")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cpu", "features"), [("haswell", "+avx2,+avx,+ssse3,+popcnt"), ("generic", "")]
)
def test_other_cpus_walk_the_same_tree(cpu, features, write):
    import platform

    if cpu == "haswell" and platform.machine() != "x86_64":
        pytest.skip("needs an x86 CPU")
    env = {"NUMBA_CPU_NAME": cpu, "NUMBA_CPU_FEATURES": features}
    for clauses in (first_ksat(True, 3, 150, 640), first_ksat(False, 5, 30, 700)):
        runs = [run_json("solve", write(clauses), "--engine", "guided", env=e) for e in ({}, env)]
        native, other = ({**found, "search_seconds": 0} for found in runs)
        assert native == other


@pytest.mark.slow
def test_epochs_that_overlap_count_every_model_once():
    class Watching(Runner):
        out = most_out = 0

        def outcomes(self, slices):
            self.out += bool(slices)
            self.most_out = max(self.most_out, self.out)
            return self.finish(slices)

        def finish(self, slices):
            self.out -= bool(slices)
            yield from super().outcomes(slices)

    clauses, runner = first_ksat(True, 3, 130, 490), Watching(lambda: False)
    overlapping = Granularity(2**16, 16, 2**22, 2**25, epochs_at_once=2)
    problem = Problem(cnf_of(clauses), 1, goal=Goal(counting=True), granularity=overlapping)
    spread = Team(problem, ["guided"])
    assert list(drive(spread, runner))[-1] is not None and runner.most_out == 2
    assert spread.progress_of("guided").models == dppsz_cli.count(clauses, engine="guided").count
