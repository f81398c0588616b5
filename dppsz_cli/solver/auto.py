"""`auto`: four engines in turns, with shares that follow what the search has shown so far."""

import math

from dppsz_cli.engines.engine import Problem
from dppsz_cli.engines.guided.estimate import estimate_nodes
from dppsz_cli.lanes import tree
from dppsz_cli.solver.team import Team, new_engine

# A floor of 1/32 carries Theorem 1 over to `auto`; the margin is for the others' overruns.
_DPPSZ_SHARE = 1 / 28
_DPPSZ_OPENING = 2**22
_LEAST_SHARE = 1 / 64
# While `guided` has an end in sight, the others may spend this part of what it will need. They do
# so at the start, where it costs the same and can save the most.
_ALLOWANCE = 0.08
_LEARNING_WELL = 1 / 100  # core clauses per conflict
_TILT = 2 / 3  # `learn`'s part, against `walk`, while it is learning well
# The most for `guided` if the estimate was wrong, or mixed lengths hint at structure for `learn`.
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
        owed = math.ceil(_DPPSZ_SHARE * (self.ticks + ticks)) - dppsz.ticks
        share = self._guided_share(ticks)
        shares = {**self._rival_shares(1 - share), "guided": share}
        budgets = self._divide(ticks - min(max(owed, 0), ticks), shares)
        return {"dppsz": owed, **budgets} if owed > 0 else budgets

    def _guided_share(self, ticks: int) -> float:
        guided = self.trees["guided"]
        if not guided.expected_nodes:
            guided.expected_nodes = estimate_nodes(self._cnf)
        needed = guided.ticks * max(guided.expected_nodes / max(guided.nodes, 1), 1)
        rivals = self.engines["learn"].ticks + self.engines["walk"].ticks
        unspent = min((_ALLOWANCE * needed - rivals) / ticks, 1)
        # The nearer the end, the likelier that `guided` comes upon a model on the way.
        least = min(max(4 * self.ticks / needed, _LEAST_SHARE), 1 / 4)
        is_trusted = self._is_uniform and guided.nodes < _PATIENCE * guided.expected_nodes
        return min(max(1 - unspent, least), 1 - 2 * _LEAST_SHARE if is_trusted else _DOUBTFUL_SHARE)

    def _rival_shares(self, total: float) -> dict[str, float]:
        """Clauses of low glue are a sign of structure; without any, the walk is the better bet."""
        learned = self.engines["learn"].statistics
        core, conflicts = int(learned.get("core_clauses", 0)), int(learned.get("conflicts", 0))
        for_learn = _TILT if core >= _LEARNING_WELL * conflicts else 1 / 2
        return {"learn": total * for_learn, "walk": total * (1 - for_learn)}

    def _divide(self, ticks: int, shares: dict[str, float]) -> dict[str, int]:
        """One step of a tree can cost many turns, so an engine that overran sits some out."""
        budgets = {}
        for name, share in shares.items():
            spent = self.engines[name].ticks
            self._earned[name] = min(self._earned[name], spent) + math.ceil(share * ticks)
            budgets[name] = self._earned[name] - spent
        return {name: budget for name, budget in budgets.items() if budget > 0}
