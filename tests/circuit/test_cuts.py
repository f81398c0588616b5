import numpy as np
import pytest

from dppsz_cli.circuit.inputs import circuit_with
from dppsz_cli.circuit.sweeping.cuts import FEW_LEAVES, cut_of, find_cut, new_cutter
from dppsz_cli.circuit.sweeping.netlist import new_design
from dppsz_cli.circuit.sweeping.samples import new_sampler
from tests.datapaths import Datapath
from tests.support import cnf_of

pytestmark = pytest.mark.kernels


def leaves_of(path, inputs, pair, most):
    """The variables of the first cut on which the two agree, if there is one."""
    cnf = cnf_of(path.clauses)
    design = new_design(circuit_with(cnf, np.array(inputs) - 1, keeps_models=True), 0, False)
    names, cutter = design.definitions.names, new_cutter(design.netlist)
    nodes = {abs(name): node for node, name in enumerate(names.tolist())}
    x, y = (2 * nodes[abs(z)] + int(names[nodes[abs(z)]] != z) for z in pair)
    is_found = find_cut(design.netlist, new_sampler(design.netlist, 0), cutter, x, y, 0, most)
    return sorted(np.abs(names[cut_of(cutter)[0]]).tolist()) if is_found else None


@pytest.mark.parametrize("size", range(2, FEW_LEAVES + 1))
def test_few_leaves_are_tried_in_every_assignment(size):
    for seed in range(8):
        path = Datapath(seed)
        inputs = path.word(size)
        bit = path.gate("and", *inputs[:2])
        assert not leaves_of(path, inputs, (bit, *path.spoiled([bit], inputs)), FEW_LEAVES)


@pytest.mark.parametrize("bits", [5, 9])
def test_the_cut_below_two_multipliers_is_their_operands(bits):
    path = Datapath()
    inputs = path.word(4 * bits + 1)
    operands = path.choose(inputs[-1], inputs[: 2 * bits], inputs[2 * bits : -1])
    a, b = operands[:bits], operands[bits:]
    pair = path.multiply(a, b)[bits], path.multiply(b, a)[bits]
    assert leaves_of(path, inputs, pair, 2 * bits) == operands
    assert not leaves_of(path, inputs, pair, 2 * bits - 1)
