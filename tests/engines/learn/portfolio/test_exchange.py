import numpy as np
import pytest

from dppsz_cli.engines.learn.portfolio import exchange
from dppsz_cli.engines.learn.portfolio.exchange import NOBODY, Exchange
from dppsz_cli.formats.proofs.writer import StepBuffer
from dppsz_cli.knowledge import NO_CLAUSES
from tests.support import buffer_of, lists_of

pytestmark = pytest.mark.kernels


def broadcast(own, *offers, conflicts=0):
    for member, offer in enumerate(offers):
        own.collect(member, offer)
    clauses, origins = own.broadcast(conflicts)
    return lists_of(clauses), origins.tolist()


def test_a_clause_is_broadcast_once_in_any_order_of_its_literals():
    own = Exchange(2, None, NO_CLAUSES)
    first, second = buffer_of([[1, 2, 3]], 2), buffer_of([[3, 1, 2], [1, 2, -3], [4, 5]], 2)
    assert broadcast(own, first, second) == ([[1, 2, 3], [1, 2, -3], [4, 5]], [0, 1, NOBODY])
    assert broadcast(own, first, second) == ([], [])


def test_a_full_buffer_has_every_fact_and_the_shortest_lemmas():
    lemmas = [list(range(x, x + 3 + x % 7)) for x in range(1, 701)]
    units = [[x] for x in range(1000, 1100)]
    taken, _ = broadcast(Exchange(2, None, NO_CLAUSES), buffer_of(lemmas, 3), buffer_of(units, 0))
    assert taken[-100:] == units and 0 < len(taken) - 100 < 100 and max(map(len, taken)) == 3


def test_the_rank_to_offer_follows_the_supply():
    own, lemmas = Exchange(2, None, NO_CLAUSES), [[x, x + 1, x + 2] for x in range(1, 500)]
    first = own.most_rank
    broadcast(own, buffer_of(lemmas, 2), conflicts=10)
    assert own.most_rank < first
    for _ in range(3):
        broadcast(own, buffer_of(lemmas, 2), conflicts=10_000)
    assert own.most_rank > first


def test_a_census_deletes_the_lemmas_that_no_search_holds(monkeypatch):
    monkeypatch.setattr(exchange, "_LEAST_SWEEP", 3)
    proof = StepBuffer(binary=False)
    own = Exchange(2, proof, buffer_of([[1, 2, 3], [4, 5, 6], [7, 8, 9]], 2))
    assert len(own.begin_census()) == 3 and own.begin_census() is None
    broadcast(own, buffer_of([[1, 5, 9]], 2))  # too new to have been asked about
    own.note_held(np.array([True, False, False]))
    own.note_held(np.array([False, False, True]))
    own.end_census()
    assert proof.take() == [b"d 4 5 6 0\n"]
    assert lists_of(own.lemmas) == [[1, 2, 3], [7, 8, 9], [1, 5, 9]]
