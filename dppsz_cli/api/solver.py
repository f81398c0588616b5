"""`Solver`: the names and meanings of python-sat's, over a `Session`. It checks the contract."""

import pickle
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from numbers import Integral
from typing import TYPE_CHECKING, Any, NoReturn, Self

from dppsz_cli.api.imports import import_session
from dppsz_cli.errors import DppszError, InputError, OptionError
from dppsz_cli.lists import MAX_VARIABLES, is_list
from dppsz_cli.tasks.run.options import Options
from dppsz_cli.version import VERSION

if TYPE_CHECKING:
    from dppsz_cli.api.session import Session

_NOT_OFFERED = {
    "native cardinality constraints": "add_atmost activate_atmost",
    "external propagators": "connect_propagator disconnect_propagator enable_propagator"
    " disable_propagator propagator_active observe ignore reset_observed is_decision",
    "this call of python-sat's": "dec_budget attach_vpool sync_vars sync_vpool set_activities"
    " get_activities flip_bits apply_jw process restore time_budget",
}
_IGNORED_OPTIONS = {"incr", "warm_start", "native_card", "sync_with"}
# What python-sat's concrete classes, such as `Minisat22`, take after the clauses and `use_timer`.
_POSITIONAL_OPTIONS = "incr", "with_proof", "warm_start", "native_card"


class _NotOfferedError(OptionError, NotImplementedError):
    pass


class _ArgumentError(OptionError, TypeError):
    pass


def _not_offered(feature: str) -> NoReturn:
    raise _NotOfferedError(f"dppsz's Solver does not offer {feature}")


@cache
def _modules() -> tuple[Any, Any]:
    """They need numpy, so they wait for the first solver."""
    import_session()
    from dppsz_cli.api import literals, session

    return literals, session


