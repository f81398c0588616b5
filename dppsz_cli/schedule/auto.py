"""`auto`: four engines in turns. It gathers the evidence, and pays out what the policy decides."""

from dppsz_cli.engines.engine import Problem
from dppsz_cli.engines.granularity import cluster_granularity
from dppsz_cli.once import cached
from dppsz_cli.schedule import policy
from dppsz_cli.schedule.evidence import Evidence, RivalEvidence, is_scattered
from dppsz_cli.schedule.interleaving import Interleaving

_OPENING = 2**22
_FEW_LITERALS = 2**14  # with more, `guided`'s first turn is only a few steps


class Auto(Interleaving):
    RIVALS = ("learn", "walk")

    @cached
    def _is_scattered(self) -> bool:
        return is_scattered(self.problem.cnf)

    def budgets(self, ticks: int) -> dict[str, int]:
        if self._fits and not self.ticks_of("dppsz"):
            return {"dppsz": min(ticks, _OPENING)}
        is_structured = not self._is_uniform and len(self.problem.cnf.literals) > _FEW_LITERALS
        if self._fits and is_structured and not self.ticks_of("learn"):
            return {"learn": min(ticks, _OPENING)}  # enough for the trivial assignments
        if self._fits and not self.ticks_of("guided"):
            return self._divide(ticks, {"guided": 1})
        self._survey()
        evidence = self._evidence()
        if policy.is_walk_over(evidence):
            self.engine("walk").rest()
        owed = policy.owed_to_dppsz(evidence, ticks)
        budgets = self._divide(max(ticks - owed, 0), policy.shares(evidence, ticks))
        owed += budgets.pop("dppsz", 0)
        return {"dppsz": owed, **budgets} if owed else budgets

    def _evidence(self) -> Evidence:
        trees = self._tree_evidence()
        return Evidence(
            variables=self.problem.cnf.variables,
            literals=len(self.problem.cnf.literals),
            is_uniform=self._is_uniform,
            is_scattered=self._is_scattered,
            learn=RivalEvidence(self.ticks_of("learn"), self.progress_of("learn")),
            walk=RivalEvidence(self.ticks_of("walk"), self.progress_of("walk")),
            dppsz=trees.get("dppsz"),
            guided=trees.get("guided"),
        )


class ClusterAuto(Auto):
    """The workers walk the trees, and meanwhile the client has a turn for `learn` and `walk`."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, cluster_granularity(problem.proof is not None))

    def budgets(self, ticks: int) -> dict[str, int]:
        self.start_trees()
        self._survey()
        return policy.cluster_budgets(self._evidence(), ticks, self.granularity.longest_turn)
