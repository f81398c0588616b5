"""`auto`: four engines in turns. It gathers the evidence, and pays out what the policy decides."""

import math

from dppsz_cli.engines.engine import Problem
from dppsz_cli.lanes import tree
from dppsz_cli.schedule import policy
from dppsz_cli.schedule.estimate import estimate_nodes
from dppsz_cli.schedule.evidence import Evidence, RivalEvidence, TreeEvidence
from dppsz_cli.schedule.team import Team

_DPPSZ_OPENING = 2**22
# After how many ticks each tree's size is estimated, and with how many. The file's own order is
# rarely the better one, but it can be for a circuit whose inputs come first.
_ESTIMATES = {"guided": (0, 2**26), "dppsz": (2**30, 2**28)}


class Auto(Team):
    def __init__(self, problem: Problem) -> None:
        fits = tree.fits(problem.cnf)
        super().__init__(
            problem, ["dppsz", "learn", "walk", "guided"] if fits else ["learn", "walk"]
        )
        self._earned = dict.fromkeys(self.names, 0)
        if not fits:
            self.notes.append(
                f"dppsz and guided are left out: they take at most {tree.MAX_VARIABLES} variables"
                f" and {tree.MAX_LITERALS} literals"
            )

    def budgets(self, ticks: int) -> dict[str, int]:
        if "dppsz" in self.names and not self.ticks_of("dppsz"):
            return {"dppsz": min(ticks, _DPPSZ_OPENING)}
        if "guided" in self.names and not self.ticks_of("guided"):
            return self._divide(ticks, {"guided": 1})
        self._measure_trees()
        evidence = self._evidence()
        owed = policy.owed_to_dppsz(evidence, ticks)
        budgets = self._divide(max(ticks - owed, 0), policy.shares(evidence, ticks))
        owed += budgets.pop("dppsz", 0)
        return {"dppsz": owed, **budgets} if owed else budgets

    def _measure_trees(self) -> None:
        for name, search in self.trees.items():
            after, most_ticks = _ESTIMATES[name]
            if not search.expected_nodes and self.ticks >= after:
                kind = search.walkers.kind
                search.expected_nodes = estimate_nodes(kind, self.problem.cnf, most_ticks)

    def _evidence(self) -> Evidence:
        cnf = self.problem.cnf
        trees = {
            name: TreeEvidence(self.ticks_of(name), search.nodes, search.expected_nodes or math.inf)
            for name, search in self.trees.items()
        }
        return Evidence(
            variables=cnf.variables,
            is_uniform=len(cnf.literals) >= 0.99 * cnf.k * cnf.clauses,
            learn=RivalEvidence(self.ticks_of("learn"), self.progress_of("learn")),
            walk=RivalEvidence(self.ticks_of("walk"), self.progress_of("walk")),
            dppsz=trees.get("dppsz"),
            guided=trees.get("guided"),
        )

    def _divide(self, ticks: int, shares: policy.Shares) -> dict[str, int]:
        """One step of a tree can cost many turns, so an engine that overran sits some out."""
        budgets = {}
        for name, share in shares.items():
            spent = self.ticks_of(name)
            self._earned[name] = min(self._earned[name], spent) + math.ceil(share * ticks)
            budgets[name] = self._earned[name] - spent
        return {name: budget for name, budget in budgets.items() if budget > 0}
