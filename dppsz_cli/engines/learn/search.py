"""A `Learner` as a search that takes turns."""

from dppsz_cli.cdcl.learner import Learner
from dppsz_cli.cdcl.search import CONTRADICTED, SATISFIED, is_out_of_conflicts
from dppsz_cli.engines.engine import Search
from dppsz_cli.engines.outlook import LEAST_HOPE, ON_TRIAL, Outlook, promising
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import EXHAUSTED, Answer, Progress, Statistics

_PLAIN, _IF_RANDOM = 1 / 200, 1 / 20  # clauses of low glue for a conflict
_POOR, _MOST_CREDIT = 1 / 1000, 8
_FAIR_TRIAL = 2**17  # conflicts


def outlook_of(problem: Problem, shown: Progress) -> Outlook:
    """Clauses of low glue are a sign of structure."""
    low_glue = shown.tier1_clauses / max(shown.steps, 1)
    if problem.looks_random and low_glue <= _IF_RANDOM:
        return ON_TRIAL
    outlook = promising(min(max(low_glue / _PLAIN, 1), _MOST_CREDIT))
    # A tree's proof is long, so its rival gets a long chance. A poor search is not worth that wait.
    if problem.proof and shown.steps > _FAIR_TRIAL:
        return outlook._replace(hope=min(max(low_glue / _POOR, LEAST_HOPE), 1))
    return outlook


class LearningSearch(Search):
    """The learner may have worked before. Any assumptions of its own are units of the problem."""

    def __init__(self, problem: Problem, learner: Learner) -> None:
        self._problem, self._names, self._learner = problem, problem.cnf.names, learner
        self._start = learner.ticks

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
        shown = Progress(counters.conflicts, counters.tier1_clauses, notes=notes)
        return shown._replace(activity=self._learner.activity)

    @property
    def outlook(self) -> Outlook:
        counters = self._learner.counters
        return outlook_of(self._problem, Progress(counters.conflicts, counters.tier1_clauses))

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
