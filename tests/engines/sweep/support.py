"""`sweep` alone, on clauses as they are."""

from typing import NamedTuple

import numpy as np
from pysat.solvers import Solver

from dppsz_cli.engines.formulas import Derived, Formulas
from dppsz_cli.engines.outlook import IDLE
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.sweep import Sweep
from dppsz_cli.engines.table import ENGINE_TABLE
from dppsz_cli.formats.streams.sources import never
from dppsz_cli.goal import Goal
from dppsz_cli.simplify.extension import ExtensionStack
from tests.support import cnf_of


class Swept(NamedTuple):
    engine: Sweep
    published: Derived | None  # the last reduced formula
    model: list | None = None
    is_refuted: bool = False

    @property
    def reduced(self):
        return list(self.published.cnf.as_formula())


def swept(clauses, proof=None, seed=0):
    cnf = cnf_of(clauses)
    problem = Problem(cnf, 1, seed, goal=Goal(proof=proof))
    formulas = Formulas(problem, ENGINE_TABLE.values())
    formulas.publish("opened", Derived(cnf, ExtensionStack(last_name=int(cnf.names[-1])), True))
    engine = Sweep(problem, formulas)
    while engine.review(0) is not IDLE and engine.ticks < 2**29:
        for part in engine.plan(2**26):
            if answer := part.absorb(part.run(never)):
                if answer.values is None:
                    return Swept(engine, formulas.take("reformulated"), is_refuted=True)
                model = np.where(answer.values, cnf.names, -cnf.names).tolist()
                return Swept(engine, formulas.take("reformulated"), model)
    return Swept(engine, formulas.take("reformulated"))


def model_of_reduced(result):
    """An outside solver's, extended; None if there is none."""
    with Solver(name="glucose4", bootstrap_with=result.reduced) as solver:
        solver.conf_budget(10**5)
        is_satisfiable = solver.solve_limited()
        assert is_satisfiable is not None, "what is left is still hard"
        if not is_satisfiable:
            return None
        model = np.array(solver.get_model())
    values = result.published.extension.extend(np.abs(model), model > 0)
    return [x if values[x] else -x for x in range(1, len(values))]
