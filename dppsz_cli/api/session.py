"""Incremental solving: clauses that grow, and calls under assumptions. It trusts its input."""

from array import array
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from dppsz_cli.api.imports import import_library
from dppsz_cli.cdcl.incremental.learner import IncrementalLearner, new_learner
from dppsz_cli.cdcl.learner import NO_LIMIT
from dppsz_cli.check.growing import GrowingChecker
from dppsz_cli.formats.streams.sources import Halted, never
from dppsz_cli.jit import Array, extended

if TYPE_CHECKING:
    from dppsz_cli.api.xors import Parities
    from dppsz_cli.formats.proofs.held import HeldProof

Value = TypeVar("Value")
Numbers = Any  # an `array` or a numpy array of 32-bit integers

# The ticks after which a call gets all of `auto`: if the formula's clauses have one length or
# another engine won last time, and otherwise. Then they are times 1 + assumptions / 32, up to 8:
# the core of another engine is all the assumptions, which costs a caller more the more they are.
_SOON, _SOON_PER_NUMBER = 2**21, 20
_LATE, _LATE_PER_NUMBER = 2**26, 500
_ASSUMPTIONS_PER_DELAY, _MOST_DELAY = 32, 8
_FEW_NUMBERS = 100  # for which Python is quicker than numpy


class Limits(NamedTuple):
    """What may end one call early."""

    halted: Halted = never
    conflicts: int | None = None
    propagations: int | None = None
    ticks: int | None = None


UNLIMITED = Limits()


