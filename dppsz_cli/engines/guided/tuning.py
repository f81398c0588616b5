"""The constants of the scored order, by clause length. `benchmarks/tune.py` searches for them."""

import math
from typing import NamedTuple

import numpy as np

from dppsz_cli.engines.guided.pressure import new_pressures
from dppsz_cli.engines.guided.scores import MAX_GAIN, Scores
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array, aligned
from dppsz_cli.jit.vector import BYTES, TABLE_SIZE
from dppsz_cli.lanes.tree import COLUMN

_MOST_COST = 24
_TYPICAL_PRESSURE = 64


class Reweighing(NamedTuple):
    gain: float
    cost: float  # of a literal whose complement is under typical pressure and itself under none
    against: float  # the weight grows with this power of the complement's pressure, …
    cushion: float  # … after adding this, …
    own: float  # … and falls with this power of the literal's own, …
    own_cushion: float  # … after adding this


class Tuning(NamedTuple):
    base: float  # a cost of c stands for the weight base^−c
    top_term: float
    free_cost: float
    floor: float
    level: float  # the gain steers the best variable's pressures to this, …
    band: float  # … give or take this factor in their product
    stragglers: float
    reweighings: tuple[Reweighing, ...] = ()


# fmt: off
TUNINGS = {
    #         base  top  free floor level band  stragglers
    3: Tuning(1.33, 214, 8,   28,   114,  1.89, 23, (
        #          gain cost  against cushion own   own_cushion
        Reweighing(17,  4.80, 0.87,   18.9,   1.18, 64),
        Reweighing(19,  6.03, 0.93,   16.0,   0.54, 33),
    )),
    4: Tuning(1.42, 86,  6,   13,   115,  1.61, 48, (
        Reweighing(22,  4.89, 0.84,   13.6,   0.77, 88),
    )),
    5: Tuning(1.39, 64,  5,   14,   125,  1.18, 68),
    7: Tuning(1.36, 94,  5,   4,    79,   1.96, 73),
}
# fmt: on


def tuning_for(cnf: Cnf) -> Tuning:
    """That of the nearest length to the mean."""
    return TUNINGS[min(TUNINGS, key=lambda k: abs(k * cnf.clauses - len(cnf.literals)))]


def root_gain(cnf: Cnf, tuning: Tuning) -> int:
    """The gain at which a literal of the whole formula is under about `level` pressure."""
    lengths, counts = np.unique(cnf.lengths, return_counts=True)
    costs = [round(tuning.free_cost) * (min(length, 20) - 1) for length in lengths.tolist()]
    terms = zip((lengths * counts).tolist(), costs, strict=True)
    pressure = sum(count * tuning.base**-cost for count, cost in terms) / (2 * cnf.variables)
    gain = TABLE_SIZE - 1 + math.log(tuning.level / tuning.top_term / pressure, tuning.base)
    return min(max(round(gain), 0), MAX_GAIN)


def new_scores(cnf: Cnf, tuning: Tuning) -> Scores:
    def steps(ratio: Array) -> Array:
        return np.asarray(np.log(ratio) / math.log(tuning.base))

    entries = np.arange(TABLE_SIZE)
    pressures = (entries + 0.5) * 256 / TABLE_SIZE
    against = [
        r.cost - r.against * steps((pressures + r.cushion) / (_TYPICAL_PRESSURE + r.cushion))
        for r in tuning.reweighings
    ]
    own = [
        r.own * steps((pressures + r.own_cushion) / (pressures[0] + r.own_cushion))
        for r in tuning.reweighings
    ]
    terms = tuning.top_term * tuning.base ** (entries - entries[-1])
    return Scores(
        pressures=new_pressures(cnf, _tables([terms], 255)),
        free_cost=round(tuning.free_cost),
        floor=max(round(tuning.floor), 1),
        faint=round(tuning.level**2 / tuning.band),
        loud=round(tuning.level**2 * tuning.band),
        reweigh_gains=np.array([round(r.gain) for r in tuning.reweighings], np.uint8),
        against=_tables(against, _MOST_COST),
        own=_tables(own, _MOST_COST),
        gains=aligned(COLUMN, np.uint8),
        best=aligned(COLUMN, np.uint16),
    )


def _tables(rows: list[Array], most: int) -> Array:
    """Rounded to bytes, and each repeated to fill a vector."""
    tables = aligned(len(rows) * BYTES, np.uint8)
    tables[:] = np.tile(np.clip(np.round(rows), 0, most), BYTES // TABLE_SIZE).ravel()
    return tables
