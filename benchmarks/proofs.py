"""What a proof costs to write, and to check."""

import subprocess
import time
from itertools import repeat

from benchmarks.common import (
    DPPSZ,
    RESULTS,
    Setting,
    measure,
    paired,
    random_files,
    search_time,
    table,
)
from dppsz_cli.formats.streams import read_text
from dppsz_cli.study.contest import UNSAT

PROOF = RESULTS / "proof.drat"
_LONG_TO_CHECK = "cmu-bmc-longmult15", "gus-md5-04", "velev-engi"


def proofs(setting: Setting) -> None:
    rows = []
    for file in [*random_files(3, 350, 4.3, UNSAT, 1), *random_files(5, 70, 21.6, UNSAT, 1)]:
        command = DPPSZ, "solve", "--engine", "guided", file
        times = paired(search_time(*command), search_time(*command, PROOF), 5)
        rows.append((file.stem, *times, PROOF.stat().st_size / 1e6))
    table("guided, search seconds", ("file", "no proof", "with proof", "ratio", "MB"), rows)


def checker(setting: Setting) -> None:
    made = [*random_files(3, 390, 4.3, UNSAT, 1), *random_files(5, 78, 21.6, UNSAT, 1)]
    learned = random_files(3, 280, 4.3, UNSAT, 1)
    learned += setting.files(*(f"application/*/{name}*" for name in _LONG_TO_CHECK))
    rows, plain = [], RESULTS / "checked.cnf"
    for engine, file in [*zip(repeat("guided"), made), *zip(repeat("learn"), learned)]:
        plain.write_bytes(b"".join(read_text(file)))
        measure(DPPSZ, "solve", "--engine", engine, plain, PROOF)
        one, two = (measure(DPPSZ, "verify", plain, PROOF, "-j", jobs).seconds for jobs in (1, 2))
        started = time.perf_counter()
        if setting.drat_trim and b"s VERIFIED" not in subprocess.check_output(
            [setting.drat_trim, plain, PROOF]
        ):
            raise SystemExit(f"drat-trim does not accept the proof of {file}")
        theirs = time.perf_counter() - started if setting.drat_trim else "not given"
        rows.append((file.name[:30], engine, PROOF.stat().st_size / 1e6, one, two, theirs))
    table("Process seconds", ("file", "proof by", "MB", "verify", "verify -j 2", "drat-trim"), rows)
