"""Finding the assumptions that a refuted formula contradicts."""

import numpy as np

from dppsz_cli.cdcl.incremental.learner import IncrementalLearner
from dppsz_cli.formats.numbers import with_zeros
from dppsz_cli.formula import Formula
from dppsz_cli.tasks.run.state import Run

_EFFORT, _LEAST_TICKS = 4, 2**28  # it may take so many times the run's ticks


def find_core(formula: Formula, run: Run) -> list[int]:
    """The formula ends in the assumptions' units. At a limit, the core is all of them."""
    assumed = list(dict.fromkeys(run.options.assume))
    if not assumed:
        return []
    starts = formula.starts[: -len(list(run.options.assume))]
    clauses = with_zeros(formula.literals[: starts[-1]], starts)
    learner = IncrementalLearner()
    numbers = np.append(clauses, np.array(assumed, np.int32))
    learner.begin(numbers, len(clauses), len(numbers))
    learner.try_luck_first()
    ticks = max(_EFFORT * (run.team.ticks if run.team else 0), _LEAST_TICKS)
    if learner.solve(learner.ticks + ticks, run.halted) is not False:
        return assumed
    core = set(learner.core())
    return [literal for literal in assumed if literal in core]
