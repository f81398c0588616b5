"""`auto`: four engines in turns, with shares that follow what the search has shown so far."""

import math

from dppsz_cli.engines.engine import Problem
from dppsz_cli.lanes import tree
from dppsz_cli.solver.estimate import estimate_nodes
from dppsz_cli.solver.team import Team, new_engine

# A floor of 1/32 carries Theorem 1 over to `auto`; the margin is for the others' overruns.
_DPPSZ_SHARE = 1 / 28
_DPPSZ_OPENING = 2**22
_LEAST_SHARE = 1 / 64
# After how many ticks each tree's size is estimated, and with how many. The file's own order is
# rarely the better one, but it can be for a circuit whose inputs come first.
_ESTIMATES = {"guided": (0, 2**26), "dppsz": (2**30, 2**28)}
_CLEAR_LEAD = 8  # estimates are rough, and a change of tree throws progress away
# While a tree has an end in sight, the others may spend this part of what it will need. They do
# so at the start, where it costs the same and can save the most.
_ALLOWANCE = 0.10
_LEARNING_WELL = 1 / 100  # core clauses per conflict
_WITHIN_MINUTES = 2**38  # ticks
_STALLED_AT = 8  # falsified clauses, after …
_FAIR_TRIAL = 100  # … this many flips for each variable
# The most for a tree if the estimate was wrong, or mixed lengths hint at structure for `learn`.
_DOUBTFUL_SHARE = 0.42
_PATIENCE = 3  # times the estimate


class Auto(Team):
    def __init__(self, problem: Problem) -> None:
        self._cnf = problem.cnf
        self._is_uniform = len(self._cnf.literals) >= 0.99 * self._cnf.k * self._cnf.clauses
        names = ["dppsz", "learn", "walk", "guided"] if tree.fits(self._cnf) else ["learn", "walk"]
        super().__init__({name: new_engine(name, problem) for name in names})
        self._earned = dict.fromkeys(names, 0)
        if "dppsz" not in names:
            self.notes.append(
                f"dppsz and guided are left out: they take at most {tree.MAX_VARIABLES} variables"
                f" and {tree.MAX_LITERALS} literals"
            )

    def budgets(self, ticks: int) -> dict[str, int]:
        if "dppsz" not in self.engines:
            return self._divide(ticks, self._rival_shares(1))
        dppsz, guided = self.engines["dppsz"], self.engines["guided"]
        if not dppsz.ticks:
            return {"dppsz": min(ticks, _DPPSZ_OPENING)}
        if not guided.ticks:
            return self._divide(ticks, {"guided": 1})
        # It is paid for this epoch in advance, so the floor holds wherever the epoch is cut off.
        owed = max(math.ceil(_DPPSZ_SHARE * (self.ticks + ticks)) - dppsz.ticks, 0)
        is_order_good = _CLEAR_LEAD * self._ticks_needed("dppsz") < self._ticks_needed("guided")
        leader = "dppsz" if is_order_good else "guided"
        share = self._leader_share(leader, ticks)
        shares = {**self._rival_shares(1 - share), "guided": _LEAST_SHARE, leader: share}
        budgets = self._divide(max(ticks - owed, 0), shares)
        owed += budgets.pop("dppsz", 0)
        return {"dppsz": owed, **budgets} if owed else budgets

    def _ticks_needed(self, name: str) -> float:
        """For this engine's whole tree; infinite while it has no end in sight."""
        search, (after, most_ticks) = self.trees[name], _ESTIMATES[name]
        if not search.expected_nodes and self.ticks >= after:
            search.expected_nodes = estimate_nodes(search.walkers.kind, self._cnf, most_ticks)
        to_come = (search.expected_nodes or math.inf) / max(search.nodes, 1)
        return self.engines[name].ticks * max(to_come, 1)

    def _leader_share(self, leader: str, ticks: int) -> float:
        search, needed = self.trees[leader], self._ticks_needed(leader)
        rivals = self.engines["learn"].ticks + self.engines["walk"].ticks
        unspent = min((_ALLOWANCE * needed - rivals) / ticks, 1)
        # The nearer the end, the likelier that the tree comes upon a model on the way.
        least = min(max(4 * self.ticks / needed, _LEAST_SHARE), 1 / 4)
        if not self._is_uniform and needed < _WITHIN_MINUTES:
            return _DOUBTFUL_SHARE
        is_trusted = self._is_uniform and search.nodes < _PATIENCE * search.expected_nodes
        return min(max(1 - unspent, least), 1 - 2 * _LEAST_SHARE if is_trusted else _DOUBTFUL_SHARE)

    def _rival_shares(self, total: float) -> dict[str, float]:
        """Clauses of low glue are a sign of structure, and so of work for `learn`."""
        learned = self.engines["learn"].statistics
        core, conflicts = int(learned.get("core_clauses", 0)), int(learned.get("conflicts", 0))
        if core >= _LEARNING_WELL * conflicts:
            for_learn = 7 / 8 if self._has_walk_stalled() else 2 / 3
        elif self._is_uniform and self.trees and self._ticks_needed("guided") < _WITHIN_MINUTES:
            for_learn = 1 / 8  # on random k-SAT only the walk can be sooner than `guided`
        else:
            for_learn = 1 / 2
        return {"learn": total * for_learn, "walk": total * (1 - for_learn)}

    def _has_walk_stalled(self) -> bool:
        walked = self.engines["walk"].statistics
        has_had_its_trial = int(walked.get("flips", 0)) >= _FAIR_TRIAL * self._cnf.variables
        return has_had_its_trial and int(walked["fewest_falsified"]) >= _STALLED_AT

    def _divide(self, ticks: int, shares: dict[str, float]) -> dict[str, int]:
        """One step of a tree can cost many turns, so an engine that overran sits some out."""
        budgets = {}
        for name, share in shares.items():
            spent = self.engines[name].ticks
            self._earned[name] = min(self._earned[name], spent) + math.ceil(share * ticks)
            budgets[name] = self._earned[name] - spent
        return {name: budget for name, budget in budgets.items() if budget > 0}
