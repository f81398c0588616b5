"""A circuit's certificate: each clause comes up as soon as all but one of its variables have."""

from collections.abc import Iterator

import numpy as np

from dppsz_cli.circuit.gates import build_network, definitions_in_order
from dppsz_cli.circuit.inputs import Circuit
from dppsz_cli.circuit.program import LANE_INPUTS, lay_out
from dppsz_cli.formats.proofs.certificate import Line
from dppsz_cli.formula import Cnf, literals_of
from dppsz_cli.jit import Array, Int32s, kernel


def certificate_of(whole: Cnf, circuit: Circuit) -> Iterator[Line]:
    """The inputs come in the gate program's order, those of its lanes first."""
    _, order = lay_out(build_network(circuit), len(circuit.inputs))
    inputs = np.roll(circuit.inputs[order], min(LANE_INPUTS, len(order)))
    stages, derived = np.zeros(whole.variables, np.int32), circuit.derivation.order
    stages[inputs] = np.arange(1, len(inputs) + 1)
    _spread_stages(circuit.cnf, circuit.derivation.owners, definitions_in_order(circuit), stages)
    sequence = np.concatenate([circuit.units >> 1, inputs, derived[~np.isin(derived, inputs)]])
    ranks = np.full(whole.variables, len(sequence))
    ranks[sequence[stages[sequence].argsort(kind="stable")]] = np.arange(len(sequence))
    clauses, turns = _in_turn(whole, ranks, circuit.units, len(sequence))
    first, *rest = np.split(whole.origins[clauses] + 1, turns.searchsorted(ranks[inputs]))
    yield Line(False, first.tolist())
    for name, numbers in zip(whole.names[inputs].tolist(), rest, strict=True):
        yield from (Line(True, [name]), Line(False, numbers.tolist()))


def _in_turn(whole: Cnf, ranks: Array, units: Array, unranked: int) -> tuple[Array, Array]:
    """The clauses that no earlier unit satisfies, and the rank of each one's last variable."""
    own, starts = ranks[whole.literals >> 1], whole.starts[:-1]
    turns = np.maximum.reduceat(own, starts)
    satisfied_at = np.minimum.reduceat(
        np.where(np.isin(whole.literals, units), own, unranked), starts
    )
    clauses = ((turns < unranked) & (turns <= satisfied_at)).nonzero()[0]
    clauses = clauses[turns[clauses].argsort(kind="stable")]
    return clauses, turns[clauses]


@kernel
def _spread_stages(cnf: Cnf, owners: Int32s, definitions: Int32s, stages: Int32s) -> None:
    for clause in definitions:
        for literal in literals_of(cnf, clause):
            stages[owners[clause]] = max(stages[owners[clause]], stages[literal >> 1])
