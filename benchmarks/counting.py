"""`count`, beside Ganak."""

import math
import re
import sys
from fractions import Fraction
from pathlib import Path
from statistics import geometric_mean

from benchmarks.common import DPPSZ, Setting, measure, measure_within, table, two_at_once

LIMIT, HARD_LIMIT = 10, 60
_GANAK = sys.executable, "-m", "benchmarks.ganak"


def counting(setting: Setting) -> None:
    rows, ratios = [], []
    for file, known in setting.manifest("counting").items():
        found = measure(DPPSZ, "count", file, "--json", "-t", LIMIT).result
        expected, ours, theirs = Fraction(known["count"]), found["search_seconds"], _ganak(file)
        error = abs(Fraction(expected if found["count"] is None else found["count"]) - expected)
        if error > expected * 1e-9 if "w" in known["kind"] else error:
            raise SystemExit(f"{file}: {found['count']}, but files.tsv says {known['count']}")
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


def hard_counts(setting: Setting) -> None:
    def race(file: Path) -> tuple[str, float | str, float | str]:
        ours = measure_within(HARD_LIMIT, (DPPSZ, "count", file), {})
        theirs = measure_within(HARD_LIMIT, (*_GANAK, file), {})
        found = re.search(rb"log10-estimate (\S+)", ours.output)
        logarithms = [float(found[1])] if found else []
        logarithms += [float(x) for x in [known[file]["log10_count"]] if x != "?"]
        # Its weighted counts are floats, which end at 1e-308.
        logarithms += [
            math.log10(float(x)) for x in theirs.output.split()[-2:-1] if float(x) > 1e-300
        ]
        if max(logarithms, default=0) - min(logarithms, default=0) > 1e-6:
            raise SystemExit(f"{file}: the logarithms of the counts differ: {logarithms}")
        over = f"over {HARD_LIMIT}"
        return (
            file.name[:17],
            ours.seconds if found else over,
            theirs.seconds if theirs.output else over,
        )

    known = setting.manifest("counting-hard")
    rows = two_at_once(race, known)
    table("Process seconds", ("file", "dppsz", "Ganak"), rows)
    quick = [row for row, file in zip(rows, known, strict=True) if known[file]["quick"] == "yes"]
    summary = []
    for name, own in (
        ("quick for Ganak", quick),
        ("the others", [r for r in rows if r not in quick]),
    ):
        ours, theirs = (
            [row[side] for row in own if isinstance(row[side], float)] for side in (1, 2)
        )
        ratios = [a / b for _, a, b in own if isinstance(a, float) and isinstance(b, float)]
        mean, worst = geometric_mean(ratios or [math.nan]), max(ratios, default=math.nan)
        summary.append((name, len(own), len(ours), len(theirs), mean, worst))
    headings = "files", "number", "dppsz", "Ganak", "time ratio where both do", "worst"
    table("Counted", headings, summary)


def _ganak(file: Path) -> float | None:
    output = measure_within(LIMIT + 1, (*_GANAK, file), {}).output
    return float(output.split()[-1]) if output else None
