"""Running a team's epochs until one slice has an answer, or a limit is reached."""

import math
from collections.abc import Generator
from contextlib import closing

from dppsz_cli.engines.engine import Answer
from dppsz_cli.formats.sources import Halted
from dppsz_cli.schedule.runners import Runner, Threads
from dppsz_cli.schedule.team import Team


def drive(
    team: Team,
    halted: Halted,
    ticks: int | None = None,
    threads: int = 1,
    cluster: str | None = None,
) -> Generator[Answer | None, None, None]:
    """Yield after each slice is absorbed: that is when the engines' state may be read or saved."""
    limit = math.inf if ticks is None else ticks
    with closing(_new_runner(halted, threads, cluster)) as runner:
        while team.ticks < limit and not halted():
            epoch = team.epoch(limit - team.ticks)
            outcomes = runner.outcomes([part for _, part in epoch])
            for (name, part), outcome in zip(epoch, outcomes, strict=False):
                answer = part.absorb(outcome)
                if answer is not None:
                    team.winner = name
                yield answer
                if answer is not None:
                    return
                # After a slice that was cut short, a later one's answer would depend on the clock.
                if halted():
                    break
        yield None  # closing a cluster takes a while, and a checkpoint should not wait for it


def _new_runner(halted: Halted, threads: int, cluster: str | None) -> Runner:
    if cluster:
        from dppsz_cli.schedule.cluster import Cluster

        return Cluster(halted, cluster, threads)
    return Threads(halted, threads) if threads > 1 else Runner(halted)