class Session:
    def __init__(self, seed: int = 0, is_proving: bool = False) -> None:
        self._learner, self._checker = new_learner(seed, is_proving), GrowingChecker()
        self._refutation: HeldProof | None = None  # by another engine
        self.waiting = array("i")  # new clauses, each with a 0; the last result can still be read
        self._parities: Parities | None = None  # from then on, `_numbers` are inner numbers
        self._variables = self._clauses = self._counted = 0
        self.status: bool | None = None  # of the last call, as are the next
        self.engine = "learn"
        self._numbers = self._learner.numbers  # clauses, each with a 0; then the assumptions
        self._size = self._end = self._solved_variables = self._other_ticks = self._calls = 0
        self._phases: dict[int, int] = {}
        self._found: Any = None  # the model or the core, once it has been asked for
        self._is_contested = False

    @property
    def variables(self) -> int:
        self._count_waiting()
        return self._variables

    @property
    def clauses(self) -> int:
        self._count_waiting()
        return self._clauses

    @property
    def ticks(self) -> int:
        return self._learner.ticks + self._other_ticks

    @property
    def statistics(self) -> dict[str, int]:
        names = "restarts", "conflicts", "decisions", "propagations"
        return {name: getattr(self._learner.counters, name) for name in names}

    @property
    def is_proving(self) -> bool:
        return self._learner.proof is not None

    def close(self) -> None:
        """It must not be used again."""
        self._learner.release()

    def proof(self) -> list[str] | None:
        """All lemmas so far; then the empty clause, or the negation of the last call's core."""
        if (proof := self._refutation or self._learner.proof) is None:
            return None
        self._learner.write_log()
        if self._refutation or self._learner.counters.refuted:
            return [*proof.lines(), "0"]
        failed = [str(-literal) for literal in self.core()] if self.status is False else []
        return proof.lines() + [" ".join([*failed, "0"])] * bool(failed)

    def add_xor(self, literals: list[int], largest: int, is_odd: bool) -> None:
        if self._parities is None:
            import_library()
            from dppsz_cli.api.xors import Parities

            self._parities = Parities()
            self._parities.cover(self._variables)
        self._variables, self._clauses = max(self._variables, largest), self._clauses + 1
        if literals or is_odd:
            self._parities.waiting.append(literals if is_odd else [-literals[0], *literals[1:]])

    def solve(self, assumptions: Numbers, largest: int, limits: Limits = UNLIMITED) -> bool | None:
        self.status = self._found = None
        self.status = self._guarded(self._solve, assumptions, largest, limits)
        return self.status

    def model(self) -> Array:
        """Return the last call's model: item i is variable i + 1."""
        if self._found is None:
            self._found = self._checked(self._learner.values(self._solved_variables))
        return self._found  # type: ignore[no-any-return]

    def core(self) -> list[int]:
        """Return the failed assumptions of the last call, which found no model."""
        if self._found is None:
            self._found = self._learner.core()
        return self._outward(list(self._found))

    def propagate(
        self, assumptions: Numbers, largest: int, saves_phases: bool
    ) -> tuple[bool, list[int]]:
        self._keep_result()
        self._guarded(self._begin, assumptions, largest)
        is_consistent, literals = self._guarded(self._learner.propagate, saves_phases)
        return is_consistent, self._outward(literals)

    def is_consistent(self) -> bool:
        """Whether propagation meets no conflict. If it does, the last call's result is void."""
        is_consistent, _ = self.propagate(array("i"), 0, saves_phases=False)
        if not is_consistent:
            self.status, self._found = False, []
        return is_consistent

    def set_phases(self, literals: Numbers, largest: int) -> None:
        self._keep_result()
        self._phases.update((abs(literal), literal) for literal in literals)
        self._guarded(self._begin, literals, largest)
        self._learner.force_phases()

    def _count_waiting(self) -> None:
        """Count the variables and clauses that were added since the last count."""
        new = self.waiting[self._counted :]
        if len(new) <= _FEW_NUMBERS:
            largest, clauses = max(map(abs, new), default=0), new.count(0)
        else:
            view = np.frombuffer(new, np.int32)
            largest, clauses = int(np.abs(view).max()), len(new) - int(np.count_nonzero(view))
        self._variables, self._clauses = max(self._variables, largest), self._clauses + clauses
        self._counted += len(new)

    def _outward(self, literals: list[int]) -> list[int]:
        return self._parities.outward(literals) if self._parities else literals

    @property
    def _inner_variables(self) -> int:
        return self._parities.variables if self._parities else self._variables

    def _keep_result(self) -> None:
        if self.status:
            self.model()
        elif self.status is False:
            self.core()

    def _guarded(self, work: Callable[..., Value], *arguments: Any) -> Value:
        """Ctrl-C may come at any step of the learner's, so a new one starts from the clauses."""
        try:
            return work(*arguments)
        except BaseException:
            old = self._learner
            self._learner = IncrementalLearner(old.seed, self.is_proving)
            self._other_ticks += old.ticks
            for name in self.statistics:
                setattr(self._learner.counters, name, getattr(old.counters, name))
            if self._phases:
                self._begin(array("i", self._phases.values()), 0)
                self._learner.force_phases()
            raise

    def _begin(self, assumptions: Numbers, largest: int) -> None:
        self._learner.finish_inprocessing()
        if largest > self._variables:
            self._variables = largest
        if self.waiting:
            self._count_waiting()
        new: Numbers = self.waiting[: self._counted] if self._counted else ()
        if parities := self._parities:
            parities.cover(self._variables)
            assumptions, new = (
                parities.inward(np.array(own, np.int32)) for own in (assumptions, new)
            )
            if parities.waiting:
                new = np.append(new, parities.clauses_waiting())
        middle = self._size + len(new)
        end = self._end = middle + len(assumptions)
        if end > len(self._numbers):
            self._numbers = extended(self._numbers, 2 * end, self._size)
        if len(new):
            self._numbers[self._size : middle] = new
            self._size, taken, self._counted = middle, self._counted, 0
            del self.waiting[:taken]
        if parities and parities.waiting:
            parities.take_waiting()
        if end > middle:
            self._numbers[middle:end] = assumptions
        if not self._learner.counters.refuted:
            self._learner.begin(self._numbers, middle, end)

    def _solve(self, assumptions: Numbers, largest: int, limits: Limits) -> bool | None:
        learner, counters = self._learner, self._learner.counters
        self._begin(assumptions, largest)
        self.engine = "learn"
        self._solved_variables = self._inner_variables
        self._calls = self._calls + 1
        if self._calls == 1:
            learner.try_luck_first()
        halted, conflicts, propagations, ticks = limits
        counters.conflict_limit = counters.conflicts + conflicts if conflicts else NO_LIMIT
        counters.propagation_limit = (
            counters.propagations + propagations if propagations else NO_LIMIT
        )
        start = learner.ticks
        end = NO_LIMIT if ticks is None else start + ticks
        # Other engines know nothing of these, and their lemmas would rest on the assumptions.
        if conflicts or propagations or self._phases or (learner.proof and len(assumptions)):
            return learner.solve(end, halted)
        verdict = learner.solve(min(start + _SOON + _SOON_PER_NUMBER * self._size, end), halted)
        if verdict is None and not halted():
            verdict = learner.solve(min(start + self._patience(), end), halted)
        if verdict is None and learner.ticks < end and not halted():
            verdict = self._solve_with_auto(halted, None if ticks is None else end - learner.ticks)
        return verdict

    def _patience(self) -> int:
        import_library()
        from dppsz_cli.api.contest import has_uniform_clauses

        least, each = _LATE, _LATE_PER_NUMBER
        if self._is_contested or has_uniform_clauses(self._numbers[: self._size]):
            least, each = _SOON, _SOON_PER_NUMBER
        delay = min(1 + (self._end - self._size) // _ASSUMPTIONS_PER_DELAY, _MOST_DELAY)
        return delay * (least + each * self._size)

    def _solve_with_auto(self, halted: Halted, ticks: int | None) -> bool | None:
        from dppsz_cli.api.contest import contest, formula_of

        assumptions = self._numbers[self._size : self._end]
        formula = formula_of(self._numbers[: self._size], self._inner_variables, assumptions)
        winner, values, other_ticks, proof = contest(formula, self._learner, halted, ticks)
        self._other_ticks += other_ticks
        if winner is None:
            return None
        self.engine, self._is_contested = winner, winner != "learn"
        if self._is_contested and values is not None:
            self._found = self._checked(values)
        elif self._is_contested:
            self._found, self._refutation = list(dict.fromkeys(assumptions.tolist())), proof
            self._learner.finish_inprocessing()
            self._learner.counters.refuted |= not len(assumptions)
        return values is not None

    def _checked(self, values: Array) -> Array:
        self._checker.require_model(self._numbers, self._size, self._end, values)
        return self._parities.checked_model(values) if self._parities else values
