"""A `Learner` as a search that takes turns."""

from dppsz_cli.cdcl.learner import NO_LIMIT, Learner
from dppsz_cli.cdcl.search import CONTRADICTED, SATISFIED
from dppsz_cli.engines.engine import EXHAUSTED, Answer, Problem, Progress, Search, Statistics
from dppsz_cli.formula import MAX_VARIABLES
from dppsz_cli.simplify.log import Log
from dppsz_cli.simplify.rounds import Simplifier


class LearningSearch(Search):
    """The learner may have worked before. Any assumptions of its own are units of the problem."""

    def __init__(self, problem: Problem, learner: Learner) -> None:
        self._names, self._learner = problem.cnf.names, learner
        self._start = learner.ticks
        if problem.most_conflicts is not None:
            learner.counters.conflict_limit = min(problem.most_conflicts, NO_LIMIT)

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
        if counters.conflicts >= counters.conflict_limit:
            counters.ticks += max(until - self.ticks, 0)  # it gives up the rest of its turn
        return EXHAUSTED if counters.refuted or status == CONTRADICTED else None

    def _take_model(self) -> Answer | None:
        return Answer(self._learner.model()[self._names])


def new_simplifier(problem: Problem, number: int = 0) -> Simplifier:
    """In a proof, each worker defines its own variables, and deletes nothing that others need."""
    proof = problem.proof
    taken = max(problem.declared_variables, proof.earlier_variables if proof else 0)
    shared = problem.cnf if problem.has_company or problem.portfolio > 1 else None
    end = MAX_VARIABLES if problem.adds_variables else 0
    new_names = range(taken + 1 + number, end, problem.portfolio)
    if not proof:
        return Simplifier(None, new_names, problem.cnf.variables)
    return Simplifier(Log(proof, new_names[1::2], shared), new_names[::2], problem.cnf.variables)
