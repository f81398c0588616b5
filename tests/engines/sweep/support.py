"""`sweep` alone, on clauses as they are."""

from typing import NamedTuple

import numpy as np
from pysat.solvers import Solver

from dppsz_cli.engines.engine import Problem
from dppsz_cli.engines.granularity import LOCAL
from dppsz_cli.engines.sweep import Sweep
from dppsz_cli.formats.streams.sources import never
from dppsz_cli.goal import Goal
from dppsz_cli.simplify.extension import ExtensionStack
from dppsz_cli.simplify.rounds import Simplified
from tests.support import cnf_of, lists_of


class Swept(NamedTuple):
    engine: Sweep
    model: list | None
    is_refuted: bool

    @property
    def reduced(self):
        return lists_of(self.engine.reduced.clauses)


def swept(clauses, proof=None, seed=0):
    cnf = cnf_of(clauses)
    problem = Problem(cnf, 1, seed, goal=Goal(proof=proof))
    engine = Sweep(problem, Simplified(cnf, ExtensionStack(last_name=int(cnf.names[-1]))), LOCAL)
    while not engine.is_over and engine.ticks < 2**29:
        for part in engine.plan(2**26):
            if answer := part.absorb(part.run(never)):
                if answer.values is None:
                    return Swept(engine, None, True)
                return Swept(engine, np.where(answer.values, cnf.names, -cnf.names).tolist(), False)
    return Swept(engine, None, False)


def model_of_reduced(result):
    """An outside solver's, extended; None if there is none."""
    saved = result.engine.reduced
    with Solver(name="glucose4", bootstrap_with=result.reduced) as solver:
        solver.conf_budget(10**5)
        is_satisfiable = solver.solve_limited()
        assert is_satisfiable is not None, "what is left is still hard"
        if not is_satisfiable:
            return None
        model = np.array(solver.get_model())
    stack = ExtensionStack(saved.extension, last_name=saved.last_name)
    values = stack.extend(np.abs(model), model > 0)
    return [x if values[x] else -x for x in range(1, len(values))]
