"""The few words in which every engine judges itself. The allocator hears nothing else."""

import math
from typing import Literal, NamedTuple


class Outlook(NamedTuple):
    state: Literal["idle", "stalled", "on trial", "promising", "ending"]
    credit: float = 0
    needs: float = math.inf  # ticks, in all
    left: float = math.inf  # of those
    is_sure: bool = False
    hope: float = 1  # the part of its chance that it wants, before an ending one takes over


LEAST_HOPE = 1 / 16

IDLE = Outlook("idle")
"""It has nothing to do."""

STALLED = Outlook("stalled")
"""It has no prospect."""

ON_TRIAL = Outlook("on trial")
"""It knows nothing yet."""


def promising(credit: float = 1) -> Outlook:
    """It is finding things, or getting closer. A plain search has the credit 1."""
    return Outlook("promising", credit)


def ending(needs: float, left: float, credit: float, is_sure: bool) -> Outlook:
    """It predicts its end. Another may be quicker, so the likeliest first gets `needs / credit`."""
    return Outlook("ending", credit, needs, left, is_sure)
