"""`paper`: the proof of Theorem 1, loop for loop. n + 1 instances take equal turns."""

from dppsz_cli.engines.engine import Engine, Search, Sequential
from dppsz_cli.engines.formulas import Formulas
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import EXHAUSTED, Answer, Progress, Statistics
from dppsz_cli.paper.bounds import FiniteTerms
from dppsz_cli.paper.instances import Instance, new_instance, run_instance
from dppsz_cli.paper.modify import RUNNING, SOLVED, assignment, new_run
from dppsz_cli.paper.orders import HashFamily

_TURN_TICKS = 2**18


def start(problem: Problem, formulas: Formulas) -> Engine:
    return Sequential(lambda: PaperSearch(problem))


class PaperSearch(Search):
    def __init__(self, problem: Problem) -> None:
        self._n = problem.cnf.variables
        self._unique = problem.unique
        self._terms = FiniteTerms.of(problem.cnf.k, self._n, problem.tau)
        self._family = HashFamily(self._n, problem.tau)
        self._run = new_run(problem.cnf, problem.tau)
        self._instances: list[Instance] = []
        self._turn = 0
        self._turn_ends = _TURN_TICKS

    @property
    def ticks(self) -> int:
        return int(self._run.search.query.ticks)

    @property
    def statistics(self) -> Statistics:
        return {
            "tau": self._terms.tau,
            "instance": self._turn,
            "round": int(self._instance().loops.bits),
            "guesses": int(self._run.position.guesses),
            "runs": self.progress.steps,
        }

    @property
    def progress(self) -> Progress:
        return Progress(sum(int(instance.loops.runs) for instance in self._instances))

    def advance(self, until: int) -> Answer | None:
        instance, position = self._instance(), self._run.position
        run_instance(instance, self._run, self._turn_ends, until)
        if position.status == SOLVED:
            return Answer(assignment(self._run))
        if instance.loops.exhausted and instance.loops.cutoff == self._n - self._turn:
            return EXHAUSTED  # the cutoff cut nothing off
        is_turn_over = instance.loops.exhausted or self.ticks >= self._turn_ends
        if is_turn_over and position.status != RUNNING:
            self._turn = 0 if self._unique else (self._turn + 1) % (self._n + 1)
            self._turn_ends = self.ticks + _TURN_TICKS
        return None

    def _instance(self) -> Instance:
        if self._turn == len(self._instances):
            cutoff = self._n if self._unique else self._terms.q(self._n - self._turn)
            self._instances.append(new_instance(self._turn, cutoff, self._family))
        return self._instances[self._turn]
