"""Linear systems, encodings of cardinality, and weights of many digits."""

import io
import random
from fractions import Fraction
from math import comb

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.card import CardEnc, EncType

import dppsz_cli
from dppsz_cli.engines import components
from dppsz_cli.engines.components import linear, prepare
from dppsz_cli.formats.results.counts import exact
from tests.engines.components.support import with_random_lemmas
from tests.engines.components.test_counts import CLAUSES, VARIABLES, N, counted, expected
from tests.support import assert_refused, brute_force_models, random_ksat, run, with_xor_lines

pytestmark = pytest.mark.kernels


def random_xors(rng, variables, rows, lengths):
    return [
        [x * rng.choice((1, -1)) for x in rng.sample(range(1, variables + 1), rng.choice(lengths))]
        for _ in range(rows)
    ]


@pytest.mark.slow
def test_xors_among_clauses_equal_brute_force(monkeypatch):
    solved, discard = [], linear._discard_clauses_of
    monkeypatch.setattr(linear, "_LEAST_ROWS", 1)
    monkeypatch.setattr(linear, "_discard_clauses_of", lambda *a: solved.append(discard(*a)))
    for seed in range(300):
        rng = random.Random(seed)
        xors = random_xors(rng, N, rng.randint(1, 8), (3, 4, 7, 11))
        xors += rng.sample(xors, rng.random() < 0.2)
        clauses = random_ksat(3, rng.choice((3, 5, 7)), rng.choice((0, 2, 5)), seed)
        shown = sorted(rng.sample(range(1, N + 1), rng.choice((N, N, 10, 5))))
        weights = dict.fromkeys(rng.sample(shown, rng.choice((0, 0, 2))), 3)
        rows = brute_force_models(clauses, N)
        for row in xors:
            rows = rows[sum(rows[:, abs(x) - 1] == (x > 0) for x in row) % 2 == 1]
        kept = {tuple(x for x in shown if row[x - 1]) for row in rows}
        text = with_xor_lines(clauses, xors, N)
        text += "".join(f"c p weight {x} 3 0\nc p weight {-x} 1 0\n" for x in weights)
        found = dppsz_cli.count(io.StringIO(text), project=shown, engine="components").count
        assert found == sum(3 ** len(weights.keys() & set(own)) for own in kept), seed
    assert len(solved) > 150


@pytest.mark.parametrize(("variables", "rows", "clauses"), [(60, 20, []), (200, 90, [[1, 2, 3]])])
def test_a_dense_system_is_counted_by_its_rank(variables, rows, clauses):
    xors = random_xors(random.Random(0), variables, rows, [variables // 2])
    text = io.StringIO(with_xor_lines(clauses, xors, variables))
    share = Fraction(7, 8) if clauses else 1
    assert dppsz_cli.count(text, ticks=2**30).count == share * 2 ** (variables - rows)


@pytest.mark.slow
@settings(max_examples=120)
@given(CLAUSES, st.sets(VARIABLES, max_size=5), st.booleans())
def test_counts_from_the_rim_equal_brute_force(clauses, shown, has_lemmas):
    weights = dict.fromkeys(sorted(shown)[:1], ("0.25", "3"))
    with pytest.MonkeyPatch.context() as patch, with_random_lemmas(len(clauses) * has_lemmas):
        patch.setattr(prepare, "_with_determined", lambda store, is_shown, ticks: is_shown)
        patch.setattr(components, "_RIM_AT", 0)
        patch.setattr(components, "_RIM_PART", 0)
        result = counted(clauses, shown, weights)
    assert (result.count, bool(result)) == expected(clauses, shown, weights)


@pytest.mark.slow
@pytest.mark.parametrize("encoding", [EncType.seqcounter, EncType.totalizer])
def test_an_encoding_of_cardinality(encoding):
    clauses = CardEnc.atmost([*range(1, 29)], 14, encoding=encoding).clauses
    result = dppsz_cli.count(clauses, project=range(1, 29), ticks=2**30)
    assert result.count == sum(comb(28, k) for k in range(15))


@given(st.integers(-(10**30), 10**30), st.integers(0, 70), st.integers(0, 70), st.integers(1, 3))
def test_a_number_reads_back(top, twos, fives, rest):
    number = Fraction(top, 2**twos * 5**fives * rest)
    assert Fraction(text := exact(number)) == number
    assert ("/" in text) == (number.denominator % 3 == 0) and not ("." in text and text[-1] == "0")


@pytest.mark.slow
def test_millions_of_digits_are_printed_and_more_are_refused(write):
    def tiny_weights(variables):
        lines = (
            f"c p weight {x} 1e-9999 0\nc p weight -{x} 1e-9999 0\n"
            for x in range(1, variables + 1)
        )
        return write(f"p cnf {variables} 1\n{''.join(lines)}1 2 0\n")

    digits = str(3 * 2**298).zfill(300 * 9999)
    assert run("count", tiny_weights(300)).stdout.endswith(f" 0.{digits}\n")
    assert_refused(run("count", tiny_weights(501)), "the limit is 5,000,000")
