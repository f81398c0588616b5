import io
import pickle

import pytest

from dppsz_cli import Solver, verify
from tests.fuzz.incremental import force_round
from tests.support import first_ksat, outsider_accepts, pigeonhole


def accepts(clauses, lines):
    return outsider_accepts(clauses, "".join(f"{line}\n" for line in lines))


def test_the_proof_is_lines_of_text_as_in_python_sat():
    solver = Solver(bootstrap_with=pigeonhole(5), with_proof=True)
    assert not solver.solve() and Solver().get_proof() is None
    lines = solver.get_proof()
    assert lines[-1] == "0" and accepts(pigeonhole(5), lines)
    assert not accepts(pigeonhole(5), lines[-1:])
    assert pickle.loads(pickle.dumps(solver)).get_proof() == lines


def test_it_holds_when_eliminated_variables_return():
    clauses = pigeonhole(5)
    solver = Solver(bootstrap_with=clauses[1:], with_proof=True)
    for _ in range(3):
        force_round(solver)
        solver.add_clause([1, -1])
        solver.propagate()  # or the last model would still stand, and no round would come
        assert solver.solve()
    assert solver._session._learner.counters.variables < 30 and "0" not in solver.get_proof()
    solver.add_clause(clauses[0])
    assert not solver.solve() and accepts(clauses, solver.get_proof())
    lines = solver.get_proof()
    deleted = {frozenset(map(int, line.split()[1:-1])) for line in lines if line[0] == "d"}
    assert deleted.isdisjoint(map(frozenset, clauses))


def test_under_assumptions_it_ends_with_the_core():
    clauses = [[-99, *clause] for clause in pigeonhole(4)]
    solver = Solver(bootstrap_with=clauses, with_proof=True)
    assert not solver.solve([98, 99]) and solver.get_proof()[-1] == "-99 0"
    assert accepts([*clauses, [99]], [*solver.get_proof(), "0"])


@pytest.mark.slow
def test_a_refutation_by_another_engine():
    clauses = first_ksat(False, 3, 170, 760)
    solver = Solver(bootstrap_with=clauses, with_proof=True)
    assert not solver.solve() and solver._session.engine != "learn"
    assert verify(clauses, proof=io.BytesIO("\n".join(solver.get_proof()).encode()))


@pytest.mark.kernels
def test_many_variables_fit_the_log():
    chain = [[-x, x + 1] for x in range(1, 90_000)]
    solver = Solver(bootstrap_with=[[1, 2]], with_proof=True)
    assert solver.solve()
    for start in range(0, len(chain), 5000):
        solver.append_formula(chain[start : start + 5000])
        assert solver.solve_limited([1])
