"""Cases for `solve` and the simplifier. Each case writes its formula to the folder."""

import numpy as np
from pysat.solvers import Solver

import dppsz_cli
from dppsz_cli.formula import Formula, normalize
from dppsz_cli.simplify import rounds
from dppsz_cli.simplify.clauses import Clauses
from tests.fuzz.formulas import assumptions, circuit, dimacs, formula, largest, miter
from tests.fuzz.oracles import SEEN, TICKS, is_satisfiable, require
from tests.support import finish


def solve(rng, folder, clauses, assume, ticks=TICKS, **options):
    """The result, checked against the clauses and, unless it has a model, the oracle."""
    (path := folder / "formula.cnf").write_text(dimacs(clauses))
    (folder / "options.txt").write_text(f"assume={assume} {options}\n")
    result = dppsz_cli.solve(path, assume=assume, ticks=ticks, **options)
    whole = clauses + [[x] for x in assume]
    SEEN[f"solve: {result.status}"] += 1
    SEEN["fired: gate program"] += result.statistics.get("answered_by") == "gate program"
    if result:
        model = set(result.model)
        require(all(model.intersection(c) for c in whole), "the model is none")
    elif result.status == "UNSATISFIABLE":
        truth = is_satisfiable(whole)
        SEEN["solve: the oracle gave up"] += truth is None
        require(not truth, "UNSAT, but there is a model")
    return result


def solving(rng, folder):
    engine = rng.choice(("learn", "learn", "learn", "auto", "dppsz"))
    family = rng.choice((circuit, miter, None)) if engine == "dppsz" else None
    clauses = formula(rng, rng.randint(1, 3 if engine == "dppsz" else 4), family)
    assume, options = assumptions(rng, largest(clauses)), {"engine": engine}
    if engine != "dppsz":
        options[rng.choice(("threads", "portfolio"))] = rng.choice((1, 1, 2, 3, 8))
    first = solve(rng, folder, clauses, assume, **options)
    if rng.random() < 0.25:
        second = solve(rng, folder, clauses, assume, jobs=rng.randint(1, 4), **options)
        SEEN["determinism: pairs"] += 1
        outcomes = [(r.status, r.model, r.ticks) for r in (first, second)]
        require(outcomes[0] == outcomes[1], "the answer depends on the threads")


def simplifying(rng, folder):
    """Rounds without a search, so that no wrong step can hide behind a lucky one."""
    clauses = formula(rng, rng.randint(1, 3))
    (folder / "formula.cnf").write_text(dimacs(clauses))
    cnf = normalize(Formula.from_clauses(clauses))
    if not cnf.clauses or (truth := is_satisfiable(clauses)) is None:
        return
    simplifier = rounds.Simplifier(None, range(largest(clauses) + 1, 10**6), cnf.variables)
    left = Clauses.all_irredundant(cnf)
    for _ in range(rng.randint(1, 5)):
        if not (outcome := finish(simplifier.run(left, 0))):
            require(not truth, "the simplifier refutes a satisfiable formula")
            return
        left = outcome[0]
    with Solver(name="glucose4", bootstrap_with=left.cnf.as_formula()) as solver:
        require(solver.solve() == truth, "the simplifier changes the verdict")
        if truth:
            values = simplifier.extension.extend(
                names := left.cnf.names, np.isin(names, solver.get_model())
            )
            model = set(np.where(values[cnf.names], cnf.names, -cnf.names).tolist())
            require(all(model.intersection(c) for c in cnf.as_formula()), "the model is none")