class Solver:
    """An incremental solver that stands in for `pysat.solvers.Solver` and its concrete classes.

    The first argument is a name, which is ignored, or else the clauses to start with. The options
    that count are `with_proof` and `seed`.
    """

    def __init__(
        self,
        name: str | Iterable[Iterable[int]] | None = "dppsz",
        bootstrap_with: Iterable[Iterable[int]] | bool | None = None,
        use_timer: bool = False,
        *flags: bool,
        **options: Any,
    ) -> None:
        clauses: Any = bootstrap_with
        if isinstance(bootstrap_with, bool) and not isinstance(name, str):
            clauses, use_timer, flags = name, bootstrap_with, (use_timer, *flags)
        elif bootstrap_with is None and not isinstance(name, str | bytes):
            clauses = name
        elif not isinstance(name, str) and (is_list(name) or hasattr(name, "nv")):
            raise _ArgumentError("give the clauses once: first, or as bootstrap_with")
        if len(flags) > len(_POSITIONAL_OPTIONS):
            raise _ArgumentError("too many arguments for a Solver")
        options.update(zip(_POSITIONAL_OPTIONS, flags, strict=False))
        is_proving, seed = bool(options.pop("with_proof", False)), options.pop("seed", 0)
        if type(seed) is not int or seed:
            seed = Options.checked("solve", seed=seed).seed
        if unknown := options.keys() - _IGNORED_OPTIONS:
            raise _ArgumentError(f"there is no option {min(unknown)!r}")
        self._set_up()
        self._session: Session | None = self._sessions.Session(seed, is_proving)
        self._use_timer, self._time, self._total_time = use_timer, 0.0, 0.0
        self._conflicts: int | None = None
        self._propagations: int | None = None
        self._is_interrupted = False
        if clauses is not None:
            self.append_formula(clauses)

    def new(self, *arguments: Any, **options: Any) -> None:
        """Start afresh after `delete`, with the constructor's arguments. Else it does nothing."""
        if self._session is None:
            Solver.__init__(self, *arguments, **options)

    @property
    def solver(self) -> Self | None:
        """python-sat's `Solver` keeps its backend here, and None once it is deleted."""
        return None if self._session is None else self

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def __getstate__(self) -> tuple[str, bytes]:
        from dppsz_cli.api.pickling import dumps

        with self._lock:
            self._live()
            own = ("_lock", "_sessions", "_literals")
            return VERSION, dumps({k: v for k, v in vars(self).items() if k not in own})

    def __setstate__(self, state: tuple[str, bytes]) -> None:
        if state[0] != VERSION:
            raise InputError(f"this Solver was pickled by dppsz {state[0]}, and this is {VERSION}")
        self._set_up()
        vars(self).update(pickle.loads(state[1]))

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Callable[..., NoReturn]:
            for feature, names in _NOT_OFFERED.items():
                if name in names.split():
                    return lambda *_, **__: _not_offered(feature)
            raise AttributeError(f"'Solver' object has no attribute {name!r}")

    def delete(self) -> None:
        """Free its memory. Other calls raise from then on, but for `new` and the interrupts."""
        with self._lock:
            session, self._session = self._session, None
            if session:
                session.close()

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """Unless `no_return`, say whether propagation still meets no conflict."""
        if type(clause) is not list or not self._add_plain(clause):
            if type(clause) is list and clause and type(clause[0]) is list:
                _not_offered("native cardinality constraints")
            numbers, _ = self._literals.packed(clause, "the clause")
            self._live().waiting.fromlist([*numbers, 0])
        return None if no_return else self._is_consistent()

    def add_xor_clause(
        self,
        xor_clause: Iterable[int] | None = None,
        rhs: bool = True,
        *,
        lits: Iterable[int] | None = None,
        value: bool | None = None,
    ) -> None:
        """The XOR of these literals is `rhs`. python-sat calls the two `lits` and `value`."""
        if (xor_clause is None) == (lits is None):
            raise self._literals.LiteralError("give the XOR once: as xor_clause, or as lits")
        xor_clause = lits if xor_clause is None else xor_clause
        rhs = rhs if value is None else value
        if rhs not in (False, True):
            raise InputError(f"the right-hand side of an XOR is true or false, not {rhs!r}")
        if self._live().is_proving:
            _not_offered("a proof with XORs; dppsz_cli.solve writes one")
        numbers, largest = self._literals.packed(xor_clause, "the XOR")
        with self._lock:
            self._live().add_xor(numbers.tolist(), largest, bool(rhs))

    def append_formula(
        self, formula: Iterable[Iterable[int]], no_return: bool = True
    ) -> bool | None:
        """Add a list of clauses or a `CNF`: all of them, or none if one is faulty."""
        if getattr(formula, "atmosts", None):
            _not_offered("native cardinality constraints")
        clauses = (
            formula.clauses if hasattr(formula, "nv") and hasattr(formula, "clauses") else formula
        )
        if type(clauses) is not list and not is_list(clauses):
            raise self._literals.LiteralError(
                f"a formula is a list of clauses or a CNF, not {type(formula).__name__}"
            )
        self._live().waiting.frombytes(self._literals.packed_clauses(clauses))
        return None if no_return else self._is_consistent()

    def solve(self, assumptions: Iterable[int] = ()) -> bool:
        """It runs to the end, and lifts the budgets."""
        verdict = self._solve(assumptions, self._sessions.UNLIMITED)
        self._conflicts = self._propagations = None
        return bool(verdict)

    def solve_limited(
        self, assumptions: Iterable[int] = (), expect_interrupt: bool = False
    ) -> bool | None:
        """None if it runs out of a budget, or is interrupted."""
        limits = self._sessions.Limits(
            lambda: self._is_interrupted, self._conflicts, self._propagations
        )
        return self._solve(assumptions, limits)

    def conf_budget(self, budget: int = -1) -> None:
        """The conflicts that each `solve_limited` may take; 0 or less is no limit."""
        self._conflicts = self._budget(budget)

    def prop_budget(self, budget: int = -1) -> None:
        """The literals that each `solve_limited` may propagate; 0 or less is no limit."""
        self._propagations = self._budget(budget)

    def interrupt(self) -> None:
        """End `solve_limited`, from any thread, now and until `clear_interrupt`.

        A timer often calls this after `delete`, so that is no error.
        """
        self._is_interrupted = True

    def clear_interrupt(self) -> None:
        self._is_interrupted = False

    def propagate(
        self, assumptions: Iterable[int] = (), phase_saving: int = 0
    ) -> tuple[bool, list[int]]:
        """Whether unit propagation meets no conflict, and the literals that the assumptions set."""
        numbers, largest = self._literals.packed(assumptions, "the assumptions")
        with self._lock:
            return self._live().propagate(numbers, largest, bool(phase_saving))

    def set_phases(self, literals: Iterable[int] = (), hard: bool = False) -> None:
        """Every decision on one of these variables gives it that value."""
        numbers, largest = self._literals.packed(literals, "the phases")
        with self._lock:
            session = self._live()
            if numbers:
                session.set_phases(numbers, largest)

    def get_status(self) -> bool | None:
        return self._live().status

    def get_model(self) -> list[int] | None:
        """A literal for each variable from 1 up, if the last call found a model."""
        with self._lock:
            session = self._live()
            return self._literals.of_model(session.model()).tolist() if session.status else None

    def get_core(self) -> list[int] | None:
        """Assumptions that the last call found contradictory; None if it needed none."""
        with self._lock:
            session = self._live()
            return (session.core() or None) if session.status is False else None

    def get_proof(self) -> list[str] | None:
        """With `with_proof`, the lines of a DRUP proof from the clauses that were added so far."""
        with self._lock:
            return self._live().proof()

    def enum_models(
        self, assumptions: Iterable[int] = (), projection: Iterable[int] = ()
    ) -> Iterator[list[int]]:
        """Each model, or its projection, is ruled out by a clause that stays."""
        assumed = self._literals.packed(assumptions, "the assumptions")[0].tolist()
        shown, largest = self._literals.packed(projection, "the projection")
        if min(shown, default=1) < 0 or largest > max(self.nof_vars(), *map(abs, [0, *assumed])):
            raise InputError("a projection takes variables that the solver knows")
        while self.solve(assumed):
            with self._lock:
                session = self._live()
                model = self._literals.of_model(session.model(), shown)
                session.waiting.frombytes((-model).tobytes() + bytes(model.itemsize))
            yield model.tolist()

    def nof_vars(self) -> int:
        """The largest variable so far."""
        with self._lock:
            return self._live().variables

    def nof_clauses(self) -> int:
        """How many were added."""
        with self._lock:
            return self._live().clauses

    def accum_stats(self) -> dict[str, int]:
        return self._live().statistics

    def time(self) -> float:
        """With `use_timer`, the CPU seconds of the last call to solve."""
        self._live()
        return self._time

    def time_accum(self) -> float:
        self._live()
        return self._total_time

    def supports_atmost(self) -> bool:
        self._live()
        return False

    def configure(self, parameters: dict[str, Any]) -> None:
        """Ignored. `Hitman` calls it, and `start_mode`, to keep its phases in force; ours are."""
        self._live()

    def start_mode(self, warm: bool = False) -> None:
        self._live()

    def _add_plain(self, clause: list[Any]) -> bool:
        """The short way, for the millions of clauses that are a list of sound literals."""
        try:
            for literal in clause:
                if not (literal and -MAX_VARIABLES <= literal <= MAX_VARIABLES):
                    return False
            self._session.waiting.fromlist([*clause, 0])  # type: ignore[union-attr]
        except (AttributeError, TypeError, ValueError):
            return False
        return True

    def _is_consistent(self) -> bool:
        with self._lock:
            return self._live().is_consistent()

    def _set_up(self) -> None:
        self._literals, self._sessions = _modules()
        self._lock = threading.Lock()

    def _live(self) -> "Session":
        if (session := self._session) is None:
            raise DppszError("this Solver was deleted")
        return session

    def _budget(self, budget: int) -> int | None:
        self._live()
        if not isinstance(budget, Integral):
            raise _ArgumentError(f"a budget is a whole number, not {budget!r}")
        return min(int(budget), 2**60) if budget > 0 else None

    def _solve(self, assumptions: Iterable[int], limits: Any) -> bool | None:
        numbers, largest = self._literals.packed(assumptions, "the assumptions")
        with self._lock:
            started = time.process_time() if self._use_timer else 0.0
            verdict = self._live().solve(numbers, largest, limits)
            if self._use_timer:
                self._time = time.process_time() - started
                self._total_time += self._time
        return verdict
