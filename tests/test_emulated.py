"""Other CPUs, under qemu-user: the answers and ticks must be this machine's."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.emulated
WORK = """
import io, sys, dppsz_cli
from dppsz_cli.circuit import native
from dppsz_cli.study.circuits import commutativity_formula
from dppsz_cli.study.generators import random_formula

def show(result):
    print(result.status, result.ticks, getattr(result, "model", None), getattr(result, "count", 0))

sizes = (3, 150, 4.6), (3, 45, 3), (5, 40, 22)
hard, loose, long = (random_formula(*size, 1).tolist() for size in sizes)
proof = sys.argv[1]
for clauses in (hard, loose, long):
    for engine in ("guided", "learn"):
        show(dppsz_cli.solve(clauses, engine=engine))
show(dppsz_cli.solve(hard, engine="learn", proof=proof))
print(dppsz_cli.verify(hard, proof=proof), dppsz_cli.verify(hard, proof=proof, core=True))
show(dppsz_cli.count(loose, engine="components"))
native._TICKS_TO_START = native._TICKS_PER_STEP = 0
native._in_background = lambda work, *arguments: print("machine code", work(*arguments))
show(dppsz_cli.solve(commutativity_formula(9, 0)[0], engine="dppsz"))
solver = dppsz_cli.Solver(bootstrap_with=loose)
print([(solver.solve([x, 2, 3]), solver.get_model(), solver.get_core()) for x in range(4, 20)])
"""


def outcome(python, folder):
    command = [python, "-c", WORK, folder / "proof"]
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout


def test_arm(tmp_path):
    assert outcome(os.environ["ARM_PYTHON"], tmp_path) == outcome(sys.executable, tmp_path)


@pytest.mark.parametrize(("cpu", "kinds"), [("Haswell", "avx2 sse4.2"), ("Nehalem", "sse4.2")])
def test_an_older_x86_gets_no_instruction_that_it_lacks(cpu, kinds, tmp_path):
    """The settings ask for AVX-512. Processes that compile are not emulated, and take our word."""
    script = "from dppsz_cli.jit import cpu; print(*(k.name for k in cpu.runnable_kinds()))"
    qemu = ["qemu-x86_64", "-cpu", cpu, sys.executable, "-c"]
    assert subprocess.check_output([*qemu, script], text=True).strip() == kinds
    env = os.environ | {"NUMBA_CPU_NAME": "skylake-avx512", "NUMBA_CPU_FEATURES": "+avx512bw"}
    emulated = subprocess.check_output([*qemu, WORK, tmp_path / "proof"], env=env, text=True)
    assert emulated == outcome(sys.executable, tmp_path)
