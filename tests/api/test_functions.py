import _thread
import gzip
import io
import itertools
import os
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import cnfgen
import numpy as np
import pytest
from pysat.formula import CNF, CNFPlus

import dppsz_cli
from dppsz_cli.engines.slices import Answer
from dppsz_cli.engines.walk import WalkSearch
from tests.support import ENDLESS, pigeonhole, random_ksat


def test_paths_clauses_and_pysat(write, capfd):
    clauses = [[1, 2], [-1]]
    path = write("1 2 0\n-1 0\n")
    for formula in (path, str(path), clauses, CNF(from_clauses=clauses), map(np.array, clauses)):
        result = dppsz_cli.solve(formula)
        assert (result.status, result.model) == ("SATISFIABLE", [-1, 2])
    assert "no 'p cnf' header" in dppsz_cli.solve(path).warnings[0]
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "formula", [[[0]], [[1.5]], [["1"]], [1, 2], [[True]], [[10**20]], 7, None, b"1 0", "nowhere"]
)
def test_bad_formulas(formula):
    with pytest.raises(dppsz_cli.InputError):
        dppsz_cli.solve(formula)


def test_cardinality_constraints_are_not_dropped_in_silence():
    formula = CNFPlus()
    formula.append([[1, 2], 1], is_atmost=True)
    with pytest.raises(dppsz_cli.InputError):
        dppsz_cli.solve(formula)


@pytest.mark.parametrize(
    "options",
    [{"engin": "walk"}, {"engine": 1}, {"jobs": 1.5}, {"time": "1"}, {"assume": [0]}, {"seed": -1}],
)
def test_bad_options(options):
    with pytest.raises(dppsz_cli.OptionError):
        dppsz_cli.solve([[1]], **options)


def test_errors_name_the_line(write):
    with pytest.raises(dppsz_cli.InputError) as caught:
        dppsz_cli.solve(write("p cnf 1 1\n\n1 y 0\n"))
    assert caught.value.line == 3


@pytest.mark.slow
def test_threads_do_not_disturb_each_other():
    formulas = [random_ksat(3, 200, 850, seed) for seed in range(12)]
    alone = [dppsz_cli.solve(clauses).model for clauses in formulas]
    with ThreadPoolExecutor(6) as pool:
        assert [result.model for result in pool.map(dppsz_cli.solve, formulas)] == alone


@pytest.mark.slow
def test_time_and_stop():
    assert dppsz_cli.solve(ENDLESS, time=0.2).status == "UNKNOWN"
    stop = threading.Event()
    threading.Timer(0.2, stop.set).start()
    assert dppsz_cli.count(ENDLESS, stop=stop, jobs=2).count is None


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
def test_keyboard_interrupt_leaves_no_thread(jobs):
    dppsz_cli.solve(ENDLESS, ticks=10**8)
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        dppsz_cli.solve(ENDLESS, jobs=jobs)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("dppsz")]


@pytest.mark.slow
def test_keyboard_interrupt_while_a_thread_starts_leaves_none(monkeypatch):
    start, run, started = threading.Thread.start, threading.Thread.run, []

    def interrupted_start(thread):
        start(thread)
        if "_" in thread.name and thread.name.startswith("dppsz"):
            started.append(thread)
            raise KeyboardInterrupt

    monkeypatch.setattr(threading.Thread, "start", interrupted_start)
    monkeypatch.setattr(threading.Thread, "run", lambda thread: (time.sleep(0.2), run(thread)))
    with pytest.raises(KeyboardInterrupt):
        dppsz_cli.solve(ENDLESS, jobs=2)
    assert not started[0].is_alive()


def test_verify(tmp_path):
    assert dppsz_cli.verify([[1, 2]], model=[-1, 2]).verified
    assert "clause 1" in dppsz_cli.verify([[1, 2]], model=[-1, -2]).reason
    dppsz_cli.solve(pigeonhole(4), proof=tmp_path / "proof")
    assert dppsz_cli.verify(pigeonhole(4), proof=tmp_path / "proof").verified


