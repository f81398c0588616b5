"""`auto`: the engines in turns. It gathers the evidence, and pays out what the policy decides."""

from dataclasses import replace

from dppsz_cli.engines.engine import Problem
from dppsz_cli.engines.granularity import Granularity, cluster_granularity
from dppsz_cli.engines.looks import is_scattered
from dppsz_cli.knowledge import ELIMINATED
from dppsz_cli.once import cached
from dppsz_cli.schedule import policy
from dppsz_cli.schedule.evidence import Evidence, RivalEvidence
from dppsz_cli.schedule.interleaving import Interleaving
from dppsz_cli.schedule.sweeping import Sweeping
from dppsz_cli.switches import is_on

_OPENING = 2**22
_SMALLEST_PAYMENT = 4  # as a fraction of a search's turn
_FEW_LITERALS = 2**14  # with more, `guided`'s first turn is only a few steps
_MOST_LENT = 2**20  # literals; a larger formula is not worth a copy for `walk`


class Auto(Interleaving):
    RIVALS = ("learn", "walk")

    def __init__(self, problem: Problem, granularity: Granularity | None = None) -> None:
        super().__init__(problem, granularity)
        self._variables_left = 0
        looks_random = self._is_uniform and self._is_scattered
        if is_on("transfer") and not looks_random and len(problem.cnf.literals) <= _MOST_LENT:
            self.problem = replace(self.problem, lends=(ELIMINATED,))
        self._sweeping = Sweeping(self, is_wanted=not looks_random)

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
        self._sweeping.update()
        self._lend_to_walk()
        evidence = self._evidence()
        if policy.is_walk_over(evidence):
            self.engine("walk").rest()
        for_sweep, ticks = policy.with_sweep(evidence, ticks)
        paid = replace(evidence.sweep, ticks=evidence.sweep.ticks + for_sweep)
        budgets = self._pay_out(replace(evidence, sweep=paid), ticks)
        return {**budgets, "sweep": for_sweep} if for_sweep else budgets

    def _pay_out(self, evidence: Evidence, ticks: int) -> dict[str, int]:
        owed, shares = policy.owed_to_dppsz(evidence, ticks), policy.shares(evidence, ticks)
        self._learning_share = shares["learn"]
        budgets = self._divide(max(ticks - owed, 0), shares)
        owed += budgets.pop("dppsz", 0)
        budgets = {"dppsz": owed, **budgets} if owed else budgets
        if not self.problem.has_portfolio:
            return budgets
        # A portfolio's epochs are short, so the others are paid seldom, and in advance.
        least = min(self.granularity.search_turn // _SMALLEST_PAYMENT, self.ticks // 64)
        return {name: max(budget, least) for name, budget in budgets.items()}

    def _lend_to_walk(self) -> None:
        if simplified := self.learning and self.learning.take_simplified(ELIMINATED):
            from dppsz_cli.engines.walk import Walks

            walks = self.engine("walk")
            assert isinstance(walks, Walks)
            self._variables_left = walks.take_over(simplified)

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
            variables_left=self._variables_left,
            circuit=trees.get("circuit"),
            sweep=self._sweeping.evidence,
        )


class ClusterAuto(Auto):
    """The workers run the searches of `learn` and walk the trees. The client runs the rest."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, cluster_granularity(problem.proof is not None))

    def _pay_out(self, evidence: Evidence, ticks: int) -> dict[str, int]:
        turn = self.granularity.longest_turn
        if policy.is_for_trees(evidence, ticks):
            self._learning_share = 0
            return policy.cluster_budgets(evidence, ticks, turn, self.problem.portfolio)
        budgets = super()._pay_out(evidence, ticks)
        return {name: min(own, turn) if name == "walk" else own for name, own in budgets.items()}
