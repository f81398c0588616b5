"""Circuits from AIGER: beside their CNF, beside ABC's `bmc3`, and a very large one."""

import re
import sys
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.common import (
    DPPSZ,
    LIMIT,
    RESULTS,
    Setting,
    kept_run,
    measure,
    paired,
    table,
    table_with_means,
    two_at_once,
    unpacked,
)
from benchmarks.datapaths import ABC, PUBLIC, Export, exported

_PAIRS = ("mul_star", "mul_rows", 10), ("mul_star", "mul_rows", 14), ("div_slash", "div_steps", 10)
_GATES, _INPUTS = 5_000_000, 1000
_READ = "import sys, dppsz_cli.formats.formulas.dimacs as d; d.read_formula(sys.argv[1], print)"


def aiger_datapaths(setting: Setting) -> None:
    """`solve` beside the public CNF of the same check, and `cec` beside ABC's CNF of the miter."""

    def seconds(*arguments: object) -> float:
        if (run := measure(DPPSZ, *arguments)).code != 20:
            raise SystemExit(f"{arguments}: the answer is wrong")
        return run.seconds

    def row(cnf: Path, *arguments: object) -> list[float]:
        return paired(partial(seconds, "solve", cnf), partial(seconds, *arguments), 3)

    def circuit(source: Path, export: Export) -> Path:
        return exported(source, export._replace(exporter="abc")).with_suffix(".aig")

    headings = "from CNF, s", "from AIGER, s", "ratio"
    for source in setting.files("datapaths/datapath.v"):
        files = [unpacked(setting.root / "datapaths" / f"{name}.cnf.xz") for name in PUBLIC]
        circuits = [circuit(source, export) for export in PUBLIC.values()]
        rows = [row(cnf, "solve", aig) for cnf, aig in zip(files, circuits, strict=True)]
        table_with_means("solve", headings, files, rows)
        files, rows = [RESULTS / f"{name}{width}-miter.cnf" for name, _, width in _PAIRS], []
        for cnf, (*modules, width) in zip(files, _PAIRS, strict=True):
            one, other = (circuit(source, Export(module, width, "abc")) for module in modules)
            measure(ABC, "-c", f"miter -n {one} {other}; write_cnf {cnf}")
            rows.append(row(cnf, "cec", one, other))
        table_with_means("cec", headings, files, rows)


def bmc(setting: Setting) -> None:
    """To the depth that ABC reaches within the limit. Its time is that for this depth alone."""

    def row(file: Path) -> tuple[float, ...]:
        script = f"read {file}; logic; undc; strash; zero; fold; bmc3"
        report = kept_run(0, [ABC, "-c", f"{script} -T {LIMIT}"], file).output
        found = re.search(rb"asserted in (?:frame (\d+)|(\d+) frames)", report)
        assert found, report
        frames = int(found[1] or found[2])
        depth = frames + bool(found[1])
        theirs = measure(ABC, "-c", f"{script} -F {depth}")
        ours = measure(DPPSZ, "bmc", file, "--frames", depth, "--json")
        if ours.result["frames"] != frames:
            raise SystemExit(f"{file}: the first failing frames differ")
        return depth, theirs.seconds, ours.seconds, ours.seconds / theirs.seconds

    files, headings = setting.files("aiger/*.aig"), ("frames", "bmc3, s", "bmc, s", "ratio")
    table_with_means("Whole process", headings, files, two_at_once(row, files))


def large_circuit(_: Setting) -> None:
    """Each gate reads the one before it and an earlier one, so that all are in the cone."""
    random, gates = np.random.default_rng(1), np.arange(_INPUTS + 1, _INPUTS + _GATES + 1)
    distances = 2 + (5 * random.pareto(0.4, _GATES)).clip(0, _GATES).astype(int)
    earlier = np.maximum(gates - distances, random.integers(1, _INPUTS - 1, _GATES))
    left, right = (2 * own + random.integers(0, 2, _GATES) for own in (gates - 1, earlier))
    rests = np.column_stack([2 * gates - left, left - right]).reshape(-1, 1) >> 7 * np.arange(4)
    groups = (rests & 127 | 128 * (rests > 127))[(rests > 0) | (np.arange(4) == 0)]
    header = b"aig %d %d 0 1 %d\n%d\n" % (gates[-1], _INPUTS, _GATES, 2 * gates[-1])
    (path := RESULTS / "large.aig").write_bytes(header + groups.astype(np.uint8).tobytes())
    run = measure(sys.executable, "-c", _READ, path)
    headings = "gates", "seconds", "MB"
    table("Reading and translating", headings, [(_GATES, run.seconds, run.megabytes)])
