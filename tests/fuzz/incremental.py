"""Random call sequences for `Solver`, with simplification forced between the calls."""

import copy

import dppsz_cli
from dppsz_cli.cdcl.learner import NO_LIMIT
from tests.fuzz.formulas import dimacs, formula, largest, random_clauses, signed
from tests.fuzz.oracles import SEEN, distinct, is_satisfiable, outsider_accepts, require


def force_round(solver):
    """At the start of its next search."""
    counters = solver._session._learner.counters
    counters.simplify_at = counters.simplify_at if counters.simplify_at == NO_LIMIT else 0


def calling(rng, folder):
    waiting, added = formula(rng, rng.randint(1, 3)), []
    solver = dppsz_cli.Solver(with_proof=rng.random() < 0.3, seed=rng.choice((0, 0, 1, 7)))
    n = largest(waiting)
    for _ in range(rng.randint(3, 25)):
        n += rng.choice((0, 0, 0, 1, 5))
        size = rng.choice((0, 1, len(waiting) // 2, len(waiting)))
        batch = waiting[:size] + random_clauses(rng, n, rng.choice((0, 0, 1)), (1, 2, 3, 3, 4))
        waiting, added = waiting[size:], added + batch
        (folder / "formula.cnf").write_text(dimacs(added))
        solver.append_formula(batch) if rng.random() < 0.5 else [*map(solver.add_clause, batch)]
        if rng.random() < 0.6:
            force_round(solver)
        assumed = signed(rng, rng.choices(range(1, n + 1), k=rng.choice((0, 1, 2, 4, 9))))
        twin = copy.copy(solver) if rng.random() < 0.1 else None
        call = rng.choices((_solve, _solve_limited, _propagate, _set_phases), (30, 5, 3, 1))[0]
        outcome = call(solver, added, assumed)
        require(not twin or call(twin, added, assumed) == outcome, "a copy goes another way")
        if call is _solve and rng.random() < 0.5:  # a longer list, that starts the same
            _solve(solver, added, [*assumed[:-1], *signed(rng, [rng.randint(1, n)])])
    simplifier = solver._session._learner.simplifier
    SEEN["calls: rounds between them"] += simplifier.rounds if simplifier else 0
    if solver.get_proof() is not None:
        _check_proof(solver, folder, added, assumed)
    solver.delete()


def _check_proof(solver, folder, added, assumed):
    """Units are added until there is no model."""
    while solver.solve(assumed):
        units = [[-x] for x in solver.get_model()[:: len(added) % 3 + 1] or [1]]
        added = added + units
        solver.append_formula(units)
    (folder / "proof").write_text("".join(f"{line}\n" for line in [*solver.get_proof(), "0"]))
    whole = distinct(added + [[x] for x in solver.get_core() or []])
    SEEN["calls: proofs"] += 1
    require(outsider_accepts(folder, whole, folder / "proof"), "the proof is rejected")


def _solve(solver, added, assumed):
    return _judged(solver, solver.solve(assumed), added, assumed)


def _solve_limited(solver, added, assumed):
    solver.conf_budget(2)
    return _judged(solver, solver.solve_limited(assumed), added, assumed)


def _judged(solver, verdict, added, assumed):
    SEEN[f"calls: {verdict}"] += 1
    model, core = solver.get_model(), solver.get_core()
    if verdict:
        true = set(model)
        require(true >= set(assumed) and all(true.intersection(c) for c in added), "no model")
    elif verdict is False:
        require(set(core or []) <= set(assumed), "the core is not among the assumptions")
        require(not is_satisfiable(added + [[x] for x in core or []]), "the core has a model")
    return verdict, model, core


def _propagate(solver, added, assumed):
    holds, implied = solver.propagate(assumed)
    units = [[x] for x in assumed]
    if not holds:
        require(not is_satisfiable(added + units), "propagation refutes what has a model")
    for literal in implied[-3:] if holds else []:
        require(not is_satisfiable([*added, *units, [-literal]]), "a literal is not implied")
    return holds, implied


def _set_phases(solver, added, assumed):
    solver.set_phases(assumed)
