"""A circuit of AND gates and inverters, numbered as in binary AIGER."""

from typing import NamedTuple, TypeAlias

from dppsz_cli.jit import Array

ZERO, ONE = 0, 1  # the literals of the constant
Symbols: TypeAlias = dict[str, dict[int, str]]  # by AIGER's letter, and then by position


class Aig(NamedTuple):
    """Variable 0 is the constant. Then come the inputs, the latches, and the gates, each of which
    reads only lower variables. Variable v has the literals 2v and 2v + 1, its negation.
    """

    inputs: int
    nexts: Array  # by latch, as is the next
    resets: Array  # ZERO, ONE, or the latch's own literal if it starts with any value
    gates: Array  # a row of two literals for each
    outputs: Array
    bad: Array
    constraints: Array
    symbols: Symbols

    @property
    def first_gate(self) -> int:
        return 1 + self.inputs + len(self.nexts)

    @property
    def size(self) -> int:
        """The variables, with the constant."""
        return self.first_gate + len(self.gates)

    @property
    def properties(self) -> Array:
        """Outputs stand in for bad states only in a circuit that has none of those."""
        return self.bad if len(self.bad) else self.outputs

    def name(self, letter: str, position: int) -> str:
        return self.symbols.get(letter, {}).get(position, f"{letter}{position}")
