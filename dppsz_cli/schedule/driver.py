"""Running a team's epochs until one slice has an answer, or a limit is reached."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from itertools import chain
from typing import Any, TypeAlias

from dppsz_cli.engines.slices import Answer, Slice
from dppsz_cli.formats.streams.sources import Halted
from dppsz_cli.schedule.runners import Runner, Threads
from dppsz_cli.schedule.team import Team

_Started: TypeAlias = Iterator[tuple[tuple[str, Slice], Any]]


def drive(
    team: Team, runner: Runner, ticks: int | None = None
) -> Generator[Answer | None, None, None]:
    """Yield after each slice is absorbed: that is when the engines' state may be read or saved.

    Chained slices are absorbed some epochs late, and on a cluster the others are too. So the
    next ones are under way by then, and no thread or worker waits for the end of an epoch.
    """
    granularity = team.problem.granularity
    limit, at_once = (math.inf, granularity.epochs_at_once) if ticks is None else (ticks, 1)
    under_way: deque[_Started] = deque()
    chained: deque[_Started] = deque(iter(()) for _ in range(granularity.lag + 1 - at_once))
    with closing(runner):
        while team.ticks < limit and not runner.halted():
            while len(under_way) < at_once:
                epoch = team.epoch(limit - team.ticks)
                under_way.append(_start(runner, [e for e in epoch if e[1].chain is None]))
                chained.append(_start(runner, [e for e in epoch if e[1].chain is not None]))
            for (name, part), outcome in chain(chained.popleft(), under_way.popleft()):
                answer = part.absorb(outcome)
                if answer is not None:
                    team.winner = name
                yield answer
                if answer is not None:
                    return
                # After a slice that was cut short, a later one's answer would depend on the clock.
                if runner.halted():
                    break
            if team.is_at_limit or team.is_idle:
                break
        yield None  # closing a cluster takes a while, and a checkpoint should not wait for it


def _start(runner: Runner, slices: list[tuple[str, Slice]]) -> _Started:
    return zip(
        slices, runner.outcomes([part for _, part in slices]) if slices else (), strict=False
    )


def new_runner(
    halted: Halted, threads: int, cluster: str | None, warn: Callable[[str], None]
) -> Runner:
    if cluster:
        from dppsz_cli.schedule.cluster import Cluster

        return Cluster(halted, cluster, threads, warn)
    return Threads(halted, threads) if threads > 1 else Runner(halted)