def test_a_wrong_model_never_gets_out(monkeypatch):
    monkeypatch.setattr(WalkSearch, "advance", lambda self, until: Answer(np.zeros(2, bool)))
    with pytest.raises(dppsz_cli.DppszError, match="falsifies clause 1"):
        dppsz_cli.solve([[1, 2]], engine="walk")


UNSAT_TEXT = b"p cnf 2 2\n1 0\n-1 0\n"


def test_file_objects_are_dimacs(write):
    path, packed = write(UNSAT_TEXT), write(gzip.compress(UNSAT_TEXT), "packed")
    for opened in (
        lambda: path.open("rb"),
        path.open,
        lambda: gzip.open(packed),  # noqa: SIM115
        lambda: packed.open("rb"),
        lambda: io.BytesIO(UNSAT_TEXT),
        lambda: io.StringIO(UNSAT_TEXT.decode()),
    ):
        with opened() as a, opened() as b, opened() as c, opened() as d:
            assert dppsz_cli.solve(a).status == "UNSATISFIABLE" and dppsz_cli.count(b).count == 0
            assert list(dppsz_cli.models(c)) == [] and not dppsz_cli.verify(d, model=[1, 2])
    for broken in (a, gzip.GzipFile(fileobj=io.BytesIO(packed.read_bytes()[:-3]))):
        with pytest.raises(dppsz_cli.InputError, match="cannot read it"):
            dppsz_cli.solve(broken)


@pytest.mark.parametrize("text", [b"1 0", bytearray(b"1"), memoryview(b"1"), "", {1: False}])
def test_bytes_text_and_mappings_are_no_literals(text):
    with pytest.raises(dppsz_cli.InputError):
        dppsz_cli.solve([text])
    with pytest.raises(dppsz_cli.InputError):
        dppsz_cli.verify([[1, 49]], model=text)
    with pytest.raises(dppsz_cli.OptionError):
        dppsz_cli.solve([[1, 49]], assume=text)


def test_truth_values():
    assert dppsz_cli.verify([[1]], model=[1]) and not dppsz_cli.verify([[1]], model=[-1])
    for task in (dppsz_cli.solve, dppsz_cli.count):
        assert task([[1]]) and not task([[1], [-1]]) and not task(ENDLESS, ticks=1)


def test_cnfgen_keeps_its_declared_variables():
    formula = cnfgen.CNF([[1]])
    formula.update_variable_number(4)
    assert dppsz_cli.count(formula).count == 8


def test_numpy_scalars_are_numbers():
    options = {"max_models": np.int64(2), "time": np.float32(99), "strict": np.True_}
    assert len(list(dppsz_cli.models([[1, 2]], **options))) == 2


@pytest.mark.parametrize("how", ["time", "stop"])
def test_limits_hold_while_reading(how, tmp_path):
    os.mkfifo(tmp_path / "silent")
    with subprocess.Popen(["yes", "c"], stdout=subprocess.PIPE) as endless:
        for source in (tmp_path / "silent", endless.stdout, itertools.repeat([])):
            stop = threading.Event()
            threading.Timer(0.1, stop.set).start()
            limit = {"time": 0.1} if how == "time" else {"stop": stop}
            assert dppsz_cli.solve(source, **limit).status == "UNKNOWN"


def test_a_list_of_clauses_declares_no_variables(write):
    assert dppsz_cli.solve([[1, 2]], assume=[-1, 3]).model == [-1, 2, 3]
    assert dppsz_cli.count([[1, 2]], assume=[4]).count == 6
    assert dppsz_cli.count([[1, 2]], project=[1, 3]).count == 4
    assert sorted(dppsz_cli.models([[1]], project=[2])) == [[-2], [2]]
    assert dppsz_cli.verify([[1, 2]], model=[1, 2, 3])
    assert not dppsz_cli.verify(write([[1, 2]]), model=[1, 2, 3])
    with pytest.raises(dppsz_cli.InputError, match="cannot assume 3"):
        dppsz_cli.solve(write([[1, 2]]), assume=[3])
