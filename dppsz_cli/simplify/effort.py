"""What each technique may spend. The search goes first, and a technique earns more by its finds."""

from typing import NamedTuple

_LEAST_TICKS = 2**22
_LONGEST_WAIT = 8  # rounds


class Share(NamedTuple):
    of_search: float  # of its ticks since the round before
    per_literal: int  # for a first look at the formula, where that is more
    defines: bool = False  # its proof needs new variables

    def budget(self, search_ticks: int, literals: int) -> int:
        return max(int(self.of_search * search_ticks), self.per_literal * literals + _LEAST_TICKS)


SHARES = {
    "pigeons": Share(0.03, 30, defines=True),
    "parity": Share(0.02, 50, defines=True),
    "congruence": Share(0.05, 200),
    "sweep": Share(0.0125, 12),
    "subsume": Share(0.02, 30),
    "eliminate": Share(0.10, 300),
    "factor": Share(0.03, 40),
}


class Delay:
    """A technique that finds nothing sits out a round, and then twice as many each time."""

    def __init__(self) -> None:
        self._wait = self.due_in_round = 0

    def settle(self, has_found: bool, in_round: int) -> None:
        self._wait = 0 if has_found else min(2 * self._wait or 1, _LONGEST_WAIT)
        self.due_in_round = in_round + self._wait + (not has_found)
