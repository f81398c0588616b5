"""Starting again on a better formula."""

from contextlib import closing
from unittest.mock import patch

import numpy as np
import pytest

import dppsz_cli
from dppsz_cli.engines import granularity
from dppsz_cli.engines.formulas import Derived, Formulas
from dppsz_cli.engines.granularity import Granularity
from dppsz_cli.engines.learn import Learning
from dppsz_cli.engines.learn.origin import Origin
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.sweep.merges import Merges
from dppsz_cli.engines.table import ENGINE_TABLE
from dppsz_cli.formats.proofs.writer import ProofWriter
from dppsz_cli.formats.streams.sources import never
from dppsz_cli.knowledge import NO_CLAUSES, ClauseBuffer, Effort, Knowledge
from dppsz_cli.schedule.allocator import Tuning
from dppsz_cli.simplify.extension import ExtensionStack
from tests.datapaths import accumulator
from tests.engines.support import starting_at_once
from tests.fuzz.sweeping import merge_as_if_hard
from tests.support import (
    ENDLESS,
    buffer_of,
    cnf_of,
    is_satisfiable,
    lists_of,
    random_ksat,
    satisfies,
    switched_off,
)
from tests.symmetry.support import colouring, hidden_clique


@pytest.fixture
def kept():
    """How many clauses each restart has taken along."""
    counts, keeping = [], Origin.keeping

    def counting(*given):
        origin = keeping(*given)
        counts.append(len(origin.learned.sizes))
        return origin

    with patch.object(Origin, "keeping", counting):
        yield counts


def work(engine, ticks):
    for part in engine.plan(ticks):
        part.absorb(part.run(never))


def test_learned_clauses_and_phases_outlive_it():
    problem = Problem(cnf_of(ENDLESS), 1)
    formulas = Formulas(problem, ENGINE_TABLE.values())
    engine = Learning(problem, formulas)
    with switched_off("eliminate", "unread"):
        work(engine, 2**25)
        before = engine.knowledge()
        formulas.publish("reformulated", Derived(problem.cnf, ExtensionStack(last_name=9999), True))
        engine.review(0)
        work(engine, 1)
    after = engine.knowledge()
    learned = [known.clauses.select(known.clauses.glues > 0).digests() for known in (before, after)]
    assert after.is_reformulated and len(learned[0]) > 100 and set(learned[0]) == set(learned[1])
    assert set(before.phases) == set(after.phases) and (before.phases < 0).any()


def test_only_clauses_over_the_new_formulas_variables_stay_and_a_proof_gets_copies(tmp_path):
    """The next search may give the name 9 another meaning."""
    clauses = [
        buffer_of([[1, 2], [-1, 3], [2], [1, 2, -3]], 0),
        buffer_of([[1, 2, 3], [1, 2, 9]], 2),
    ]
    known = Knowledge(ClauseBuffer.joined(clauses), NO_CLAUSES.literals, np.array([1]), Effort(), 1)
    with closing(ProofWriter(tmp_path / "proof", binary=False)) as proof:
        origin = Origin(cnf_of([[2, 1], [3, 4, 9]]), ExtensionStack()).keeping(known, 8, proof)
        proof.keep()
    assert lists_of(origin.learned) == [[-1, 3], [2], [1, 2, 3]]
    assert (tmp_path / "proof").read_text() == "-1 3 0\n2 0\n1 2 3 0\n"


@pytest.mark.slow
@pytest.mark.kernels
@pytest.mark.parametrize("threads", [1, 2])
def test_verdicts_stay_when_symmetry_is_broken_late(threads, restless, kept, monkeypatch):
    """Near the threshold of colourability, where the search has added variables by then."""
    monkeypatch.setattr(
        granularity, "LOCAL", Granularity(2**17, 8, 2**20, 2**25, search_turn=2**17)
    )
    monkeypatch.setattr(Tuning, "on_trial", 1 / 2)
    for seed in range(12):
        edges = {tuple(sorted(map(abs, pair))) for pair in random_ksat(2, 60, 250 + 6 * seed, seed)}
        clauses = colouring(sorted(edges), 4)
        with starting_at_once("symmetry"), switched_off("pigeons"):
            result = dppsz_cli.solve(clauses, engine="learn", threads=threads, ticks=2**28)
        assert result.status != "UNKNOWN"
        assert satisfies(result.model, clauses) if result else not is_satisfiable(clauses)
    assert sum(count > 0 for count in kept) >= 4


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 2])
def test_a_proof_holds_across_merges(threads, kept, tmp_path, monkeypatch):
    clauses = accumulator(6)
    monkeypatch.setattr(Tuning, "on_trial", 1 / 2)
    monkeypatch.setattr(Merges, "merge", merge_as_if_hard)
    with starting_at_once("sweep"), switched_off("simplified-circuit"):
        result = dppsz_cli.solve(clauses, threads=threads, proof=tmp_path / "proof")
    assert result.status == "UNSATISFIABLE" and any(kept)
    assert dppsz_cli.verify(clauses, proof=tmp_path / "proof")


@pytest.mark.slow
def test_symmetry_that_moves_a_small_part_restarts_nothing():
    def restarts(other_variables):
        others = random_ksat(3, other_variables, 5 * other_variables, 0)
        shifted = [[x + 200 * (1 if x > 0 else -1) for x in clause] for clause in others]
        with starting_at_once("symmetry"):
            result = dppsz_cli.solve(hidden_clique(6, 7) + shifted, engine="learn", ticks=2**30)
        assert result.shares["symmetry"] > 0
        return "broken_orbits" in result.statistics

    assert restarts(500) and not restarts(10_000)
