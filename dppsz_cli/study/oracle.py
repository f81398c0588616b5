"""python-sat as a helper for analysis. It never answers for `solve` or `count`."""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor

from pysat.solvers import Solver

from dppsz_cli.errors import InputError, LimitError
from dppsz_cli.formula import Cnf

_CONFLICTS_A_CALL = 5000


def off_main_thread(solve: Callable[[list[int]], bool | None], assumed: list[int]) -> bool | None:
    """On the main thread python-sat takes SIGINT over, and turns it into an error of its own."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(solve, assumed).result()


class Oracle:
    """Answers questions about a satisfiable formula, within a total of so many seconds."""

    def __init__(self, cnf: Cnf, seconds: float) -> None:
        self._variables: list[int] = cnf.names.tolist()
        self._seconds = self._left = seconds
        has_empty_clause = not cnf.lengths.all()
        self._solver = Solver("cadical195", [] if has_empty_clause else cnf.as_formula())
        solution = None if has_empty_clause else self.solution([])
        if solution is None:
            raise InputError(
                "the formula is unsatisfiable, and the paper's notions need a solution"
            )
        self.alpha = solution

    def solution(self, assumptions: Iterable[int]) -> set[int] | None:
        assumed = list(assumptions)
        while self._left > 0:
            started = time.monotonic()
            self._solver.conf_budget(_CONFLICTS_A_CALL)
            is_satisfiable = off_main_thread(self._solver.solve_limited, assumed)
            self._left -= time.monotonic() - started
            if is_satisfiable is False:
                return None
            if is_satisfiable:
                true = set(self._solver.get_model())
                return {x if x in true else -x for x in self._variables}
        raise LimitError(f"too hard: python-sat needs over {self._seconds:g} s; raise --time")

    def frozen_literals(self) -> list[int]:
        unrefuted = set(self.alpha)
        for literal in sorted(self.alpha, key=abs):
            if literal in unrefuted:
                other = self.solution([-literal])
                if other is None:
                    self._solver.add_clause([literal])
                else:
                    unrefuted &= other
        return sorted(unrefuted, key=abs)
