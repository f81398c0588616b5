"""All four kinds of count, against brute force."""

import io
import re
from fractions import Fraction
from math import prod

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dppsz_cli
from dppsz_cli.engines import components
from dppsz_cli.engines.components import decisions, state
from tests.circuits import circuits, random_circuit
from tests.engines.components.support import islands, with_random_lemmas
from tests.support import (
    ENDLESS,
    brute_force_models,
    dimacs,
    first_ksat,
    formulas,
    ksat,
    random_ksat,
    run,
)

pytestmark = pytest.mark.kernels
N = 14
VARIABLES = st.integers(1, N)
WEIGHT = st.sampled_from(["0", "1", "0.25", "-0.5", "2/3", "1e-3", "7"])
CLAUSES = st.one_of(formulas(N - 1), circuits(st.integers(2, 6), 8, 4))
ASSUMED = st.lists(st.integers(-N, N).filter(bool), max_size=2)


def counted(clauses, shown=None, weights=None, variables=N, **options):
    lines = [] if shown is None else [" ".join(["c p show", *map(str, shown), "0\n"])]
    for x, (if_true, if_false) in (weights or {}).items():
        lines += [f"c p weight {x} {if_true} 0\n", f"c p weight {-x} {if_false} 0\n"]
    return dppsz_cli.count(io.StringIO(dimacs(clauses, variables) + "".join(lines)), **options)


def expected(clauses, shown, weights):
    names = sorted(range(1, N + 1) if shown is None else shown)
    rows = {row.tobytes() for row in brute_force_models(clauses, N)[:, np.array(names, int) - 1]}
    places = [(at, [*map(Fraction, weights[x])]) for at, x in enumerate(names) if x in weights]
    return sum(prod(pair[not row[at]] for at, pair in places) for row in rows), bool(rows)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["mc", "pmc", "wmc", "pwmc"])
@pytest.mark.parametrize("is_simplified", [True, False])
@settings(max_examples=60)
@given(
    CLAUSES,
    st.sets(VARIABLES),
    st.dictionaries(VARIABLES, st.tuples(WEIGHT, WEIGHT), min_size=1, max_size=5),
    ASSUMED,
)
def test_counts_equal_brute_force(kind, is_simplified, clauses, shown, weights, assume):
    shown, weights = shown if "p" in kind else None, weights if "w" in kind else {}
    with pytest.MonkeyPatch.context() as patch:
        if not is_simplified:  # which leaves little of formulas this small
            patch.setattr("dppsz_cli.engines.components.prepare.eliminate", lambda *_: ())
        patch.setattr(components, "_THOROUGH_AT", 0 if len(clauses) % 2 else 2**26)
        result = counted(clauses, shown, weights, assume=assume, engine="components")
    assert (result.count, bool(result)) == expected(clauses + [[x] for x in assume], shown, weights)
    assert result.type == kind and isinstance(result.count, Fraction) == ("w" in kind)


@pytest.mark.slow
@settings(max_examples=25)
@given(ksat(45, [2, 3, 3], least_variables=25), st.sampled_from([4, 16, 64]))
def test_a_cache_that_overflows(clauses, entries):
    clauses, new_cache = clauses[::2], state.new_cache
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(state, "new_cache", lambda cnf, *_: new_cache(cnf, 1, 0))
        patch.setattr(components.counting, "_MOST_BYTES", 200 * entries)
        result = dppsz_cli.count(clauses, engine="components")
    assert result.count == dppsz_cli.count(clauses, engine="guided").count


@pytest.mark.slow
def test_the_cache_and_the_ranks_make_a_long_chain_easy():
    length, ways = 20_000, [1, 1]
    for _ in range(length - 1):
        ways = [ways[1], sum(ways)]
    result = dppsz_cli.count([[x, x + 1] for x in range(1, length)], ticks=2 * 10**9)
    assert result.count == sum(ways) and result.engine == "components"


