"""Reaching into the solver, so that small formulas meet all its techniques and full buffers."""

import inspect
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from dppsz_cli.api import session
from dppsz_cli.cdcl import collect, learner, modes
from dppsz_cli.cdcl.incremental import learner as incremental
from dppsz_cli.engines import components, dppsz, granularity
from dppsz_cli.engines.components import decisions, long_clauses, prepare
from dppsz_cli.engines.learn.portfolio import exchange, member
from dppsz_cli.engines.sweep import sweeper
from dppsz_cli.schedule.allocator import Tuning
from dppsz_cli.simplify import effort, parity, pigeons, rounds, workspace
from dppsz_cli.switches import TECHNIQUES
from tests.engines.support import starting_at_once
from tests.fuzz.oracles import SEEN
from tests.simplify.support import cramped
from tests.support import switched_off


def watch(owner, name, measure, label=None):
    """Count the calls of a technique that change what `measure` makes of its arguments."""
    original, key = getattr(owner, name), f"fired: {label or name}"
    SEEN[key] = 0

    def plain(*arguments):
        before, result = measure(*arguments), original(*arguments)
        SEEN[key] += measure(*arguments) != before
        return result

    def pausing(*arguments):
        before = measure(*arguments)
        try:
            return (yield from original(*arguments))
        finally:
            SEEN[key] += measure(*arguments) != before

    setattr(owner, name, pausing if inspect.isgeneratorfunction(original) else plain)


def watch_techniques():
    for name in ("close_congruence", "sweep", "substitute", "solve_parities", "factor"):
        watch(rounds, name, lambda work, *_: work.counters.added)
    for name in ("remove_unread", "eliminate"):
        watch(rounds, name, lambda work, *_: work.counters.stacked)
    watch(pigeons.Counting, "count", lambda _, work, __: work.counters.refuted, "pigeons")
    watch(workspace.Workspace, "collect", lambda work: work.collections, "collection of the store")
    watch(learner, "vivify", lambda solver, *_: int(solver.counters.arena_used))
    watch(exchange.Exchange, "broadcast", lambda own, _: own.shared, "exchange")
    watch(exchange.Exchange, "end_census", lambda own: len(own.lemmas.sizes), "census")
    watch(member.Member, "_adopt", lambda own, _: own._generation, "new generation")
    watch(
        components.counting.Counting,
        "_empty_cache",
        lambda _, c: c.counters.entries > 0,
        "emptying of the cache",
    )


@contextmanager
def thresholds(rng):
    lowered = [
        (learner, "_FIRST_ROUND_AT", rng.choice((0, 0, 2**14, 2**17))),
        (learner, "_FIRST_ROUND_AT_PER_LITERAL", 0),
        (learner, "_SEARCH_PER_ROUND", rng.choice((0, 1))),
        (learner, "_REDUCE_INTERVAL", rng.choice((5, 30, 1000))),
        (collect, "_SPARE_WORDS", rng.choice((8, 2**16))),
        (collect, "_POOL_PER_CLAUSE", 8),
        (collect, "_POOL_PER_PAIR", 2),
        (learner, "_OPENING_AT", rng.choice((0, 2**12))),
        (rounds, "_LEAST_GAIN", rng.choice((1, 8))),
        (modes, "_FIRST_INTERVAL", 2**14),
        (
            granularity,
            "LOCAL",
            granularity.LOCAL._replace(search_turn=2 ** rng.choice((15, 16, 18))),
        ),
        (exchange, "_LEAST_SWEEP", 4),
        (effort, "_LEAST_TICKS", rng.choice((2**10, 2**22))),
        (parity, "_FEW_ROWS", rng.choice((5, 2000))),
        (dppsz, "_ALONE_AT", (0, 2**24)),
        (dppsz, "_HEAD_START", 0),
        (incremental, "_DELAY_PER_NUMBER", 0),
        (incremental, "_BULK", rng.choice((4, 2**14))),
        (session, "_SOON", rng.choice((0, 2**21))),
        (session, "_SOON_PER_NUMBER", 0),
        (session, "_LATE", rng.choice((0, 2**26))),
        (session, "_LATE_PER_NUMBER", 0),
        (dppsz, "_LOOK_AT", 0),
        (Tuning, "on_trial", rng.choice((1 / 50, 1 / 4))),
        (sweeper, "CALL_TICKS", rng.choice((1, 2**24))),
        (components.counting, "_MOST_BYTES", rng.choice((2**13, 2**17))),
        (components, "_RIM_AT", 0),
        (components, "_RIM_PART", rng.choice((0, 16))),
        (components.linear, "_LEAST_ROWS", 1),
        (rounds, "_TICKS_PER_EXTRA_CLAUSE", 0),
        (components, "_THOROUGH_AT", rng.choice((0, 2**13, 2**26))),
        (decisions, "_REDUCE_INTERVAL", rng.choice((3, 2000))),
        (decisions, "_CONFLICTS_A_TRY", rng.choice((2, 200))),
        (long_clauses, "_LONGEST_CLAUSE", rng.choice((4, 512))),
        (long_clauses, "_FAN_IN", 2),
        (prepare, "_LEAST_TICKS", rng.choice((0, 2**22))),
        (prepare, "_TICKS_PER_LITERAL", rng.choice((0, 400))),
    ]
    with ExitStack() as stack:
        if rng.random() < 2 / 3:
            for module, name, value in lowered:
                stack.enter_context(patch.object(module, name, value))
            stack.enter_context(starting_at_once("dppsz", "symmetry", "sweep"))
            stack.enter_context(cramped(rng.choice((0, 3, 30, 450, 10**9))))
            # So that the later techniques have something left.
            stack.enter_context(switched_off(*(x for x in TECHNIQUES if rng.random() < 0.25)))
        yield
