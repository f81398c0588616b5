"""Hard combinatorial files: the way to a checked proof, and symmetry."""

from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.common import (
    DPPSZ,
    LIMIT,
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
from benchmarks.proofs import accepted

_UNSAT, _TREE_LIMIT, _CHECK_LIMIT, _LEAST_SECONDS = 20, 25, 150, 0.25
_TREES_ALONE = "SCPC-500", "sp4-33", "stb_531", "stb_588", "randomG-B-Mix-n15", "commutativity-12"


class _Proof(NamedTuple):
    megabytes: float
    seconds: float  # with those of drat-trim, if it is given


def proof_sizes(setting: Setting) -> None:
    """On the refutations that both finish within a minute."""

    def prove(file: Path, *command: object) -> _Proof | None:
        path = RESULTS / f"{file.name}.drat"
        run, proof = measure_within(LIMIT, (*command, path), {}), None
        if run.code == _UNSAT:
            checker = setting.drat_trim
            checking = accepted(checker, file, path, _CHECK_LIMIT) if checker else 0
            proof = _Proof(path.stat().st_size / 1e6, max(run.seconds + checking, _LEAST_SECONDS))
        path.unlink(missing_ok=True)
        return proof

    def row(file: Path) -> tuple[str, float, float, float, float] | None:
        theirs = prove(file, *setting.kissat_on(file))
        if theirs and (ours := prove(file, DPPSZ, "solve", file)):
            return file.name[:32], theirs.megabytes, ours.megabytes, theirs.seconds, ours.seconds
        return None

    folders = "industrial", "application", "competition", "symmetric"
    known = {file: row for folder in folders for file, row in setting.manifest(folder).items()}
    files = [file for file, row in known.items() if row["status"] == "UNSAT"]
    files += setting.files("combinatorial/*")
    if rows := [*filter(None, two_at_once(row, map(unpacked, files)))]:
        table("DRAT", ("file", "Kissat MB", "auto MB", "Kissat s", "auto s"), rows)
        ratios = {
            "bytes": [own[2] / own[1] for own in rows],
            "seconds": [own[4] / own[3] for own in rows],
        }
        summary = [(name, geometric_mean(own), max(own)) for name, own in ratios.items()]
        table(f"Over Kissat's, on {len(rows)} files", ("figure", "mean", "worst"), summary)


def tree_proofs(setting: Setting) -> None:
    """Files that only a tree refutes in time, and one on which a tree's proof is far too long."""

    def row(file: Path) -> tuple[object, ...]:
        path = RESULTS / f"{file.name}.{'lrat' if 'waerden' in file.name else 'drat'}"
        run = measure_within(_TREE_LIMIT, (DPPSZ, "solve", file, path), {})
        megabytes = path.stat().st_size / 1e6
        path.unlink()
        return path.name, run.seconds_within(_TREE_LIMIT), megabytes

    patterns = *(f"**/{name}*" for name in _TREES_ALONE), "combinatorial/*waerden-3-10*"
    files = [*map(unpacked, setting.files(*patterns))]
    table("auto with a proof", ("proof", "seconds", "MB"), two_at_once(row, files))


def symmetric(setting: Setting) -> None:
    """Without a proof. The peers are `satsuma lex` and `satsuma fix`, each followed by Kissat."""

    def peer(file: Path, mode: str) -> Process:
        kissat = " ".join(setting.kissat_on(broken := RESULTS / f"{file.name}.{mode}"))
        script = f"timeout {LIMIT} {setting.satsuma} {mode} {file} > {broken} && exec {kissat}"
        return kept_run(LIMIT, ["sh", "-c", script], broken)

    def row(file: Path) -> tuple[object, ...]:
        ours = measure_within(LIMIT, (DPPSZ, "solve", file), {})
        again = measure_within(LIMIT, (DPPSZ, "solve", shuffled(file)), {}) if ours.code else ours
        runs = [ours, again, *(peer(file, mode) for mode in modes)]
        if len({run.code for run in runs} - {0}) > 1:
            raise SystemExit(f"{file}: the answers differ")
        return file.name[:32], *(run.seconds_within(LIMIT) for run in runs)

    modes = ["lex", "fix"] if setting.satsuma else []
    files = [*map(unpacked, setting.files("combinatorial/*", "symmetric/*.cnf*"))]
    table("Whole process, seconds", ("file", "auto", "shuffled", *modes), two_at_once(row, files))
