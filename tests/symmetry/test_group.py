import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dppsz_cli.circuit.units import without_units
from dppsz_cli.formula import list_occurrences
from dppsz_cli.symmetry.clause_set import is_symmetry, new_clause_set
from dppsz_cli.symmetry.group import Symmetries
from dppsz_cli.symmetry.partition import CELL
from tests.circuits import shuffled
from tests.support import cnf_of, finish, pigeonhole, random_ksat
from tests.symmetry.support import colouring, planted

pytestmark = pytest.mark.kernels


def refined(cnf):
    symmetries = Symmetries(cnf, list_occurrences(cnf))
    finish(symmetries.refine())
    return symmetries


def as_sets(cnf, images):
    return {frozenset(own.tolist()) for own in np.split(images[cnf.literals], cnf.starts[1:-1])}


@pytest.mark.slow
@settings(max_examples=150)
@given(st.integers(0, 10**6))
def test_the_cells_are_equitable_and_every_permutation_is_a_symmetry(seed):
    cnf = cnf_of([clause for clause in planted(seed)[0] if len(clause) > 1])
    symmetries, identity = refined(cnf), np.arange(2 * cnf.variables)
    graph, cells, seen = symmetries.graph, symmetries.partition[CELL], {}
    for node, neighbours in enumerate(np.split(graph.neighbours, graph.starts[1:])[:-1]):
        own = sorted(cells[neighbours]), node < graph.literals and cells[node ^ 1]
        assert seen.setdefault(cells[node], own) == own
    orbit = finish(symmetries.orbit(0, np.flatnonzero(cells == cells[0]).tolist()))
    for target in orbit.steps:
        images = orbit.permutation_to(target, len(identity))
        assert images[0] == target and as_sets(cnf, images) == as_sets(cnf, identity)


def test_the_whole_orbit_of_a_shuffled_formula_is_found():
    symmetries = refined(cnf_of(shuffled(pigeonhole(9), 1)))
    cells = symmetries.partition[CELL]
    assert len(finish(symmetries.orbit(0, np.flatnonzero(cells == cells[0]).tolist())).steps) == 90


def test_a_cell_that_is_no_orbit_is_not_taken_for_one():
    """Refinement cannot tell a hexagon from two triangles."""
    rings = [range(6), range(6, 9), range(9, 12)]
    edges = [(ring[at - 1], ring[at]) for ring in rings for at in range(len(ring))]
    symmetries = refined(cnf_of(colouring(edges, 3)))
    assert len(set(symmetries.partition[CELL, :72:2])) == 1
    assert set(finish(symmetries.orbit(0, [*range(0, 72, 2)])).steps) == {*range(0, 36, 2)}


@pytest.mark.parametrize(
    ("images", "holds"),
    [
        ({0: 2, 1: 3, 2: 0, 3: 1}, True),
        ({0: 4, 1: 5, 4: 0, 5: 1}, False),  # a clause is lost
        ({0: 2, 1: 3}, False),  # no bijection
        ({0: 2, 2: 0}, False),  # the negations stay behind
    ],
)
def test_a_permutation_is_checked_against_the_clauses(images, holds):
    cnf = cnf_of([[1, 3], [2, 3]])
    dense, moved = np.arange(6, dtype=np.int32), np.array([*images], np.int32)
    dense[moved] = [*images.values()]
    assert is_symmetry(new_clause_set(cnf, list_occurrences(cnf)), dense, moved)[0] == holds


def test_a_formula_without_symmetry_costs_one_refinement():
    cnf = without_units(cnf_of(random_ksat(3, 2000, 8000, 0)))[0]
    symmetries = refined(cnf)
    assert len(set(symmetries.partition[CELL])) == symmetries.partition.shape[1]
    assert symmetries.counters.ticks < 120 * len(cnf.literals)
