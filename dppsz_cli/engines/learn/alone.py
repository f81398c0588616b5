"""`learn` as one search, which simplifies for itself."""

from dppsz_cli.cdcl.learner import Learner
from dppsz_cli.cdcl.transfer import as_buffer, from_buffer
from dppsz_cli.engines.engine import Sequential
from dppsz_cli.engines.formulas import Derived, Formulas
from dppsz_cli.engines.learn.origin import Origin, stage_formula
from dppsz_cli.engines.learn.search import LearningSearch
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import Answer
from dppsz_cli.engines.table import Kind
from dppsz_cli.knowledge import Effort, Knowledge


class Alone(Sequential):
    def __init__(self, problem: Problem, formulas: Formulas, origin: Origin) -> None:
        super().__init__(lambda: _Publishing(problem, self._new_learner(), formulas), formulas)
        self._problem, self._earlier_conflicts = problem, origin.effort.conflicts
        self._origin: Origin | None = origin  # until the learner has it
        self._simplifier = origin.new_simplifier(problem, formulas)
        self._learner: Learner | None = None

    @property
    def is_busy(self) -> bool:
        return self.is_out

    def knowledge(self) -> Knowledge | None:
        learner, simplifier = self._learner, self._simplifier
        if learner is None:
            return self._origin and self._origin.as_knowledge()
        # It can be refuted in a slice that a limit has kept from being absorbed.
        if learner.counters.refuted or not (snapshot := learner.snapshot()):
            return None
        clauses, phases = snapshot
        effort = Effort(
            self._earlier_conflicts + learner.counters.conflicts, learner.counters.ticks
        )
        extension = simplifier.extension.numbers()
        return Knowledge(as_buffer(clauses), extension, phases, effort, simplifier.rounds)

    def _new_learner(self) -> Learner:
        problem, origin = self._problem, self._origin
        assert origin
        learner = Learner(origin.cnf, self._simplifier, problem.proof, seed=problem.seed)
        learner.is_saved = problem.saved is not None
        learner.limit_conflicts(origin.most_conflicts)
        if len(origin.learned.sizes):
            learner.add(from_buffer(origin.learned, origin.cnf.names))
        if len(origin.phases):
            learner.recall(origin.effort, origin.phases)
        if not origin.effort.conflicts:
            learner.try_luck(len(origin.cnf.literals))
        self._learner, self._origin = learner, None
        return learner


class _Publishing(LearningSearch):
    def __init__(self, problem: Problem, learner: Learner, formulas: Formulas) -> None:
        super().__init__(problem, learner)
        self._formulas, self._made = formulas, dict[Kind, Derived]()

    def advance(self, until: int) -> Answer | None:
        answer = super().advance(until)
        assert self._learner.simplifier
        self._made |= stage_formula(self._learner.simplifier, self._formulas)
        return answer

    def take_formulas(self) -> dict[Kind, Derived]:
        made, self._made = self._made, {}
        return made
