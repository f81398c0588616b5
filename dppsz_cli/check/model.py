"""Checking a model against the formula as it was written."""

import numpy as np

from dppsz_cli.errors import DppszError
from dppsz_cli.formula import Formula
from dppsz_cli.jit import Array

_SHOWN = 20


def require_models(formula: Formula, rows: Array) -> None:
    """Each row holds the value of variable i + 1 at place i."""
    truths = rows[:, np.abs(formula.literals) - 1] == (formula.literals > 0)
    if (clause := _first_unsatisfied(formula, truths)) is not None:
        raise DppszError(f"internal error: a model falsifies clause {clause + 1}; please report it")


def check_model(formula: Formula, model: Array) -> str | None:
    """What is wrong with these literals as a model, if anything. It need not be complete."""
    variables = np.abs(model)
    if variables.max(initial=0) > formula.variables:
        return f"the model sets variable {variables.max()}; the formula has {formula.variables}"
    signs = np.zeros(formula.variables + 1, np.int8)
    signs[variables] = np.sign(model)
    if len(clashes := variables[signs[variables] != np.sign(model)]):
        return f"the model sets variable {clashes[0]} both ways"
    truths = signs[np.abs(formula.literals)] == np.sign(formula.literals)
    clause = _first_unsatisfied(formula, truths[None])
    if clause is None:
        return None
    return f"clause {clause + 1} is falsified: {show_clause(formula.clause(clause))}"


def show_clause(literals: list[int]) -> str:
    return " ".join([*map(str, literals[:_SHOWN]), "..." if len(literals) > _SHOWN else "0"])


def _first_unsatisfied(formula: Formula, truths: Array) -> int | None:
    true_so_far = np.zeros((len(truths), len(formula.literals) + 1), np.uint32)
    truths.cumsum(axis=1, out=true_so_far[:, 1:])
    at_starts = true_so_far[:, formula.starts]
    is_unsatisfied = at_starts[:, 1:] == at_starts[:, :-1]
    return int(is_unsatisfied.any(axis=0).argmax()) if is_unsatisfied.any() else None
