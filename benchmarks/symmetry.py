"""Symmetric files, their SR proofs, and what looking for symmetry costs elsewhere."""

import random
import subprocess
from pathlib import Path
from statistics import geometric_mean

from benchmarks.common import (
    DPPSZ,
    RESULTS,
    Process,
    Setting,
    kept_run,
    measure_within,
    shuffled,
    table,
    two_at_once,
    unpacked,
)

_SHORT, _LIMIT, _OTHER_TICKS = 5, 60, 3 * 10**9
_UNSAT, _DAMAGES = 20, 5


def symmetric(setting: Setting) -> None:
    def row(file: Path) -> list[Process]:
        ours, fixed = _solve(file), RESULTS / f"{file.name}.fixed"
        others = (_solve(shuffled(file)), _with_proof(file)) if ours.code else (ours, ours)
        script = (
            f"{setting.satsuma} fix {file} > {fixed} && exec {' '.join(setting.kissat_on(fixed))}"
        )
        peer = [kept_run(_LIMIT, ["sh", "-c", script], fixed)] if setting.satsuma else []
        if len({run.code for run in (ours, *others, *peer)} - {0}) > 1:
            raise SystemExit(f"{file}: the answers differ")
        return [ours, *others, *peer]

    files = [*map(unpacked, setting.manifest("symmetric"))]
    runs = two_at_once(row, files)
    rows: list[tuple[object, ...]] = [
        (file.name[:32], *(run.seconds_within(_LIMIT) for run in own))
        for file, own in zip(files, runs, strict=True)
    ]
    for limit in (_SHORT, _LIMIT):
        counts = (
            sum(bool(r.code) and r.seconds <= limit for r in c) for c in zip(*runs, strict=True)
        )
        rows.append((f"answered in {limit} s", *counts))
    headings = "file", "auto", "shuffled", "with --sr", "satsuma and Kissat"
    table("Whole process, seconds", headings[: 4 + bool(setting.satsuma)], rows)
    ratios = [own[2].seconds / own[0].seconds for own in runs if own[0].code]
    table("With --sr, over without", ("mean", "worst"), [(geometric_mean(ratios), max(ratios))])


def sr_proofs(setting: Setting) -> None:
    """dsr-trim and `verify` on each proof, and on its first lemma with one image changed."""

    def verdicts(file: Path, proof: Path, *options: str) -> tuple[bool, bool]:
        theirs = _output(str(setting.dsr_trim), *options, file, proof, "/dev/null")
        ours = _output(DPPSZ, "verify", file, proof)
        return (
            "s VERIFIED" in theirs or "s VALID" in theirs,
            "s VERIFIED" in ours or "ends after" in ours,
        )

    def row(file: Path) -> tuple[object, ...]:
        proof, damaged = RESULTS / f"{file.name}.sr", RESULTS / f"{file.name}.damaged"
        if _solve(file, proof, "--sr", "--no-binary", "-t", _LIMIT // 2).code != _UNSAT:
            return ()
        with proof.open() as lines:
            step, rng, pairs = next(lines).split(), random.Random(0), []
        for _ in range(_DAMAGES):
            words = list(step)
            words[-2 * rng.randint(1, len(step) // 2 - 3)] = rng.choice(step[:-1])
            damaged.write_text(" ".join(words) + "\n")
            pairs.append(verdicts(file, damaged, "-f"))  # forwards, as it refutes nothing
        agreed, refused = sum(a == b for a, b in pairs), sum(not b for _, b in pairs)
        return file.name[:32], *verdicts(file, proof), agreed, refused

    files = [*map(unpacked, setting.manifest("symmetric"))] if setting.dsr_trim else []
    headings = "file", "dsr-trim", "verify", f"agreed on, of {_DAMAGES} damaged", "refused"
    table("Accepted", headings, filter(None, two_at_once(row, files)))


def symmetry_elsewhere(setting: Setting) -> None:
    def runs(file: Path) -> list[Process]:
        return [_solve(file, "--ticks", _OTHER_TICKS, f) for f in ("--symmetry", "--no-symmetry")]

    folders = "industrial", "application", "competition", "circuits", "satisfiable", "datapaths"
    files = setting.files(*(f"{folder}/**/*.cnf*" for folder in folders))
    both = dict(zip(files, two_at_once(runs, files), strict=True))
    changed = [
        (file.name[:32], *(f"{r.result['ticks']:,}" if r.code else "open" for r in (on, off)))
        for file, (on, off) in both.items()
        if on.code != off.code or (on.code and _is_broken(on))
    ]
    table("Ticks where it matters", ("file", "with", "without"), changed)
    plain = [(on, off) for on, off in both.values() if on.code and off.code and not _is_broken(on)]
    ticks = geometric_mean(
        (1 + on.result["ticks"]) / (1 + off.result["ticks"]) for on, off in plain
    )
    seconds = geometric_mean(on.seconds / off.seconds for on, off in plain)
    row = len(plain), f"{ticks:.3f}", f"{seconds:.3f}"
    table("Elsewhere, with over without", ("files", "ticks", "seconds"), [row])


def _is_broken(run: Process) -> bool:
    return "broken_orbits" in run.result["statistics"]


def _with_proof(file: Path) -> Process:
    run = _solve(file, proof := RESULTS / f"{file.name}.sr", "--sr")
    proof.unlink()
    return run


def _solve(file: Path, *options: object) -> Process:
    return measure_within(_LIMIT, (DPPSZ, "solve", file, "--json", "-n", *options), {})


def _output(*command: object) -> str:
    return subprocess.run([*map(str, command)], capture_output=True, text=True).stdout
