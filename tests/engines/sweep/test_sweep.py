"""The engine alone. A near miss is wrong in one assignment, which no sample is likely to hold."""

from contextlib import closing

import pytest

from dppsz_cli.engines.sweep import lemmas, merges, sweeper
from dppsz_cli.formats.proofs.writer import ProofWriter
from tests.circuits import shuffled
from tests.datapaths import Datapath, accumulator, product
from tests.engines.sweep.support import model_of_reduced, swept
from tests.support import outsider_accepts, satisfies

pytestmark = pytest.mark.kernels


def finds_a_model(clauses):
    result = swept(clauses)
    assert not result.is_refuted
    model = result.model or model_of_reduced(result)
    return bool(model) and satisfies(model, clauses)


@pytest.mark.slow
@pytest.mark.parametrize("is_forwarded", [False, True])
def test_the_multipliers_of_a_wide_circuit_are_merged(is_forwarded):
    clauses = shuffled(accumulator(10, is_forwarded=is_forwarded), 1)
    result = swept(clauses)
    assert result.engine.statistics["windows"] > 3 and result.published
    assert result.is_refuted or model_of_reduced(result) is None


@pytest.mark.parametrize("is_forwarded", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_near_miss_keeps_its_model(seed, is_forwarded):
    assert finds_a_model(shuffled(accumulator(8, seed, True, is_forwarded), seed))


def is_equal(path, word, number):
    return path.gate("and", *(x if number >> at & 1 else -x for at, x in enumerate(word)))


def missing_one(path, a, b):
    """Two products that differ only where the second is a given product of two primes."""
    p, q = path.multiply(a, b), path.multiply(b, a)
    wanted = {6: 43 * 53, 9: 347 * 431, 11: 1291 * 1777}[len(a)]
    return path.miter(p, [*q[:-1], path.xor(q[-1], is_equal(path, q, wanted))])


@pytest.mark.parametrize("inline_ticks", [1, 2**24])
@pytest.mark.parametrize("bits", [6, 9, 11])
def test_only_the_exhaustive_run_shows_a_difference(bits, inline_ticks, monkeypatch):
    monkeypatch.setattr(sweeper, "CALL_TICKS", inline_ticks)
    path = Datapath()
    clauses = missing_one(path, path.word(bits), path.word(bits))
    assert satisfies(swept(clauses).model, clauses)


def test_a_difference_over_a_cut_is_no_model():
    """The operands are never both odd, so the wrong product is never taken."""
    path = Datapath()
    a, b = path.word(9), path.word(9)
    clauses = missing_one(path, [path.gate("and", a[0], -b[0]), *a[1:]], b)
    result = swept(clauses)
    assert result.model is None and (result.is_refuted or model_of_reduced(result) is None)


def test_multipliers_behind_a_rare_condition_are_reached():
    path = Datapath()
    is_on = path.gate("and", *(x * path.rng.choice((1, -1)) for x in path.word(64)))
    a, b = ([path.gate("and", is_on, x) for x in path.word(9)] for _ in range(2))
    assert swept(path.miter(path.multiply(a, b), path.multiply(b, a))).is_refuted


def test_each_merge_has_its_lemmas(tmp_path, monkeypatch):
    monkeypatch.setattr(lemmas, "_BATCH", 100)
    clauses = shuffled(product(4), 2)
    with closing(ProofWriter(tmp_path / "proof", binary=False)) as proof:
        result = swept(clauses, proof)
        assert result.is_refuted
        proof.refute()
    assert outsider_accepts(clauses, (tmp_path / "proof").read_text())


def test_a_merge_whose_lemmas_do_not_fit_is_left_out(tmp_path, monkeypatch):
    monkeypatch.setattr(merges, "MOST_LEMMAS", 2**13)
    with closing(ProofWriter(tmp_path / "proof", binary=False)) as proof:
        assert not swept(product(8), proof).is_refuted
        assert len(proof.notes) == 1 and "are not merged" in proof.notes[0]


@pytest.mark.parametrize("order", [1, -1])
def test_a_window_goes_on_after_a_difference_of_another_pair(order):
    path = Datapath()
    a, b = path.word(11), path.word(11)
    p, q = path.multiply(a, b), path.multiply(b, a)
    _, is_hit = [is_equal(path, q, wanted) for wanted in (1031 * 1033, 1291 * 1777)][::order]
    clauses = path.miter(p, [*q[:-1], path.xor(q[-1], is_hit)])
    assert satisfies(swept(clauses).model, clauses)
