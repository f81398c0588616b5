"""A process's first call, when something gets in its way."""

import subprocess
import sys

import pytest

from tests.support import ROOT

# It runs `disturb` while numpy is half imported.
PRELUDE = """
import os, signal, sys, threading, time
import dppsz_cli

class Trap:
    def find_spec(self, name, *_):
        if name == "numpy.lib":
            disturb()
            time.sleep(0.3)

sys.meta_path.insert(0, Trap())
"""


def python(script, *arguments):
    command = [sys.executable, "-c", script, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=240, cwd=ROOT)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.slow
def test_ctrl_c_in_the_first_call_spoils_no_later_one():
    script = """
def disturb():
    os.kill(os.getpid(), signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    dppsz_cli.solve([[1]])
except KeyboardInterrupt:
    print(dppsz_cli.solve([[1], [-2]]).model)
"""
    assert python(PRELUDE + script) == "[1, -2]\n"


@pytest.mark.slow
def test_a_child_forked_during_the_first_call():
    script = """
disturb = (has_begun := threading.Event()).set
threading.Thread(target=dppsz_cli.solve, args=([[1]],)).start()
has_begun.wait()
if not os.fork():
    signal.alarm(120)
    print(dppsz_cli.solve([[1], [-2]]).model, flush=True)
    os._exit(0)
os.wait()
"""
    assert python(PRELUDE + script) == "[1, -2]\n"


@pytest.mark.slow
def test_no_later_call_imports_anything(tmp_path):
    script = """
import sys, dppsz_cli
from dppsz_cli.study.circuits import commutativity_formula

clauses, folder = commutativity_formula(9, 0)[0], sys.argv[1]
dppsz_cli.solve([[1]])
before = set(sys.modules)
for engine in ("auto", "learn", "paper", "ppsz"):
    dppsz_cli.solve(clauses, engine=engine, ticks=10**8, jobs=2)
dppsz_cli.solve([[1], [-1]], proof=f"{folder}/proof.xz", checkpoint=f"{folder}/saved")
dppsz_cli.verify([[1], [-1]], proof=f"{folder}/proof.xz")
dppsz_cli.count([[1, 2, 3]], project=[1, 2])
list(dppsz_cli.models([[1, 2]], project=[1]))
print(*set(sys.modules) - before)
"""
    assert python(script, tmp_path).split() == []


def test_easy_calls_of_a_solver_import_no_engine_and_no_simplifier():
    script = """
import sys, dppsz_cli
solver = dppsz_cli.Solver([[1, 2]])
print(solver.solve([-1]), solver.get_model(), *sys.modules)
"""
    words = python(script).split()
    assert words[:3] == ["True", "[-1,", "2]"]
    assert not {"dppsz_cli.engines.engine", "dppsz_cli.simplify.rounds", "numpy.ma"} & set(words)
