"""The formula that is left once merged gates are replaced, and how to get their values back."""

import numpy as np

from dppsz_cli.circuit.sweeping.netlist import (
    TRUE_NODE,
    Design,
    gathered,
    last_literals,
    mark_cones,
    representatives,
)
from dppsz_cli.formats.numbers import with_zeros
from dppsz_cli.formula import Cnf, Formula, normalize
from dppsz_cli.jit import Array


def reduced(design: Design) -> Cnf:
    """The constraints, and the definitions of the gates that they still depend on."""
    netlist, definitions, constraints = design
    is_live = np.zeros(len(netlist.twins), np.bool_)
    is_live[representatives(netlist, constraints.literals) >> 1] = True
    gates = np.arange(netlist.inputs + 1, definitions.variables, dtype=np.int32)
    mark_cones(netlist, gates, is_live)
    live = gathered(definitions, is_live[last_literals(definitions) >> 1].nonzero()[0])
    literals = representatives(netlist, np.append(constraints.literals, live.literals))
    lengths = np.append(constraints.lengths, live.lengths)
    clauses = np.arange(len(lengths)).repeat(lengths)
    is_open = np.ones(len(lengths), np.bool_)
    is_open[clauses[literals == 2 * TRUE_NODE]] = False
    is_kept = is_open[clauses] & (literals >> 1 != TRUE_NODE)
    starts = np.append(0, np.bincount(clauses[is_kept], minlength=len(lengths))[is_open].cumsum())
    numbers = definitions.to_dimacs(literals[is_kept]).astype(np.int32)
    return normalize(
        Formula(int(np.abs(numbers).max(initial=0)), numbers, starts.astype(np.uint32))
    )


def extension_of(design: Design) -> Array:
    """As `ExtensionStack` keeps it: read from its end, it gives each gate its value in turn."""
    definitions = design.definitions
    backwards = gathered(definitions, np.arange(definitions.clauses)[::-1])
    return with_zeros(backwards.to_dimacs(backwards.literals), backwards.starts).astype(np.int32)
