"""The gate program on circuits with XOR lines, beside CryptoMiniSat."""

import sys
from pathlib import Path
from statistics import median

from benchmarks.common import (
    DPPSZ,
    LIMIT,
    RESULTS,
    Setting,
    measure,
    measure_within,
    shuffled,
    table,
    unpacked,
)

_CRYPTOMINISAT = Path(__file__).with_name("cryptominisat.py")


def commutativity(bits: int) -> Path:
    path = RESULTS / f"commutativity-{bits}.cnf"
    path.write_bytes(measure(DPPSZ, "generate", "commutativity", "-n", bits).output)
    return shuffled(path)


def xors(setting: Setting) -> None:
    rows = []
    for file in map(unpacked, setting.files("circuits/X*")):
        theirs = measure_within(LIMIT, (sys.executable, _CRYPTOMINISAT, file), {})
        ours = median(measure(DPPSZ, "solve", file).seconds for _ in range(3))
        rows.append((file.name, ours, theirs.seconds, theirs.seconds / ours))
    table("Process seconds", ("file", "auto", "pycryptosat", "ratio"), rows)
