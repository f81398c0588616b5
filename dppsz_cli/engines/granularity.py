"""How finely the work is cut: for the threads of one machine, or for a cluster."""

from typing import NamedTuple


class Granularity(NamedTuple):
    slice_ticks: int  # a plan has a slice for each so many ticks, …
    slices: int  # … up to this many
    epoch_ticks: int  # epochs grow quickly up to this
    cube_bytes: int  # no group is split while all of them together take more
    growth: float = 1 / 4  # the next epoch, over all ticks so far
    longest_epoch: int = 0  # they grow on slowly up to this, which keeps the last ones short
    epochs_at_once: int = 1
    longest_turn: int = 2**62  # of an engine that cannot be spread
    search_turn: int = 2**25  # between two exchanges of a portfolio's searches, …
    lag: int = 2  # … and the further epochs by which their clauses are late

    def epoch_after(self, ticks: int) -> int:
        quickly = min(int(self.growth * ticks), self.epoch_ticks)
        return max(quickly, min(ticks // 16, self.longest_epoch), min(self.slice_ticks, 2**24))


LOCAL = Granularity(slice_ticks=2**24, slices=64, epoch_ticks=2**30, cube_bytes=2**25)
CLUSTER = Granularity(
    slice_ticks=2**28,
    slices=1024,
    epoch_ticks=2**43,
    cube_bytes=2**30,
    growth=8,
    longest_epoch=2**45,
    epochs_at_once=2,
    longest_turn=2**31,
    search_turn=2**28,
    lag=1,
)
# Lemmas come back with the cubes, and a closed node's lemma must know both its neighbours' fates.
CLUSTER_WITH_PROOF = Granularity(
    slice_ticks=2**26,
    slices=256,
    epoch_ticks=2**34,
    cube_bytes=2**30,
    longest_turn=2**28,
    search_turn=CLUSTER.search_turn,
    lag=CLUSTER.lag,
)


def granularity_for(is_spread: bool = False, has_proof: bool = False) -> Granularity:
    return (CLUSTER_WITH_PROOF if has_proof else CLUSTER) if is_spread else LOCAL
