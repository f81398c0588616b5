"""Case i depends on the seed and i alone."""

import shutil
import tempfile
import traceback
from pathlib import Path
from random import Random

from tests.fuzz.counting import counting, listing, parting, resuming
from tests.fuzz.incremental import calling
from tests.fuzz.oracles import WrongError
from tests.fuzz.parities import xoring
from tests.fuzz.proving import adversary, certifying, forging, proving, stopping
from tests.fuzz.solving import simplifying, solving
from tests.fuzz.sweeping import accumulating, sweeping
from tests.fuzz.symmetric import breaking_symmetry
from tests.fuzz.thresholds import thresholds

CASES = {
    simplifying: 20,
    solving: 10,
    sweeping: 8,
    accumulating: 1,
    breaking_symmetry: 6,
    proving: 4,
    stopping: 3,
    counting: 9,
    parting: 3,
    calling: 10,
    xoring: 4,
    listing: 2,
    resuming: 2,
    forging: 1,
    certifying: 1,
    adversary: 1,
}


def is_right(seed, number, keep_in, cases=CASES):
    """The files of a wrong case are kept."""
    rng = Random(f"{seed} {number}")
    (case,) = rng.choices(list(cases), list(cases.values()))
    with tempfile.TemporaryDirectory() as folder, thresholds(rng):
        try:
            case(rng, Path(folder))
        except Exception as error:
            kept = shutil.copytree(folder, keep_in / f"wrong-{seed}-{number}", dirs_exist_ok=True)
            cause = error if isinstance(error, WrongError) else traceback.format_exc()
            print(f"case {number}, {case.__name__}, kept in {kept}: {cause}", flush=True)
            return False
    return True
