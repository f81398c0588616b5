"""Dividing an epoch among the engines, by their outlooks alone. It knows none of them by name."""

import math
from typing import NamedTuple

from dppsz_cli.engines.outlook import Outlook


class Tuning:
    """All that the allocator's decisions rest on. Shares are parts of an epoch."""

    stalled = 1 / 500  # the share of an engine without prospect
    on_trial = 1 / 50  # of one that knows nothing yet; it starts once this covers its set-up
    ending = 1 / 2  # of one that predicts its end, once the others have had their chance …
    surely_ending = 31 / 32  # … and if the prediction can be trusted
    floor_margin = 8 / 7  # a floor is paid so much over, since the others may overrun
    sets_pace = 1 / 8  # an epoch is no longer than an engine with this share can use
    crumb = 2**23  # ticks; a smaller budget is rounded up, and the engine sits the rest out …
    crumb_of_run = 1 / 64  # … unless that is more than this part of the ticks so far


class Claim(NamedTuple):
    outlook: Outlook
    ticks: int = 0  # so far
    floor: float = 0
    longest_turn: float = math.inf


class Allocator:
    def __init__(self) -> None:
        self._earned: dict[str, int] = {}

    def budgets(self, claims: dict[str, Claim], run_ticks: int, epoch: int) -> dict[str, int]:
        """Together about `epoch` ticks or fewer, in the order of the claims."""
        parts = shares(claims, run_ticks, epoch)
        for name, share in parts.items():
            if share >= Tuning.sets_pace:
                epoch = math.ceil(min(epoch, claims[name].longest_turn / share))
        owed = {name: _owed(claim, run_ticks + epoch) for name, claim in claims.items()}
        rest, budgets = max(epoch - sum(owed.values()), 0), {}
        crumb = int(min(Tuning.crumb, Tuning.crumb_of_run * run_ticks, epoch))
        for name, claim in claims.items():
            # One step of a tree can cost many turns, so an engine that overran sits some out.
            # A new one has the trial share of the ticks so far, which covers its set-up.
            if name in self._earned:
                earned = min(self._earned[name], claim.ticks)
            else:
                earned = int(Tuning.on_trial * run_ticks)
            self._earned[name] = earned + math.ceil(parts[name] * rest)
            if budget := max(self._earned[name] - claim.ticks, 0) + owed[name]:
                budgets[name] = int(min(max(budget, crumb), claim.longest_turn))
        return budgets


def may_start(setup: float, run_ticks: int) -> bool:
    return Tuning.on_trial * run_ticks >= setup


def shares(claims: dict[str, Claim], run_ticks: int, epoch: int) -> dict[str, float]:
    """The engine that is nearest to its end has its share. The promising ones divide the rest."""
    parts = {name: _token(claim.outlook, run_ticks) for name, claim in claims.items()}
    if ending := [name for name, claim in claims.items() if claim.outlook.state == "ending"]:
        leader = min(ending, key=lambda name: claims[name].outlook.left)
        outlook = claims[leader].outlook
        others = (claim for name, claim in claims.items() if name != leader)
        rival = max(others, key=lambda claim: claim.ticks, default=Claim(outlook))
        unspent = (rival.outlook.hope * outlook.needs / outlook.credit - rival.ticks) / epoch
        most = Tuning.surely_ending if outlook.is_sure else Tuning.ending
        parts[leader] = max(min(1 - unspent, most), parts[leader])
    credits = {
        name: c.outlook.credit for name, c in claims.items() if c.outlook.state == "promising"
    }
    rest = max(1 - math.fsum(parts.values()), Tuning.on_trial)
    for name, credit in credits.items():
        parts[name] = rest * credit / math.fsum(credits.values())
    total = math.fsum(parts.values())
    return {name: part / total for name, part in parts.items()}


def _token(outlook: Outlook, run_ticks: int) -> float:
    if outlook.state == "ending":  # it may come upon a model on its way
        return min(max(run_ticks / max(outlook.needs, 1), Tuning.stalled), Tuning.on_trial)
    return {"stalled": Tuning.stalled, "on trial": Tuning.on_trial}.get(outlook.state, 0)


def _owed(claim: Claim, run_ticks: int) -> int:
    """A floor is paid for an epoch in advance, so it holds wherever the epoch is cut off."""
    return max(math.ceil(Tuning.floor_margin * claim.floor * run_ticks) - claim.ticks, 0)
