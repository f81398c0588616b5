"""Looking for a circuit in the simplified formula, where an exporter's glue no longer hides it."""

from collections.abc import Generator

from dppsz_cli.circuit.inputs import LOOK_TICKS_PER_LITERAL, Circuit, find_circuit
from dppsz_cli.circuit.program import MAX_INPUTS
from dppsz_cli.circuit.restoring import restored
from dppsz_cli.engines.cube_search import CubeSearch, TreeSlice
from dppsz_cli.engines.dppsz.over_inputs import InputsStrategy
from dppsz_cli.engines.engine import EXHAUSTED, Answer, Problem
from dppsz_cli.lanes.strategy import Outcome
from dppsz_cli.simplify.log import Log
from dppsz_cli.simplify.rounds import Simplified, Simplifier
from dppsz_cli.switches import is_on

_VARIABLES_PER_INPUT = 4  # with fewer, there is little to merge


class SimplifiedTree(CubeSearch):
    """The engine `circuit`: the gate program of the simplified formula."""

    def __init__(self, problem: Problem, simplified: Simplified, circuit: Circuit) -> None:
        super().__init__(InputsStrategy(simplified.cnf, problem.goal, circuit))
        self._names, self._simplified = problem.cnf.names, simplified
        self.survey(1)

    def absorb(self, part: TreeSlice, outcome: Outcome) -> Answer | None:
        answer = super().absorb(part, outcome)
        if answer is None or answer.values is None:
            return answer
        return Answer(self._simplified.model(answer.values, self._names))


class Look:
    def __init__(self, problem: Problem, simplified: Simplified | None) -> None:
        self.simplified, self._problem = simplified, problem
        self.wide: Circuit | None = None  # all of whose definitions are two-sided
        self.narrow: SimplifiedTree | None = None
        self._ticks = 0
        # No clause that it leaves is ever deleted from the proof, as those of `learn` are.
        log = Log(problem.proof, range(0), spares_input=True) if problem.proof else None
        self._simplifier = Simplifier(log, range(0), problem.cnf.variables)

    @property
    def ticks(self) -> int:
        return self._ticks + self._simplifier.ticks

    def run(self) -> Generator[None, None, Answer | None]:
        self.simplified = self.simplified or (yield from self._simplifier.open(self._problem.cnf))
        if self.simplified is None:
            return EXHAUSTED
        cnf = self.simplified.cnf
        self._ticks += LOOK_TICKS_PER_LITERAL * len(cnf.literals)
        most_inputs = max(cnf.variables // _VARIABLES_PER_INPUT, MAX_INPUTS)
        wide = find_circuit(cnf, most_inputs, keeps_models=True)
        narrow = self.wide = wide and restored(wide)
        if is_on("simplified-circuit"):
            if narrow is None or len(narrow.inputs) > MAX_INPUTS:
                yield
                narrow = find_circuit(cnf, MAX_INPUTS, is_thorough=False)
            self.narrow = narrow and SimplifiedTree(self._problem, self.simplified, narrow)
        return None
