"""What a proof costs to write, and to check."""

import re
from pathlib import Path
from statistics import geometric_mean

from benchmarks.common import (
    DPPSZ,
    RESULTS,
    Setting,
    measure,
    measure_within,
    solve,
    table,
    two_at_once,
)
from benchmarks.industrial import PROVED

_CERTIFIED = "multiplier_14bits", "pancake_vs_selection_7_4", "mp1-klieber", "gus-md5-07"


def checkers(setting: Setting) -> None:
    def check(file: Path) -> list[float]:
        proof, lrat = RESULTS / f"{file.name}.drat", RESULTS / f"{file.name}.lrat"
        ours = DPPSZ, "solve", "--engine", "learn", file
        measure(*setting.kissat_on(file), proof)
        seconds = [accepted(setting.drat_trim, file, proof), _verified(file, proof, "--core")]
        proof.unlink()
        seconds.append(measure(*ours, proof).seconds)
        seconds += [accepted(setting.drat_trim, file, proof), _verified(file, proof, "--core")]
        seconds.append(measure(*ours, lrat, "--lrat", "--no-binary").seconds)
        accepted(setting.lrat_check, file, lrat)
        proof.unlink()
        lrat.unlink()
        return seconds

    if not (setting.drat_trim and setting.lrat_check and (files := setting.named(PROVED))):
        return
    rows = two_at_once(check, files)
    headings = (
        "file",
        "Kissat's: drat-trim",
        "--core",
        "learn",
        "its: drat-trim",
        "--core",
        "--lrat",
    )
    table(
        "Process seconds", headings, [(f.name[:20], *r) for f, r in zip(files, rows, strict=True)]
    )
    pairs = {
        "verify --core over drat-trim, on Kissat's proofs": [(row[1], row[0]) for row in rows],
        "… on learn's": [(row[4], row[3]) for row in rows],
        "solve --lrat over solve and drat-trim": [(row[5], row[2] + row[3]) for row in rows],
    }
    ratios = {name: [a / b for a, b in own] for name, own in pairs.items()}
    summary = [(name, geometric_mean(own), max(own)) for name, own in ratios.items()]
    table("Ratios", ("figure", "mean", "worst"), summary)


def certificates(setting: Setting) -> None:
    def check(file: Path) -> tuple[object, ...]:
        path = RESULTS / f"{file.name}.certificate"
        solved = solve(file, "--certificate", path)
        return file.name[:32], solved.seconds, path.stat().st_size / 1e6, _verified(file, path)

    rows = two_at_once(check, setting.named(_CERTIFIED))
    table("Whole process", ("file", "solve s", "MB", "verify s"), rows)


def _verified(file: Path, proof: Path, *options: str) -> float:
    return measure(DPPSZ, "verify", file, proof, *options).seconds


def accepted(checker: str | None, file: Path, proof: Path, limit: int = 0) -> float:
    """drat-trim takes some comments for an empty clause, and would then accept anything."""
    plain = RESULTS / f"uncommented-{file.name}"
    plain.write_bytes(re.sub(rb"(?m)^c.*\n", b"", file.read_bytes()))
    checked = measure_within(limit, (checker, plain, proof), {})
    if not (re.search(rb"[cs] VERIFIED", checked.output) or 0 < limit <= checked.seconds):
        raise SystemExit(f"{checker} rejects the proof for {file}")
    return checked.seconds
