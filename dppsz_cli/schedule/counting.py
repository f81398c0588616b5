"""`auto` for a plain count: the trees and `components` in turns."""

from dppsz_cli.schedule import policy
from dppsz_cli.schedule.interleaving import Interleaving

_OPENING, _OPENING_IF_UNIFORM = 2**22, 2**25  # ticks; most dense formulas are counted within them


class Counting(Interleaving):
    RIVALS = ("components",)

    def budgets(self, ticks: int) -> dict[str, int]:
        opening = _OPENING_IF_UNIFORM if self._is_uniform else _OPENING
        if self._fits and self.ticks < opening:
            return {"guided": min(ticks, opening)}
        self._survey()
        shares = policy.counting_shares(self._tree_evidence(), self.ticks_of("components"), ticks)
        return self._divide(ticks, shares)
