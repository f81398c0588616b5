import io
import shutil
import subprocess
import threading
from collections import Counter
from dataclasses import replace
from random import Random

import pytest

import dppsz_cli
from dppsz_cli import DppszError, InputError, OptionError
from dppsz_cli.formats.aiger.unrolling import Unrolling
from tests.aigs import Design, counter, multiplier, random_design, rows


@pytest.mark.kernels
@pytest.mark.slow
def test_bmc_agrees_with_simulating_all_runs(tmp_path):
    firsts, path, witness = Counter(), tmp_path / "design", tmp_path / "witness"
    for seed in range(600):
        design = random_design(rng := Random(seed), latches=1 + seed % 5)
        path.write_bytes(design.ascii(rng) if seed % 2 else design.binary())
        result = dppsz_cli.bmc(path, frames=7, witness=witness)
        firsts[first := design.first_failing_frame(7)] += 1
        if first is None:
            assert (result.status, result.frames, witness.read_text()) == ("UNKNOWN", 7, "")
            continue
        assert result and result.frames == first == len(result.counterexample.inputs) - 1
        assert design.accepts(witness.read_text())
        if shutil.which("aigsim"):
            subprocess.run(["aigsim", "-c", path, witness], check=True)
    assert all(firsts[frame] >= 5 for frame in (None, 0, 1, 2, 3))


@pytest.mark.kernels
def test_a_deep_counterexample_outlasts_simplification(restless):
    result = dppsz_cli.bmc(counter(7, 90).file())
    assert result.counterexample.inputs[:-1] == [{"up": 1}] * 90
    assert result.counterexample.failing == ["full"]
    assert dppsz_cli.bmc(counter(7, 90).file(), frames=90).status == "UNKNOWN"


def test_a_constraint_need_not_hold_after_the_failing_frame():
    design = Design(0, [(1, 0), (2, 0)], bad=[2], constraints=[5])
    assert dppsz_cli.bmc(design.file(), frames=9).frames == 1
    result = dppsz_cli.bmc(replace(design, bad=[4]).file())
    assert result.status == "UNKNOWN" and "cannot all hold up to frame 2" in result.warnings[0]


def test_latches_without_a_reset_value_are_named():
    design = Design(0, [(2, 2), (4, 4), (6, 1)], symbols="l0 r[0]\nl1 r[1]\nl2 s\n")
    design.bad = [design.conjoin(3, 4)]
    assert dppsz_cli.bmc(design.file()).counterexample.latches == {"r": 2}


def test_without_latches_one_frame_is_enough():
    result = dppsz_cli.bmc(Design(1, bad=[0]).file())
    assert (result.status, result.frames) == ("UNKNOWN", 1)


def test_limits_end_it():
    endless, stop = Design(0, [(2, 0)], bad=[2]), threading.Event()
    first, second = (dppsz_cli.bmc(endless.file(), ticks=10**6) for _ in range(2))
    assert first.status == "UNKNOWN" and 0 < first.frames == second.frames
    stop.set()
    assert dppsz_cli.bmc(endless.file(), stop=stop).frames == 0
    for options in ({"frames": 0}, {"proof": "p.drat"}):
        with pytest.raises(OptionError):
            dppsz_cli.bmc(endless.file(), **options)


@pytest.mark.parametrize("function", [dppsz_cli.solve, dppsz_cli.bmc])
def test_a_wrong_translation_gives_no_counterexample(function, monkeypatch):
    add_frame = Unrolling.add_frame
    monkeypatch.setattr(Unrolling, "add_frame", lambda own: add_frame(own)._replace(held=1))
    with pytest.raises(DppszError, match="simulation"):
        function(Design(1, bad=[2], constraints=[3]).file())


@pytest.mark.kernels
def test_cec_agrees_with_truth_tables():
    verdicts = Counter()
    for seed in range(150):
        first = replace(random_design(rng := Random(seed)), bad=[], constraints=[])
        second = replace(first, gates=[*first.gates])
        x, y = second.gates[at := rng.randrange(len(first.gates))]
        second.gates[at] = max(x, y ^ 1), min(x, y ^ 1)
        is_equal = all(first.step(row, ()) == second.step(row, ()) for row in rows(first.inputs))
        result = dppsz_cli.cec(first.file(), io.BytesIO(second.ascii(rng)))
        assert (result.status == "UNSATISFIABLE") == is_equal
        verdicts[is_equal] += 1
    assert min(verdicts[True], verdicts[False]) > 20


def test_cec_pairs_by_name():
    first, second = Design(3), Design(3)
    first.outputs, first.symbols = [first.choose(2, 4, 6), 2], "i0 s\ni1 t\ni2 e\no0 y\no1 z\n"
    second.outputs, second.symbols = [6, second.choose(6, 2, 4)], "i0 t\ni1 e\ni2 s\no0 z\no1 y\n"
    assert dppsz_cli.cec(first.file(), second.file()).status == "UNSATISFIABLE"
    assert dppsz_cli.cec(first.file(), replace(second, symbols="").file())
    second.outputs[0] = second.conjoin(6, second.conjoin(2, 5) ^ 1)
    found = dppsz_cli.cec(first.file(), second.file()).counterexample
    assert (found.inputs, found.outputs) == ([{"s": 1, "t": 1, "e": 0}], {"z": (1, 0)})


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (Design(3, outputs=[2]), "2 and 3 inputs"),
        (Design(2, outputs=[2, 4]), "1 and 2 outputs"),
        (Design(2, outputs=[2], symbols="i0 x\ni1 z\n"), "only the first has the input 'y'"),
        (Design(3, outputs=[2], symbols="i0 x\ni1 y\n"), "only the second has the input 'i2'"),
        (Design(2, outputs=[2], symbols="i0 x\ni1 x\n"), "same name"),
        (Design(2, [(2, 0)], outputs=[2]), "bmc"),
        (Design(2, outputs=[2], constraints=[4]), "constraints"),
    ],
)
def test_circuits_that_do_not_pair(other, cause):
    with pytest.raises(InputError, match=cause):
        dppsz_cli.cec(Design(2, outputs=[2], symbols="i0 x\ni1 y\n").file(), other.file())


def test_a_bug_that_one_input_shows():
    result = dppsz_cli.cec(multiplier(6).file(), multiplier(6, True, 45 + (27 << 6)).file())
    assert result.counterexample.inputs == [{"a": 45, "b": 27}]
    assert result.counterexample.outputs == {"p": (45 * 27, 45 * 27 ^ 2)}
