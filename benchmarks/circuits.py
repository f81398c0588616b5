"""The engine `dppsz`: its greedy order on random formulas, and its gate program on circuits."""

import sys
from pathlib import Path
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
from dppsz_cli.study.contest import Attempt

_CRYPTOMINISAT = Path(__file__).with_name("cryptominisat.py")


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


def xors(setting: Setting) -> None:
    rows = []
    for file in map(unpacked, setting.files("circuits/X*")):
        theirs = measure_within(LIMIT, (sys.executable, _CRYPTOMINISAT, file), {})
        ours = median(measure(DPPSZ, "solve", file).seconds for _ in range(3))
        rows.append((file.name, ours, theirs.seconds, theirs.seconds / ours))
    table("Process seconds", ("file", "auto", "pycryptosat", "ratio"), rows)
