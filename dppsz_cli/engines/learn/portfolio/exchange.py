"""The clauses that the searches of a portfolio share.

Every clause of every search follows from the input and the definitions of the variables that
simplification has added. So any search may take it, whichever generation it has reached.
"""

import numpy as np

from dppsz_cli.cdcl.sharing import rank_of
from dppsz_cli.cdcl.state import IRREDUNDANT
from dppsz_cli.formats.numbers import as_deletions
from dppsz_cli.formats.proofs.writer import StepBuffer
from dppsz_cli.jit import Array, Bools, Int64s, kernel, room
from dppsz_cli.knowledge import NO_CLAUSES, ClauseBuffer

NOBODY = -1
_FILTER_SIZE = 2**18  # digests; each overwrites an older one, so a clause can be shared again
_FIRST_RANK, _MOST_RANK = 16, 1000
# Two searches share a clause for so many conflicts of one, and each doubling adds as much again.
_CONFLICTS_PER_CLAUSE = 3
_LEAST_CLAUSES = 16  # that a broadcast has room for
_LEAST_SWEEP = 2**14  # clauses


class Exchange:
    """It merges the offers of an epoch into one broadcast, and remembers what was shared."""

    def __init__(self, searches: int, proof: StepBuffer | None, lemmas: ClauseBuffer) -> None:
        self.most_rank = _FIRST_RANK
        self.shared = 0
        self._proof = proof
        self._doublings = (searches - 1).bit_length()
        self._offers: dict[int, ClauseBuffer] = {}
        self._filter = room(_FILTER_SIZE, np.int64)
        self._facts: list[ClauseBuffer] = []
        self._lemmas = [lemmas]
        self._stored = len(lemmas.sizes)
        self._sweep_at = _LEAST_SWEEP
        self._is_held: Array | None = None  # during a census, for each clause of `_lemmas[0]`

    def collect(self, member: int, offer: ClauseBuffer) -> None:
        self._offers[member] = offer

    def broadcast(self, conflicts: int) -> tuple[ClauseBuffer, Array]:
        """The best of the offers, without repeats, and where each clause comes from.

        `conflicts` are those that one search had while it made its offer.
        """
        if not self._offers:
            return NO_CLAUSES, NO_CLAUSES.sizes
        offers = ClauseBuffer.joined(self._offers.values())
        origins = np.repeat(list(self._offers), [len(o.sizes) for o in self._offers.values()])
        self._offers = {}
        is_fact = offers.glues == IRREDUNDANT
        wanted = self._doublings * conflicts // _CONFLICTS_PER_CLAUSE + _LEAST_CLAUSES
        ranks = np.where(is_fact, 0, rank_of(offers.sizes, offers.glues))
        is_taken, best_first = np.zeros(len(ranks), np.bool_), ranks.argsort(kind="stable")
        _merge(offers, offers.digests(), best_first, self._filter, 2 * wanted, is_taken)
        self._remember(offers.select(is_fact & is_taken), offers.select(~is_fact))
        offered = len(ranks) - int(np.count_nonzero(is_fact))
        step = 1 + self.most_rank // 16
        rank = self.most_rank + (step if offered < wanted else -step)
        self.most_rank = min(max(rank, 1), _MOST_RANK)
        self.shared += int(np.count_nonzero(is_taken))
        # A search loses its short clauses with each generation, so it gets its own back.
        origins[offers.sizes <= 2] = NOBODY
        return offers.select(is_taken), origins[is_taken]

    @property
    def facts(self) -> ClauseBuffer:
        """The units, binary and irredundant clauses that no round has been given yet."""
        return ClauseBuffer.joined(self._facts)

    def take_facts(self) -> ClauseBuffer:
        facts, self._facts = self.facts, []
        return facts

    @property
    def lemmas(self) -> ClauseBuffer:
        """The other shared clauses, as far as some search may still hold them."""
        return ClauseBuffer.joined(self._lemmas)

    def begin_census(self) -> Array | None:
        """If one is due, the digests to ask every search about, in its next turn."""
        if self._is_held is not None or self._stored < self._sweep_at:
            return None
        self._lemmas = [self.lemmas]
        self._is_held = np.zeros(self._stored, np.bool_)
        return self._lemmas[0].digests()

    def note_held(self, is_held: Array | bool) -> None:
        if self._is_held is not None:
            self._is_held |= is_held

    def end_census(self) -> None:
        """The lemmas that no search holds leave the proof."""
        assert self._is_held is not None
        old, is_held, self._is_held = self._lemmas[0], self._is_held, None
        self._lemmas[0], dropped = old.select(is_held), old.select(~is_held)
        self._stored -= len(dropped.sizes)
        self._sweep_at = max(2 * self._stored, _LEAST_SWEEP)
        if self._proof:
            self._proof.log(as_deletions(dropped.literals, dropped.starts))

    def _remember(self, facts: ClauseBuffer, lemmas: ClauseBuffer) -> None:
        """Also the lemmas that were not taken, since their searches no longer delete them."""
        self._facts.append(facts)
        self._lemmas.append(lemmas)
        self._stored += len(lemmas.sizes)


@kernel
def _merge(
    offers: ClauseBuffer,
    digests: Int64s,
    best_first: Int64s,
    seen: Int64s,
    most_lemmas: int,
    is_taken: Bools,
) -> None:
    lemmas = 0
    for clause in best_first:
        place = digests[clause] >> 32 & len(seen) - 1
        if seen[place] != digests[clause] and lemmas < most_lemmas:
            seen[place], is_taken[clause] = digests[clause], True
            lemmas += offers.glues[clause] != IRREDUNDANT
