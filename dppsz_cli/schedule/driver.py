"""Running a team's epochs until one slice has an answer, or a limit is reached."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import Any

from dppsz_cli.engines.engine import Answer, Slice
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.schedule.runners import Runner, Threads
from dppsz_cli.schedule.team import Team


def drive(
    team: Team, runner: Runner, ticks: int | None = None
) -> Generator[Answer | None, None, None]:
    """Yield after each slice is absorbed: that is when the engines' state may be read or saved.

    On a cluster the next epoch is under way before this one ends, so no worker waits for the last.
    """
    limit, at_once = (math.inf, team.granularity.epochs_at_once) if ticks is None else (ticks, 1)
    under_way: deque[tuple[list[tuple[str, Slice]], Iterator[Any]]] = deque()
    with closing(runner):
        while team.ticks < limit and not runner.halted():
            while len(under_way) < at_once:
                epoch = team.epoch(limit - team.ticks)
                under_way.append((epoch, runner.outcomes([part for _, part in epoch])))
            for (name, part), outcome in zip(*under_way.popleft(), strict=False):
                answer = part.absorb(outcome)
                if answer is not None:
                    team.winner = name
                yield answer
                if answer is not None:
                    return
                # After a slice that was cut short, a later one's answer would depend on the clock.
                if runner.halted():
                    break
            if team.is_out_of_conflicts:
                break
        yield None  # closing a cluster takes a while, and a checkpoint should not wait for it


def new_runner(
    halted: Halted, threads: int, cluster: str | None, warn: Callable[[str], None]
) -> Runner:
    if cluster:
        from dppsz_cli.schedule.cluster import Cluster

        return Cluster(halted, cluster, threads, warn)
    return Threads(halted, threads) if threads > 1 else Runner(halted)
