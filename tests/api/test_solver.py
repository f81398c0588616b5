import copy
import inspect
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import numpy as np
import pysat.solvers
import pytest
from pysat.formula import CNF, CNFPlus

from dppsz_cli import DppszError, InputError, OptionError, Solver
from dppsz_cli.cdcl.incremental import learner
from dppsz_cli.study.circuits import commutativity_formula
from tests.circuits import random_circuit
from tests.fuzz.incremental import force_round
from tests.support import ENDLESS, brute_force_models, first_ksat, random_ksat, satisfies


def test_a_few_calls():
    with Solver(
        "cadical195", CNF(from_clauses=[[1, 2], [-2, 3]]), use_timer=True, incr=True
    ) as solver:
        assert solver.get_status() is solver.get_model() is solver.get_core() is None
        assert solver.solve([-1]) and solver.get_model() == [-1, 2, 3]
        assert not solver.solve([5, -1, -3]) and solver.get_core() == [-1, -3]
        assert solver.propagate([-1]) == (True, [-1, 2, 3]) and not solver.propagate([-1, -3])[0]
        assert solver.get_core() == [-1, -3] and solver.get_model() is None
        assert solver.add_clause(np.array([-1]), no_return=False) is True
        assert (solver.nof_vars(), solver.nof_clauses()) == (5, 3)
        assert solver.append_formula([(-3,)], no_return=False) is False
        assert not solver.solve([4]) and solver.get_core() is None
        assert solver.time_accum() >= solver.time() > 0 and solver.accum_stats()["propagations"]


def test_models_equal_brute_force():
    clauses = random_ksat(3, 10, 25, 1)
    expected = brute_force_models([*clauses, [2]], 10)
    assert len(list(Solver(bootstrap_with=clauses).enum_models([2]))) == len(expected) > 5
    projected = Solver(bootstrap_with=clauses).enum_models([2], projection=[3, 1])
    assert {(x > 0, y > 0) for x, y in projected} == {(row[2], row[0]) for row in expected}


@pytest.mark.kernels
def test_eliminated_variables_come_back():
    clauses = random_circuit(12, 200, 1)
    solver = Solver(bootstrap_with=clauses)
    for _ in range(2):  # the first call sets the time of the opening, which eliminates nothing
        force_round(solver)
        solver.solve()
    for variable in range(212, 100, -7):
        force_round(solver)
        assert solver.solve() and solver._session._learner.counters.variables < 150
        literal = -solver.get_model()[variable - 1]
        if solver.solve([literal]):
            solver.add_clause([literal])
            clauses.append([literal])
            assert satisfies(solver.get_model(), clauses)
    assert len(clauses) > len(random_circuit(12, 200, 1))


def test_learned_clauses_carry_over():
    solver = Solver(bootstrap_with=[[*clause, 200] for clause in first_ksat(False, 3, 90, 400)])
    assert not solver.solve([-200])
    conflicts = solver.accum_stats()["conflicts"]
    assert not solver.solve([-200]) and solver.accum_stats()["conflicts"] == conflicts > 20


@pytest.mark.parametrize(
    "clauses",
    [random_ksat(3, 280, 1250, 1), commutativity_formula(12, 0)[0]],
    ids=["random", "circuit"],
)
def test_a_hard_call_gets_all_of_auto(clauses):
    solver = Solver(bootstrap_with=clauses)
    assert not solver.solve([1, -2]) and solver.get_core() == [1, -2]
    assert solver.accum_stats()["conflicts"] < 20_000


def test_another_engines_refutation_holds_under_its_assumptions_only():
    solver = Solver([[*clause, 281] for clause in random_ksat(3, 280, 1250, 1)])
    assert not solver.solve([-281]) and solver._session.engine != "learn"
    assert solver.solve() and 281 in solver.get_model()


@pytest.mark.parametrize(
    ("budget", "figure"), [("conf_budget", "conflicts"), ("prop_budget", "propagations")]
)
def test_budgets_are_counted_work(budget, figure):
    solver = Solver(bootstrap_with=ENDLESS)
    getattr(solver, budget)(500)
    for calls in (1, 2):
        assert solver.solve_limited() is solver.get_status() is None
        assert 500 * calls <= solver.accum_stats()[figure] < 1400 * calls


