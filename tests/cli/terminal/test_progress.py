import re
from unittest.mock import PropertyMock, patch

import pytest

from dppsz_cli.cli.terminal.progress import rows
from dppsz_cli.tasks.run.options import Options
from dppsz_cli.tasks.run.state import Run
from dppsz_cli.tasks.solve import solve
from tests.support import pigeonhole, random_ksat, switched_off

pytestmark = pytest.mark.slow


def rows_after(clauses, **options):
    run = Run(Options.checked("solve", **options))
    assert solve(clauses, run).status == "UNKNOWN"
    with patch.object(Run, "search_seconds", PropertyMock(return_value=10.0)):
        return run, {row.engine: row for row in rows(run)}


def test_a_tree_with_a_small_share_gets_no_estimate():
    with switched_off("pigeons"):
        _, found = rows_after(pigeonhole(22), ticks=4 * 10**8, symmetry=False)
    assert found["guided"].closed and not any(row.left for row in found.values())


def test_a_step_that_makes_no_conflicts_is_named():
    clauses = random_ksat(3, 60_000, 255_000, 1)
    shown = {
        rows_after(clauses, engine="learn", symmetry=False, ticks=ticks)[1]["learn"].work
        for ticks in range(10**7, 10**8, 3 * 10**7)
    }
    assert any("conflicts, simplifying (" in work for work in shown), shown


def test_the_leader_is_estimated_by_its_own_pace_and_share():
    run, found = rows_after(random_ksat(3, 450, 2025, 1), ticks=10**9)
    tree, share = run.team.trees["guided"], run.team.current_shares["guided"]
    ticks_left = tree.ticks_needed - tree.ticks
    shown = int(re.fullmatch(r"about (\d+) s", found["guided"].left)[1])
    assert shown == pytest.approx(10 * ticks_left / share / run.team.ticks, abs=1)
    assert not found["dppsz"].left
