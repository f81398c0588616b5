"""A `Learner` as a search that takes turns."""

import numpy as np

from dppsz_cli.cdcl.learner import Learner
from dppsz_cli.cdcl.search import CONTRADICTED, SATISFIED, is_out_of_conflicts
from dppsz_cli.cdcl.transfer import from_buffer
from dppsz_cli.engines.engine import EXHAUSTED, Answer, Problem, Progress, Search, Statistics
from dppsz_cli.formula import MAX_VARIABLES, Cnf
from dppsz_cli.knowledge import Knowledge
from dppsz_cli.simplify.clauses import IRREDUNDANT, Clauses
from dppsz_cli.simplify.extension import ExtensionStack
from dppsz_cli.simplify.log import Log
from dppsz_cli.simplify.rounds import Simplifier

# Those who define variables in a proof take its fresh names in turns.
_FACTOR_NAMES, _LEMMA_NAMES, SWEEP_NAMES = (slice(first, None, 3) for first in range(3))


class LearningSearch(Search):
    """The learner may have worked before. Any assumptions of its own are units of the problem."""

    def __init__(self, problem: Problem, learner: Learner) -> None:
        self._names, self._learner = problem.cnf.names, learner
        self._start = learner.ticks
        if problem.most_conflicts is not None:
            learner.limit_conflicts(problem.most_conflicts)

    @property
    def ticks(self) -> int:
        return self._learner.ticks - self._start

    @property
    def statistics(self) -> Statistics:
        counters, simplifier = self._learner.counters, self._learner.simplifier
        return {
            "conflicts": counters.conflicts,
            "restarts": counters.restarts,
            "core_clauses": counters.tier1_clauses,
            "simplifications": simplifier.rounds if simplifier else 0,
            "variables_left": simplifier.variables if simplifier else len(self._names),
        }

    @property
    def progress(self) -> Progress:
        counters, simplifier = self._learner.counters, self._learner.simplifier
        notes = tuple(sorted(simplifier.notes)) if simplifier else ()
        return Progress(counters.conflicts, counters.tier1_clauses, notes=notes)

    def advance(self, until: int) -> Answer | None:
        counters = self._learner.counters
        status = self._learner.advance(self._start + until)
        if status == SATISFIED:
            return self._take_model()
        if is_out_of_conflicts(counters):
            counters.ticks += max(until - self.ticks, 0)  # it gives up the rest of its turn
        return EXHAUSTED if counters.refuted or status == CONTRADICTED else None

    def _take_model(self) -> Answer | None:
        return Answer(self._learner.model()[self._names])


def fresh_names(problem: Problem) -> range:
    proof, saved = problem.proof, problem.knowledge
    last_name = max(int(problem.cnf.names.max(initial=0)), saved.last_name if saved else 0)
    taken = max(problem.declared_variables, last_name, proof.earlier_variables if proof else 0)
    return range(taken + 1, MAX_VARIABLES if problem.adds_variables else 0)


def new_simplifier(problem: Problem, variables: int, is_shared: bool = False) -> Simplifier:
    """In a proof it defines fresh variables, and deletes nothing that others need."""
    proof, saved, names, log = problem.proof, problem.knowledge, fresh_names(problem), None
    if proof:
        shared = problem.cnf if problem.has_company else None
        log = Log(proof, names[_LEMMA_NAMES], shared, is_shared)
    simplifier = Simplifier(log, names[_FACTOR_NAMES] if proof else names, variables)
    simplifier.lends = problem.lends
    if saved:
        last_name = max(int(problem.cnf.names.max(initial=0)), saved.last_name)
        simplifier.recall(ExtensionStack(saved.extension, last_name=last_name), saved.rounds)
    return simplifier


def saved_clauses(saved: Knowledge) -> tuple[Cnf, Clauses]:
    """The irredundant ones, and the learned ones over the same variables."""
    is_irredundant = saved.clauses.glues == IRREDUNDANT
    irredundant = saved.clauses.select(is_irredundant)
    names = np.unique(np.abs(irredundant.literals))
    learned = from_buffer(saved.clauses.select(~is_irredundant), names)
    return from_buffer(irredundant, names).cnf, learned