@pytest.mark.slow
def test_interrupt_and_ctrl_c_leave_it_usable():
    solver = Solver(bootstrap_with=[[*clause, 901] for clause in ENDLESS])
    threading.Timer(0.3, solver.interrupt).start()
    assert solver.solve_limited([-901], expect_interrupt=True) is solver.solve_limited() is None
    solver.clear_interrupt()
    assert solver.solve_limited([901])
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    for seconds in (0.001, 0.03, 0.3):
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, seconds)
            solver.solve([-901])
        assert solver.solve([901, -5]) and -5 in solver.get_model()
    signal.signal(signal.SIGALRM, before)


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_copy_is_the_same_and_apart(duplicate):
    solver = Solver(bootstrap_with=first_ksat(True, 3, 90, 370))
    force_round(solver)
    solver.solve()
    solver.add_clause([91, 92])
    twin = duplicate(solver)
    assert twin.get_model() == solver.get_model()
    assert [(each.solve([-91]), each.get_model()) for each in (twin, solver)].count(
        (True, twin.get_model())
    ) == 2
    twin.add_clause([])
    assert solver.solve() and not twin.solve()


@pytest.mark.slow
def test_a_pickle_follows_the_clauses():
    solver = Solver([[-1], [1, 49_999_000]])
    solver.add_xor_clause([2, 3, 4, 5, 49_999_000])
    assert solver.solve() and solver.propagate([2, 3, 4])[0]
    pickled = pickle.dumps(solver)
    assert len(pickled) < 10**5
    twin = pickle.loads(pickled)
    assert not twin.solve([2, 3, 4, -5]) and twin.solve([2, 3, 4, 5])


@pytest.mark.slow
def test_solvers_in_threads_give_what_they_give_alone():
    def models(seed):
        solver = Solver(bootstrap_with=random_ksat(3, 120, 490, seed))
        return [(solver.solve([x]), solver.get_model()) for x in range(1, 15)]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(models, range(4))) == list(map(models, range(4)))


def test_phases_hold_in_every_decision():
    solver = Solver(bootstrap_with=[[x, x + 1] for x in range(1, 40, 2)])
    solver.set_phases(range(-40, 0))
    for assumed in ([1, 2, 3, 4], []):
        assert solver.solve(assumed)
    assert sum(literal > 0 for literal in solver.get_model()) == 20


@pytest.mark.parametrize(
    "bad",
    [[5, 0], [5, 1.0], [5, 50_000_001], [5, -(2**70)], [5, "1"], [5] * 50 + [0], b"12", 5, None],
)
def test_bad_input_leaves_it_as_it_was(bad):
    solver = Solver(bootstrap_with=[[-1]])
    solver.solve()
    calls = (
        solver.add_clause,
        solver.solve,
        solver.solve_limited,
        solver.propagate,
        solver.set_phases,
    )
    for call in (*calls, lambda clause: solver.append_formula([[1], clause])):
        with pytest.raises(InputError):
            call(bad)
    assert (solver.nof_vars(), solver.nof_clauses(), solver.get_model()) == (1, 1, [-1])
    assert solver.solve()


def test_what_is_not_offered_says_so():
    counting = CNFPlus()
    counting.append([[1, 2], 1], is_atmost=True)
    assert not Solver().supports_atmost()
    for attempt in (
        lambda: Solver().add_atmost([1, 2], 1),
        lambda: Solver().add_clause([[1, 2], 1]),
        lambda: Solver(bootstrap_with=counting),
        lambda: Solver(with_proof=True).add_xor_clause([1, 2]),
    ):
        with pytest.raises(OptionError, match="does not offer"):
            attempt()


def test_a_deleted_solver_raises():
    solver = Solver(bootstrap_with=[[1]])
    solver.delete()
    solver.delete()
    for call in (solver.solve, solver.get_model, solver.nof_vars, lambda: solver.add_clause([1])):
        with pytest.raises(DppszError, match="deleted"):
            call()


def test_a_wrong_model_never_gets_out(monkeypatch):
    solver = Solver(bootstrap_with=[[1, 2]])
    solver.solve()
    monkeypatch.setattr(solver._session._learner, "values", lambda n: np.zeros(n, np.bool_))
    with pytest.raises(DppszError, match="internal error"):
        solver.get_model()


@pytest.mark.parametrize(
    "form",
    [list, tuple, iter, np.array, lambda rows: CNF(from_clauses=rows), lambda x: map(set, x)],
)
def test_the_clauses_may_come_first(form):
    assert not Solver(form([[1], [-1]])).solve()
    assert not Solver(form([[1], [-1]]), True, False, False, True).solve()
    timed = Solver(form([[1], [-2]]), True)
    assert timed.solve() and timed.get_model() == [1, -2] and timed.time() > 0


