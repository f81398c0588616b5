"""The engine `dppsz`: its greedy order on random formulas, and its gate program on circuits."""

import math
import sys
import time
from pathlib import Path
from random import Random
from statistics import median

from benchmarks.common import (
    AUTO,
    DPPSZ,
    LIMIT,
    RESULTS,
    Setting,
    measure,
    measure_within,
    race,
    shuffled,
    table,
    unpacked,
    winner,
)
from benchmarks.netlists import Style, random_netlist
from dppsz_cli.circuit.inputs import find_circuit
from dppsz_cli.circuit.program import MAX_INPUTS
from dppsz_cli.formats.formulas.dimacs import read_formula
from dppsz_cli.formula import Formula, normalize
from dppsz_cli.study.contest import Attempt

_GENERATED = 40
_CRYPTOMINISAT = Path(__file__).with_name("cryptominisat.py")
_ONE_CORE = "taskset", "-c", "0"


def commutativity(bits: int) -> Path:
    path = RESULTS / f"commutativity-{bits}.cnf"
    path.write_bytes(measure(DPPSZ, "generate", "commutativity", "-n", bits).output)
    return shuffled(path)


def circuits(setting: Setting) -> None:
    def seconds(run: Attempt) -> float | str:
        return run.seconds if run.is_solved else f"over {LIMIT}"

    files = setting.files(
        *(f"application/*/{name}*" for name in ("llbmc-magic", "mdp-28-14", "gss-13")),
        *(f"corpus/*/{name}*" for name in ("eq.atree.braun.9", "smulo016")),
    )
    field = [AUTO, setting.kissat]
    pairs = zip(*race("circuits", [commutativity(13), *files], field).values(), strict=True)
    rows = [
        (Path(ours.file).name, winner(ours), seconds(ours), seconds(theirs))
        for ours, theirs in pairs
    ]
    table("Process seconds", ("file", "answered by", "auto", "Kissat"), rows)


def inputs(setting: Setting) -> None:
    def found(formula: Formula) -> int:
        circuit = find_circuit(normalize(formula), MAX_INPUTS)
        return len(circuit.inputs) if circuit else MAX_INPUTS + 1

    rows = [
        (file.name[:32], int(known["inputs"]), found(read_formula(file, lambda warning: None)))
        for file, known in setting.manifest("circuits").items()
    ]
    table("Inputs", ("file", "it has", "found"), rows)
    hits = 0
    for seed in range(1000, 1000 + _GENERATED):
        random = Random(seed)
        count, gates = random.randint(12, 32), random.choice((500, 2000, 8000, 25_000))
        netlist = random_netlist(count, gates, Style.drawn(random), seed)
        hits += found(Formula.from_clauses(netlist)) <= count
    table("Generated", ("circuits", "with no more inputs found"), [(_GENERATED, hits)])


def xors(setting: Setting) -> None:
    rows = []
    for file in map(unpacked, setting.files("circuits/X*")):
        theirs = measure_within(LIMIT, (sys.executable, _CRYPTOMINISAT, file), {})
        ours = median(measure(DPPSZ, "solve", file).seconds for _ in range(3))
        rows.append((file.name, ours, theirs.seconds, theirs.seconds / ours))
    table("Process seconds", ("file", "auto", "pycryptosat", "ratio"), rows)


def gate_programs(setting: Setting) -> None:
    """Held to one core, or the compiler would have the other."""
    files = [*setting.named(("pancake", "llbmc-magic")), commutativity(15)]
    rows = []
    for file in files:
        arguments = "solve", "--engine", "dppsz", "-t", LIMIT, file
        commands = [
            (*_ONE_CORE, setting.baseline, *arguments) if setting.baseline else None,
            (*_ONE_CORE, DPPSZ, *arguments),
            (DPPSZ, *arguments, "-j", 2),
        ]
        rounds: list[list[float]] = []
        started = time.monotonic()
        while len(rounds) < 5 and time.monotonic() - started < 40:
            rounds.append([measure(*each).seconds if each else math.nan for each in commands])
        before, one, two = map(median, zip(*rounds, strict=True))
        rows.append((file.name[:32], before, one, two, before / one, one / two))
    headings = "file", "baseline", "one core", "-j 2", "baseline ÷ one", "one ÷ two"
    table("dppsz, process seconds", headings, rows)
