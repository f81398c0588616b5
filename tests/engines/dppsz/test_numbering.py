from fractions import Fraction

import pytest
from hypothesis import given, settings

import dppsz_cli
from dppsz_cli.engines.dppsz.numbering import greedy
from tests.support import cnf_of, first_ksat, ksat


@pytest.mark.slow
@pytest.mark.kernels
@settings(max_examples=60)
@given(ksat(12))
def test_greedy_follows_its_definition(clauses):
    cnf = cnf_of(clauses)
    left, expected = set(cnf.names.tolist()), []

    def score(x):
        rests = [{abs(y) for y in clause} & left for clause in clauses]
        return sum(Fraction(1, 3 ** len(rest)) for rest in rests if x in rest and len(rest) > 1)

    while left:
        expected.append(max(sorted(left), key=score))
        left.remove(expected[-1])
    assert cnf.names[greedy(cnf)].tolist() == expected


def test_the_greedy_numbering_is_chosen_and_saved(tmp_path):
    clauses, options = first_ksat(False, 3, 200, 880), {"engine": "dppsz", "ticks": 2 * 10**7}
    first = dppsz_cli.solve(
        clauses, checkpoint=tmp_path / "saved", **{**options, "ticks": 3 * 10**7}
    )
    assert first.statistics["numbering"] == "greedy"
    results = (
        dppsz_cli.solve(clauses, checkpoint=tmp_path / "saved", **options) for _ in range(30)
    )
    assert any(result.status == "UNSATISFIABLE" for result in results)
