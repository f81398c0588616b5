"""Checking a model against the formula as it was written."""

from collections.abc import Callable

import numpy as np

from dppsz_cli.aig import Aig
from dppsz_cli.errors import DppszError
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array

_SHOWN = 20
_CLAUSES_AT_ONCE = 2**15


def require_models(formula: Formula, rows: Array) -> None:
    """Each row holds the value of variable i + 1 at place i."""

    def truths(literals: Array) -> Array:
        return np.asarray(rows[:, np.abs(literals) - 1] == (literals > 0))

    if (clause := _first_unsatisfied(formula, truths)) is not None:
        raise DppszError(f"internal error: a model falsifies clause {clause + 1}; please report it")
    if formula.xors:
        require_xors(formula.xors.rows, rows)
    if formula.circuit and not _are_counterexamples(formula.circuit, rows[:, : formula.declared]):
        raise DppszError("internal error: a model fails in simulation; please report it")


def _are_counterexamples(circuit: Aig, inputs: Array) -> bool:
    from dppsz_cli.check.simulation import are_counterexamples

    return bool(are_counterexamples(circuit, inputs).all())


def require_xors(xors: Formula, rows: Array) -> None:
    if (
        _first_unsatisfied(xors, lambda some: rows[:, np.abs(some) - 1] == (some > 0), 1)
        is not None
    ):
        raise DppszError("internal error: a model falsifies an XOR; please report it")


def check_model(formula: Formula, model: Array) -> str | None:
    """What is wrong with these literals as a model, if anything. It need not be complete."""
    variables = np.abs(model)
    if variables.max(initial=0) > formula.declared:
        return f"the model sets variable {variables.max()}; the formula has {formula.declared}"
    signs = np.zeros(formula.variables + 1, np.int8)
    signs[variables] = np.sign(model)
    if len(clashes := variables[signs[variables] != np.sign(model)]):
        return f"the model sets variable {clashes[0]} both ways"

    def truths(literals: Array) -> Array:
        return np.asarray(signs[None, np.abs(literals)] == np.sign(literals))

    if circuit := formula.circuit:
        if len(unset := np.flatnonzero(signs[1 : circuit.inputs + 1] == 0)):
            return f"input {unset[0] + 1} has no value"
        if not _are_counterexamples(circuit, signs[None, 1 : circuit.inputs + 1] > 0):
            return "these inputs make no property true, or break a constraint"
        # Of the clauses, only the assumptions' units are over inputs alone and say more.
        last = np.abs(formula.literals[formula.starts[1:] - 1])
        formula = formula.select((np.diff(formula.starts) == 1) & (last <= circuit.inputs))
    if xors := formula.xors:
        if len(unset := xors.rows.literals[signs[np.abs(xors.rows.literals)] == 0]):
            return f"variable {abs(unset[0])} is in an XOR, and has no value"
        if (row := _first_unsatisfied(xors.rows, truths, 1)) is not None:
            return f"XOR {row + 1} is falsified: x {show_clause(xors.rows.clause(row))}"
        formula = formula.select(~np.isin(np.arange(len(formula)), xors.translation))
    clause = _first_unsatisfied(formula, truths)
    if clause is None:
        return None
    return f"clause {clause + 1} is falsified: {show_clause(formula.clause(clause))}"


def show_clause(literals: list[int]) -> str:
    return " ".join([*map(str, literals[:_SHOWN]), "..." if len(literals) > _SHOWN else "0"])


def _first_unsatisfied(
    formula: Formula, truths: Callable[[Array], Array], mask: int = 2**32 - 1
) -> int | None:
    """`truths` says, in a row for each model, which of some literals are true.

    A clause needs a count of true literals that has a bit of the mask. For an XOR, that is 1.
    """
    for first in range(0, len(formula), _CLAUSES_AT_ONCE):
        starts = formula.starts[first : first + _CLAUSES_AT_ONCE + 1]
        are_true = truths(formula.literals[starts[0] : starts[-1]])
        true_so_far = np.zeros((len(are_true), are_true.shape[1] + 1), np.uint32)
        are_true.cumsum(axis=1, out=true_so_far[:, 1:])
        at_starts = true_so_far[:, starts - starts[0]]
        is_unsatisfied = (at_starts[:, 1:] - at_starts[:, :-1]) & mask == 0
        if is_unsatisfied.any():
            return first + int(is_unsatisfied.any(axis=0).argmax())
    return None
