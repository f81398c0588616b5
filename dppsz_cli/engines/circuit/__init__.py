"""`circuit`: the gate program, on a circuit that `sweep` has found in the simplified formula."""

from dppsz_cli.engines.cube_search import TreeSlice
from dppsz_cli.engines.dppsz.over_inputs import InputsStrategy
from dppsz_cli.engines.engine import Engine
from dppsz_cli.engines.formulas import Derived, Formulas
from dppsz_cli.engines.outlook import Outlook
from dppsz_cli.engines.problem import Problem
from dppsz_cli.engines.slices import Answer
from dppsz_cli.engines.tree_engine import TreeEngine
from dppsz_cli.lanes.strategy import Outcome


def start(problem: Problem, formulas: Formulas) -> Engine:
    formula = formulas.take("circuit")
    assert formula
    return SimplifiedTree(problem, formula)


class SimplifiedTree(TreeEngine):
    def __init__(self, problem: Problem, formula: Derived) -> None:
        assert formula.circuit
        strategy = InputsStrategy(formula.cnf, problem.goal, formula.circuit)
        super().__init__(strategy, problem)
        self._formula = formula
        self.survey()

    def review(self, run_ticks: int) -> Outlook:
        """No checkpoint keeps its progress, so it gives way unless it is twice as quick."""
        outlook = super().review(run_ticks)
        return outlook._replace(left=2 * outlook.left)

    def absorb(self, part: TreeSlice, outcome: Outcome) -> Answer | None:
        answer = super().absorb(part, outcome)
        if answer is None or answer.values is None:
            return answer
        return Answer(self._formula.model(answer.values, self.problem.cnf.names))
