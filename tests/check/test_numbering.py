import io
import subprocess
import sys

import pytest

import dppsz_cli
from tests.support import DPPSZ, pigeonhole, strict_lrat_accepts

pytestmark = pytest.mark.kernels
# A child's peak memory starts at its parent's, so a small parent stands in between.
PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024)"""


def scattered(clauses):
    return [[x * 500_009 for x in clause] for clause in clauses]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the unit of ru_maxrss")
def test_memory_follows_the_variables_that_occur(write, tmp_path):
    clauses, drat, lrat = scattered(pigeonhole(9)), tmp_path / "drat", tmp_path / "lrat"
    formula = write(clauses)
    assert not dppsz_cli.solve(formula, engine="learn", proof=drat)
    assert dppsz_cli.verify(formula, proof=drat) and dppsz_cli.verify(
        formula, proof=drat, write_lrat=lrat
    )
    assert strict_lrat_accepts(clauses, lrat.read_text()) and dppsz_cli.verify(formula, proof=lrat)
    for arguments in ([drat, "-j2"], [drat, "--core"], [lrat]):
        command = [sys.executable, "-c", PEAK, DPPSZ, "verify", formula, *arguments]
        assert int(subprocess.check_output(command)) < 200


@pytest.mark.parametrize(
    ("proof", "core"),
    [("-7000 0\n0\n", False), ("-7000 0\n0\n", True), ("4 -7000 0 1 0\n", False)],
)
def test_a_failure_names_the_files_own_variables(proof, core):
    clauses = [[7000, 30], [7000, -30], [-7000, 5, 6]]
    verdict = dppsz_cli.verify(clauses, proof=io.StringIO(proof), core=core)
    assert not verdict and verdict.reason.endswith(": -7000 0")
