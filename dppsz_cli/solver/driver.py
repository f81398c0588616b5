"""Running a team's epochs until one slice has an answer, or a limit is reached."""

import math
from collections.abc import Generator
from contextlib import closing

from dppsz_cli.engines.engine import Answer, Halted
from dppsz_cli.solver.options import Options
from dppsz_cli.solver.runners import Runner, Threads
from dppsz_cli.solver.team import Team


def drive(team: Team, options: Options, halted: Halted) -> Generator[Answer | None, None, None]:
    """Yield after each slice is absorbed: that is when the engines' state may be read or saved."""
    limit = math.inf if options.ticks is None else options.ticks
    with closing(_new_runner(options, halted)) as runner:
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


def _new_runner(options: Options, halted: Halted) -> Runner:
    if options.cluster:
        from dppsz_cli.solver.cluster import Cluster

        return Cluster(halted, options.cluster, options.threads)
    return Threads(halted, options.threads) if options.threads > 1 else Runner(halted)
