"""The kernels that came with the package: a set for each kind of CPU."""

import os
from array import array
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from dppsz_cli.jit import image
from dppsz_cli.jit.cpu import Kind, compiling_target, runnable_kinds
from dppsz_cli.jit.keys import PACKAGE, Job, file_name, files_digest, unsealed
from dppsz_cli.jit.vector import BYTES, QUARTER, TABLE_SIZE

ROOT = PACKAGE / "_shipped"
PROBE = Job("dppsz_cli.jit.probe", "exercise", False)
_MASK = 0x5A3C_F00F_1248_EDB7


def load(job: Job) -> bytes | None:
    kind = best_kind()
    return kind and _read(job, kind)


def path_of(job: Job, kind: Kind) -> Path:
    return ROOT / kind.name / file_name(job, kind.name.encode() + files_digest(job))


@cache
def best_kind() -> Kind | None:
    if not ROOT.is_dir() or os.environ.get("NUMBA_BOUNDSCHECK") or _is_tuning_named():
        return None
    for kind in runnable_kinds():
        if (code := _read(PROBE, kind)) and (not kind.is_probed or passes_probe(code)):
            return kind
    return None


def passes_probe(code: bytes) -> bool:
    places, rows = np.arange(BYTES), np.zeros((5, BYTES), np.uint8)
    table = 7 + places % TABLE_SIZE * 13
    indices = np.where(places % 5, places * 7 % TABLE_SIZE, 255 - places)
    rows[:2], flat = (table, indices), rows.ravel()
    words = array("q", [id(flat), _MASK])
    image.load(code)(words.buffer_info()[0])
    found = np.where(indices < TABLE_SIZE, table[indices % TABLE_SIZE], 0)
    expected = found, np.where(_MASK >> places & 1, table, indices), found[QUARTER : 2 * QUARTER]
    return bool((flat[2 * BYTES : 4 * BYTES + QUARTER] == np.concatenate(expected)).all())


def _is_tuning_named() -> bool:
    return bool(os.environ.get("NUMBA_CPU_NAME")) and compiling_target().features is None


def _read(job: Job, kind: Kind) -> bytes | None:
    """Whoever may change our source runs code anyway. So a file may be as open as that, no more."""
    path = path_of(job, kind)
    with suppress(OSError):
        source, statuses = Path(__file__).stat(), [own.stat() for own in (ROOT, path.parent, path)]
        folder = Path(__file__).parent.stat()
        allowed = source.st_mode | folder.st_mode
        if all(
            s.st_uid in (source.st_uid, folder.st_uid) and not s.st_mode & 0o022 & ~allowed
            for s in statuses
        ):
            return unsealed(path.name, path.read_bytes())
    return None
