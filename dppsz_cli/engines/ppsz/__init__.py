"""`ppsz`: Algorithm 1 with Σ = Sym(V), tried again and again. Failed tries prove nothing."""

from dppsz_cli.engines.engine import Engine, Search, Sequential
from dppsz_cli.engines.formulas import Formulas
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import Answer, Progress, Statistics
from dppsz_cli.jit import Array, UInt64s, helper, kernel
from dppsz_cli.jit.random import new_stream, random_below
from dppsz_cli.paper.modify import RUNNING, SOLVED, ModifyRun, assignment, modify, new_run, restart

_TICKS_PER_DRAW = 4


def start(problem: Problem, formulas: Formulas) -> Engine:
    return Sequential(lambda: PpszSearch(problem))


class PpszSearch(Search):
    def __init__(self, problem: Problem) -> None:
        self._tau = problem.tau
        self._run = new_run(problem.cnf, problem.tau)
        self._stream = new_stream(problem.seed)
        self._tries = 0

    @property
    def ticks(self) -> int:
        return int(self._run.search.query.ticks)

    @property
    def statistics(self) -> Statistics:
        return {"tau": self._tau, "tries": self._tries, "guesses": int(self._run.position.guesses)}

    @property
    def progress(self) -> Progress:
        return Progress(self._tries)

    def advance(self, until: int) -> Answer | None:
        self._tries += _try_until(self._run, self._stream, until)
        return Answer(assignment(self._run)) if self._run.position.status == SOLVED else None


@kernel
def _try_until(run: ModifyRun, stream: UInt64s, until: int) -> int:
    tries = 0
    while run.position.status != SOLVED and run.search.query.ticks < until:
        if run.position.status != RUNNING:
            _draw(run, stream)
            restart(run)
            tries += 1
        modify(run, until, -1)
    return tries


@helper
def _draw(run: ModifyRun, stream: Array) -> None:
    """A uniform σ (Fisher and Yates) and a uniform β."""
    for place in range(len(run.sigma)):
        other = random_below(stream, place + 1)
        run.sigma[place], run.sigma[other] = run.sigma[other], run.sigma[place]
        run.beta[place] = random_below(stream, 2)
    run.search.query.ticks += _TICKS_PER_DRAW * len(run.sigma)
