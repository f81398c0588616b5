"""`learn` as one search, which simplifies for itself."""

from dppsz_cli.cdcl.learner import Learner
from dppsz_cli.cdcl.transfer import as_buffer
from dppsz_cli.engines.engine import Problem, Resumable, Sequential
from dppsz_cli.engines.learn.search import LearningSearch, new_simplifier, saved_clauses
from dppsz_cli.knowledge import Effort, Knowledge
from dppsz_cli.simplify.rounds import Simplified


class Alone(Sequential, Resumable):
    def __init__(self, problem: Problem) -> None:
        super().__init__(self._start_search)
        self._problem = problem
        self._learner: Learner | None = None

    @property
    def is_busy(self) -> bool:
        return self.is_out

    def knowledge(self) -> Knowledge | None:
        learner, saved = self._learner, self._problem.knowledge
        if learner is None:
            return saved
        assert learner.simplifier
        if learner.counters.refuted:  # in a slice that a limit has kept from being absorbed
            return None
        clauses, phases = learner.snapshot()
        conflicts = learner.counters.conflicts + (saved.effort.conflicts if saved else 0)
        effort = Effort(conflicts, learner.counters.ticks)
        extension, rounds = learner.simplifier.extension.numbers(), learner.simplifier.rounds
        return Knowledge(as_buffer(clauses), extension, phases, effort, rounds)

    def take_simplified(self, stage: str) -> Simplified | None:
        simplifier = self._learner and self._learner.simplifier
        return simplifier.lent.pop(stage, None) if simplifier and not self.is_out else None

    def _start_search(self) -> LearningSearch:
        problem, saved = self._problem, self._problem.knowledge
        cnf, learned = saved_clauses(saved) if saved else (problem.cnf, None)
        learner = Learner(
            cnf, new_simplifier(problem, cnf.variables), problem.proof, seed=problem.seed
        )
        learner.is_saved = problem.is_saved
        if saved and learned:
            learner.add(learned)
            learner.recall(saved.effort, saved.phases)
        if not (saved and saved.effort.conflicts):
            learner.try_luck(len(cnf.literals))
        self._learner = learner
        return LearningSearch(problem, learner)
