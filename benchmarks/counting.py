"""`count`, beside Ganak."""

import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean

from benchmarks.common import DPPSZ, Setting, measure, paired, search_time, table

LIMIT = 10


def counting(setting: Setting) -> None:
    rows, ratios = [], []
    for file, known in setting.manifest("counting").items():
        found = measure(DPPSZ, "count", file, "--json", "-t", LIMIT).result
        expected, ours, theirs = Fraction(known["count"]), found["search_seconds"], _ganak(file)
        error = abs(Fraction(expected if found["count"] is None else found["count"]) - expected)
        if error > expected * 1e-9 if "w" in known["kind"] else error:
            raise SystemExit(f"{file}: {found['count']}, but the manifest says {known['count']}")
        ratios += [ours / theirs] if theirs and found["count"] is not None else []
        rows.append(
            (
                file.name[:30],
                found["type"],
                found["status"],
                found["engine"],
                ours,
                theirs or f"over {LIMIT}",
            )
        )
    table("Search seconds", ("file", "type", "status", "engine", "dppsz", "Ganak"), rows)
    if ratios:
        table(
            "dppsz ÷ Ganak",
            ("files", "geometric mean", "worst"),
            [(len(ratios), geometric_mean(ratios), max(ratios))],
        )


def dense_counts(setting: Setting) -> None:
    if files := setting.baseline and setting.files(
        "corpus/uf1[05]0-*/*", "corpus/aim/aim-50-*-yes1*"
    ):
        timings = [
            [search_time(p, "count", file) for p in (setting.baseline, DPPSZ)] for file in files
        ]
        pairs = [paired(before, now, 1) for before, now in timings]
        row = len(files), *map(geometric_mean, zip(*pairs, strict=True))
        table("Geometric mean search seconds", ("files", "baseline", "now", "ratio"), [row])


def _ganak(file: Path) -> float | None:
    try:
        command = sys.executable, "-m", "benchmarks.ganak", file
        return float(subprocess.check_output(command, timeout=LIMIT + 1).split()[-1])
    except subprocess.TimeoutExpired:
        return None
