"""What each technique may spend. The search goes first, and a technique earns more by its finds."""

from typing import NamedTuple

_LEAST_TICKS = 2**22
_LONGEST_WAIT = 8  # rounds


class Share(NamedTuple):
    of_search: float  # of its ticks since the round before
    per_literal: int  # for a first look at the formula, where that is more


SHARES = {
    "pigeons": Share(0.03, 30),
    "parity": Share(0.02, 50),
    "congruence": Share(0.05, 200),
    "sweep": Share(0.0125, 12),
    "subsume": Share(0.02, 30),
    "eliminate": Share(0.10, 300),
    "factor": Share(0.03, 40),
}


class Account:
    """A technique that finds nothing sits out a round, and then twice as many each time."""

    def __init__(self, share: Share) -> None:
        self._share, self._search_ticks = share, 0
        self._wait = self._waited = 0

    def credit(self, search_ticks: int) -> None:
        """At the start of a round: the ticks of the search since the one before."""
        self._search_ticks = search_ticks
        self._waited += 1

    @property
    def is_due(self) -> bool:
        return self._waited > self._wait or not self._wait

    def budget(self, literals: int) -> int:
        look = self._share.per_literal * literals + _LEAST_TICKS
        return max(int(self._share.of_search * self._search_ticks), look)

    def settle(self, has_found: bool) -> None:
        self._wait, self._waited = 0 if has_found else min(2 * self._wait or 1, _LONGEST_WAIT), 0