def test_each_formula_gets_the_counter_that_suits_it():
    apart = dppsz_cli.count([[x, x + 1, x + 2] for x in range(1, 91, 3)], ticks=10**9)
    assert (apart.count, apart.engine) == (7**30, "components")
    dense = dppsz_cli.count(random_ksat(3, 300, 1320, 3))
    assert dense.engine == "guided" and dense.shares["components"] < 1 / 3


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_lower_bound_holds(seed):
    clauses = random_ksat(3, 48, 110, seed)
    whole = dppsz_cli.count(clauses, engine="components")
    bounds = [
        dppsz_cli.count(clauses, engine="components", ticks=whole.ticks * part // 8)
        for part in range(1, 8)
    ]
    assert all(cut.count is None and cut.lower_bound <= whole.count for cut in bounds)
    assert bounds[-1].lower_bound > 0
    hopeless = clauses + [[x + 60 if x > 0 else x - 60 for x in clause] for clause in ENDLESS]
    assert dppsz_cli.count(hopeless, engine="components", ticks=whole.ticks * 3).lower_bound == 0


def test_negative_weights_have_no_lower_bound():
    assert counted(ENDLESS, weights={1: (-1, 2)}, variables=900, ticks=10**7).lower_bound is None


@pytest.mark.slow
@settings(max_examples=100)
@given(CLAUSES, st.sets(VARIABLES, max_size=8), ASSUMED)
def test_each_projected_model_is_listed_once(clauses, shown, assume):
    names = np.array(sorted(shown), int)
    rows = brute_force_models(clauses + [[x] for x in assume], N)[:, names - 1]
    listing = dppsz_cli.models(io.StringIO(dimacs(clauses, N)), project=shown, assume=assume)
    assert sorted(map(tuple, listing)) == sorted(
        set(map(tuple, np.where(rows, names, -names).tolist()))
    )
    assert listing.complete


@pytest.mark.slow
def test_a_long_projected_list_equals_the_count():
    clauses, shown = random_ksat(3, 120, 440, 1), range(1, 17)
    listed = list(map(tuple, dppsz_cli.models(clauses, project=shown)))
    assert len(set(listed)) == len(listed) == dppsz_cli.count(clauses, project=shown).count > 1000


def test_units_that_fill_the_store_while_they_are_settled():
    """Each unit of the chain shortens the long clause anew, until there is no room for a copy."""
    length = 900
    chain = [[-x, x + 1] for x in range(length - 1, 0, -1)] + [[1]]
    long = [*range(-length, 0), length + 1, length + 2]
    assert dppsz_cli.count([long, *chain], engine="components").count == 3


@pytest.mark.slow
def test_learned_clauses_leave_no_low_count_in_the_cache():
    for seed in range(40):
        with with_random_lemmas(seed):
            result = dppsz_cli.count(islands(seed), engine="components")
        assert result.count == dppsz_cli.count(islands(seed), engine="guided").count


@pytest.mark.slow
def test_clauses_are_reduced_in_the_middle_of_a_count(monkeypatch):
    monkeypatch.setattr(decisions, "_REDUCE_INTERVAL", 3)
    for clauses in (random_ksat(3, 70, 260, seed) for seed in range(10)):
        result = dppsz_cli.count(clauses, engine="components")
        assert result.count == dppsz_cli.count(clauses, engine="guided").count
        assert result.statistics["conflicts"] > 20


def test_a_part_without_shown_variables_gets_clause_learning():
    clauses = [*([1, *(x + x // abs(x) for x in c)] for c in first_ksat(False, 3, 170, 760))]
    result = dppsz_cli.count(clauses, project=[1], ticks=10**9)
    assert result.count == 1 and result.statistics["decisions"] < 9


def test_weights_go_to_the_one_of_equivalent_variables_that_stays():
    length = 400
    chain = [c for x in range(1, length) for c in ([x, x + 1], [-x, -x - 1])]
    result = counted(chain, weights=dict.fromkeys(range(1, length + 1), (2, 3)), variables=length)
    assert result.count == 2 * 6 ** (length // 2) and result.statistics["decisions"] == 1


def test_equal_weights_do_not_keep_a_gate():
    clauses, weights = random_circuit(40, 400, 1), dict.fromkeys(range(41, 441), ("0.5", "0.5"))
    assert counted(clauses, weights=weights, variables=440, ticks=10**8).count == Fraction(
        2**40, 2**400
    )


@pytest.mark.slow
def test_a_long_count_shows_that_it_moves(write):
    done = run(
        "count",
        write(random_ksat(3, 130, 330, 1)),
        "--project",
        " ".join(map(str, range(1, 100))),
        "-v",
        "-t",
        3,
    )
    steps = re.findall(r"([\d,]+) steps", done.stdout)
    assert len(set(steps)) > 1


@pytest.mark.slow
@pytest.mark.parametrize("shown", [20_000, 15_000])
def test_one_long_clause_takes_little_work(shown):
    found = dppsz_cli.count([range(1, 20_001)], project=range(1, shown + 1), ticks=10**9)
    assert found.count == 2**shown - (shown == 20_000)


def test_long_clauses_that_overlap():
    found = dppsz_cli.count([range(1, 3001), range(-4000, -2000), [1, 4000]], engine="components")
    assert found.count == 3 * 2**3998 - 2**999 - 2**2000


def test_many_tiny_components_take_little_work():
    found = dppsz_cli.count([[x, x + 1] for x in range(1, 40_000, 2)])
    assert found.count == 3**20_000 and found.ticks < 10**8