def test_no_first_argument_is_dropped_in_silence(tmp_path):
    assert Solver("glucose4").solve() and not Solver(None, [[1], [-1]]).solve()
    for arguments in (([[1]], [[-1]]), (tmp_path,)):
        with pytest.raises(DppszError):
            Solver(*arguments)


@pytest.mark.parametrize("call", ["add_clause", "append_formula"])
def test_a_clause_that_refutes_voids_the_last_result(call):
    def results(solver):
        solver.solve()
        refuting = [-1] if call == "add_clause" else [[-1]]
        added = getattr(solver, call)(refuting, no_return=False)
        return added, solver.get_status(), solver.get_model(), solver.get_core()

    assert results(Solver([[1]])) == results(pysat.solvers.Minisat22([[1]]))


def test_every_call_of_pysat_takes_its_keywords():
    for name, theirs in inspect.getmembers(pysat.solvers.Solver, inspect.isfunction):
        if not name.startswith("_"):
            keywords = dict.fromkeys(list(inspect.signature(theirs).parameters)[1:])
            inspect.signature(getattr(Solver(), name)).bind(**keywords)


def test_an_xor_with_the_keywords_of_pysat():
    solver = Solver([[1]])
    solver.add_xor_clause(lits=[1, 2], value=False)
    solver.add_xor_clause(xor_clause=[2, 3], rhs=True)
    assert solver.solve() and solver.get_model() == [1, 2, -3]


def test_a_deleted_solver_may_be_interrupted_and_renewed():
    solver = Solver([[1]])
    solver.new(bootstrap_with=[[-1]])
    assert solver.solver.solve()
    solver.delete()
    solver.clear_interrupt()
    solver.interrupt()
    assert solver.solver is None
    solver.new("cadical195", [[-1]])
    assert solver.solve_limited() and solver.get_model() == [-1]


@pytest.mark.parametrize("form", [iter, set, np.array, dict.fromkeys, lambda x: range(x[0], 0)])
def test_any_iterable_is_a_clause_or_assumptions(form):
    solver = Solver([form([-2, -1])])
    solver.add_clause(form([-1]))
    assert solver.solve(form([-2, -1])) and solver.get_model() == [-1, -2]
    assert solver.nof_clauses() == 2 and not solver.solve([1])
    with pytest.raises(InputError):
        solver.solve({1: False})


@pytest.mark.parametrize(
    "mistake",
    [
        lambda new: new().add_clause([0]),
        lambda new: new().add_clause(["1"]),
        lambda new: new().solve(5),
        lambda new: new().conf_budget(1e3),
        lambda new: new(timer=True),
    ],
)
def test_errors_have_the_types_of_pysats(mistake):
    with pytest.raises((TypeError, ValueError, RuntimeError)) as theirs:
        mistake(pysat.solvers.Solver)
    with pytest.raises(theirs.type) as ours:
        mistake(Solver)
    assert isinstance(ours.value, DppszError)


def test_a_seed_changes_the_search_and_repeats():
    def model(seed):
        with Solver(bootstrap_with=random_ksat(3, 60, 200, 0), seed=seed) as solver:
            return solver.solve() and tuple(solver.get_model())

    assert len({model(seed) for seed in range(4)}) > 2 and model(3) == model(np.int64(3))
    with pytest.raises(OptionError, match="seed"):
        Solver(seed=-1)


@pytest.mark.kernels
def test_a_solver_does_not_depend_on_those_that_were_deleted():
    def story(seed):
        with Solver(bootstrap_with=random_ksat(3, 50 + seed, 210, seed)) as solver:
            solver.set_phases([seed + 1] * (seed % 2))
            calls = [(solver.solve([x, -x - 1]), solver.get_model()) for x in range(1, 9)]
            return (calls, solver.accum_stats(), solver._session.ticks), solver._session._learner

    fresh = [(learner._released.clear(), story(seed)[0])[1] for seed in range(8)]
    outcomes, learners = zip(*map(story, range(8)), strict=True)
    assert list(outcomes) == fresh and len(set(learners)) == 1


def test_listing_models_is_not_held_up_by_simplification():
    solver = Solver(bootstrap_with=random_ksat(3, 1000, 2000, 0))
    assert len({tuple(model) for model in islice(solver.enum_models(), 600)}) == 600
    assert solver._session.ticks < 600 * 200_000
