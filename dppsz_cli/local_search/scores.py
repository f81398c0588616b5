"""What a walk with clause weights keeps for each variable.

A variable's *score* is the weight that its flip would satisfy, less the weight that it would
falsify. It is *improving* if that is positive.
"""

from typing import Annotated, NamedTuple

import numpy as np

from dppsz_cli.jit import Array, Int32s, helper, record, records, room


class ScoreCounters:
    listed: int
    total_weight: int


class Scored:
    score: int
    flipped_at: int
    is_listed: bool
    is_tabu: bool  # no flip has raised its score since its own


class Scores(NamedTuple):
    counters: ScoreCounters
    variables: Annotated[Array, Scored]
    listed: Int32s  # the improving variables, and some that have been


def new_scores(variables: int) -> Scores:
    return Scores(record(ScoreCounters), records(Scored, variables), room(variables, np.int32))


@helper
def raise_score(scores: Scores, variable: int, amount: int) -> None:
    own = scores.variables[variable]
    own.score += amount
    if own.score > 0 and not own.is_listed:
        own.is_listed, scores.listed[scores.counters.listed] = True, variable
        scores.counters.listed += 1


@helper
def reward(scores: Scores, variable: int, amount: int) -> None:
    """A neighbour's flip has raised its score."""
    scores.variables[variable].is_tabu = False
    raise_score(scores, variable, amount)
