"""Looking for a circuit in the simplified formula, where an exporter's glue no longer hides it."""

from collections.abc import Generator

from dppsz_cli.circuit.inputs import LOOK_TICKS_PER_LITERAL, Circuit, find_circuit
from dppsz_cli.circuit.program import MAX_INPUTS
from dppsz_cli.circuit.restoring import restored
from dppsz_cli.engines.formulas import Derived
from dppsz_cli.engines.problem import Problem
from dppsz_cli.simplify.clauses import Clauses
from dppsz_cli.simplify.log import Log
from dppsz_cli.simplify.rounds import Simplifier
from dppsz_cli.switches import is_on

_VARIABLES_PER_INPUT = 4  # with fewer, there is little to merge


class Look:
    def __init__(self, problem: Problem) -> None:
        self._cnf, self._ticks = problem.cnf, 0
        # No clause that it leaves is ever deleted from the proof, as those of `learn` are.
        log = Log(problem.proof, range(0), spares_input=True) if problem.proof else None
        self._simplifier = Simplifier(log, range(0), problem.cnf.variables)

    @property
    def ticks(self) -> int:
        return self._ticks + self._simplifier.ticks

    def open(self) -> Generator[None, None, Derived | None]:
        """For want of the opened formula of `learn`. None if that refutes the input."""
        simplifier = self._simplifier
        for _ in simplifier.run(Clauses.all_irredundant(self._cnf), 0):
            if simplifier.stage == "opened":
                opened = Derived(*simplifier.snapshot(), is_in_proof=True)
                simplifier.break_off()
                return opened
            yield
        return None

    def circuits(
        self, opened: Derived
    ) -> Generator[None, None, tuple[Circuit | None, Circuit | None]]:
        """One whose definitions are all two-sided, and one with few inputs."""
        cnf = opened.cnf
        self._ticks += LOOK_TICKS_PER_LITERAL * len(cnf.literals)
        most_inputs = max(cnf.variables // _VARIABLES_PER_INPUT, MAX_INPUTS)
        wide = find_circuit(cnf, most_inputs, keeps_models=True)
        wide = wide and restored(wide)
        if not is_on("simplified-circuit"):
            return wide, None
        if wide and len(wide.inputs) <= MAX_INPUTS:
            return wide, wide
        yield
        return wide, find_circuit(cnf, MAX_INPUTS, is_thorough=False)
