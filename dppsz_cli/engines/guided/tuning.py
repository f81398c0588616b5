"""The constants of the scored order, by clause length. `benchmarks/tune.py` searches for them."""

import math
from typing import NamedTuple

import numpy as np

from dppsz_cli.engines.guided.pressure import new_pressures
from dppsz_cli.engines.guided.scores import FINE_BITS, MAX_GAIN, PRESSURE_SHIFT, Scores
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array, aligned
from dppsz_cli.jit.vector import BYTES, TABLE_SIZE
from dppsz_cli.lanes.tree import COLUMN

_TYPICAL_PRESSURE = 64
_MOST_TOP_LEVELS = 16


class Tuning(NamedTuple):
    base: float  # a cost of c stands for the weight base^−c
    top_term: float
    free_cost: float
    floor: float
    level: float  # the gain steers the best variable's pressures to this, …
    band: float  # … give or take this factor in their product
    stragglers: float
    cost: float  # of a literal whose complement is under typical pressure and itself under none
    against: float  # the weight grows with this power of the complement's pressure, …
    cushion: float  # … after adding this, …
    own: float  # … and falls with this power of the literal's own, …
    own_cushion: float  # … after adding this
    top: float  # levels that are scored with more care, for each 100 variables


# fmt: off
TUNINGS = {
    3: Tuning(1.29, 79,  6,   2,    95,   1.49, 41, 5.13, 0.84, 5.85, 0.51, 27, 2.8),
    4: Tuning(1.34, 73,  5,   6,    95,   1.21, 45, 3.86, 0.75, 4.16, 0.84, 67, 8.5),
    5: Tuning(1.36, 65,  6,   7,    101,  1.39, 82, 3.63, 0.90, 28.3, 0.82, 66, 10),
    7: Tuning(1.37, 123, 4,   2,    80,   1.26, 83, 3.65, 0.48, 30.1, 0.54, 54, 10),
}
# fmt: on


def tuning_for(cnf: Cnf) -> Tuning:
    """Return the tuning for the clause length that is nearest to the mean."""
    return TUNINGS[min(TUNINGS, key=lambda k: abs(k * cnf.clauses - len(cnf.literals)))]


def root_gain(cnf: Cnf, tuning: Tuning) -> int:
    """The gain at which a literal of the whole formula is under about `level` pressure."""
    by_length = np.bincount(cnf.lengths)
    lengths = by_length.nonzero()[0]
    costs = [round(tuning.free_cost) * (min(length, 20) - 1) for length in lengths.tolist()]
    terms = zip((lengths * by_length[lengths]).tolist(), costs, strict=True)
    pressure = sum(count * tuning.base**-cost for count, cost in terms) / (2 * cnf.variables)
    gain = TABLE_SIZE - 1 + math.log(tuning.level / tuning.top_term / pressure, tuning.base)
    return min(max(round(gain), 0), MAX_GAIN)


def new_scores(cnf: Cnf, tuning: Tuning) -> Scores:
    def steps(ratio: Array) -> Array:
        return np.asarray(np.log(ratio) / math.log(tuning.base))

    entries = np.arange(TABLE_SIZE)
    pressures = (entries + 0.5) * 2**PRESSURE_SHIFT
    against = steps((pressures + tuning.cushion) / (_TYPICAL_PRESSURE + tuning.cushion))
    own = steps((pressures + tuning.own_cushion) / (pressures[0] + tuning.own_cushion))
    terms = tuning.top_term * tuning.base ** (entries - entries[-1])
    return Scores(
        pressures=new_pressures(cnf, _table(terms, 255)),
        top_levels=min(round(tuning.top * cnf.variables / 100), _MOST_TOP_LEVELS),
        free_cost=round(tuning.free_cost),
        floor=max(round(tuning.floor), 1),
        faint=round(tuning.level**2 / tuning.band),
        loud=round(tuning.level**2 * tuning.band),
        against=_table((tuning.cost + 0.5 - tuning.against * against) * 2**FINE_BITS, 127),
        own=_table(tuning.own * own * 2**FINE_BITS, 127),
        gains=aligned(COLUMN, np.uint8),
        best=aligned(COLUMN, np.uint16),
    )


def _table(values: Array, most: int) -> Array:
    """Rounded to bytes, and repeated to fill a vector."""
    table = aligned(BYTES, np.uint8)
    table[:] = np.tile(np.clip(np.round(values), 0, most), BYTES // TABLE_SIZE)
    return table
