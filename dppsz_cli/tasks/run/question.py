"""What is to be counted: over which variables, and with which weights."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import lcm, prod
from typing import Any

import numpy as np

from dppsz_cli.errors import InputError
from dppsz_cli.formats.formulas.audit import Audit
from dppsz_cli.formats.formulas.directives import Directives
from dppsz_cli.formats.streams.sources import is_source, source_name
from dppsz_cli.formula import Cnf, Formula
from dppsz_cli.jit import Array
from dppsz_cli.tasks.run.options import Options

Weights = dict[int, tuple[Fraction, Fraction]]  # by variable: if true, and if false


@dataclass(frozen=True)
class Question:
    """What is to be counted, in DIMACS numbers."""

    kind: str  # as the Model Counting Competition names it
    variables: int  # that are shown
    shown: Array | None  # None if all are
    weights: Weights  # of shown variables
    factor: Fraction

    @property
    def is_plain(self) -> bool:
        return self.shown is None and not self.weights

    def shown_in(self, cnf: Cnf) -> Array | None:
        return None if self.shown is None else np.isin(cnf.names, self.shown)

    def weights_in(self, cnf: Cnf) -> dict[int, tuple[int, int]]:
        """Each variable's weights are scaled to integers, so that the search needs no fractions."""
        weights = {}
        for variable in np.isin(cnf.names, list(self.weights)).nonzero()[0].tolist():
            if_true, if_false = pair = self.weights[int(cnf.names[variable])]
            weights[variable] = int(if_true * _scale(pair)), int(if_false * _scale(pair))
        return weights

    def total(self, cnf: Cnf, counted: int) -> int | Fraction:
        """Complete the search's count, which leaves out the variables that are in no clause."""
        occurring = (
            cnf.variables if self.shown is None else int(np.isin(cnf.names, self.shown).sum())
        )
        if "w" not in self.kind:
            return counted * self.factor.numerator << self.variables - occurring
        unused = np.setdiff1d(list(self.weights), cnf.names).astype(int).tolist()
        counted *= prod(int(sum(self.weights[x]) * _scale(self.weights[x])) for x in unused)
        counted <<= self.variables - occurring - len(unused)
        return self.factor * Fraction(counted, prod(map(_scale, self.weights.values())))


def ask(
    formula: Formula,
    options: Options,
    directives: Directives,
    source: Any,
    warn: Callable[[str], None],
    given: Weights | None = None,
) -> Question:
    """Directives may name more variables than occur, unless a header has declared them.

    So may the `given` weights, which replace those of the directives.
    """
    name = source_name(source) if is_source(source) else "the formula's comments"
    declared = formula.declared if is_source(source) else None
    try:
        audit = Audit(name, warn, options.strict, options.relaxed)
        kind, shown, weights, factor = directives.interpret(declared, audit)
        if options.project is not None and factor != 1:
            audit.irregular("the file's factor is for its own projection, and is not applied")
        elif given is not None and factor != 1:
            audit.irregular("the file's factor is for its own weights, and is not applied")
    except InputError as error:
        cause = f"{error.cause} (--plain ignores all directives)"
        raise InputError(cause, name, error.line) from None
    if given is not None:
        kind, weights, factor = "pwmc" if "p" in kind else "wmc", given, Fraction(1)
        if declared is not None and (last := max(given, default=0)) > declared:
            raise InputError(f"cannot weigh {last}: the formula has {declared} variables")
        name = "weights"
    variables = max(formula.declared, *(shown or [0]), *weights)
    if options.project is not None:
        kind, shown, factor = "p" + kind.removeprefix("p"), set(options.project), Fraction(1)
        if (last := max(shown, default=0)) > variables:
            raise InputError(f"cannot project on {last}: the formula has {variables} variables")
    if shown is None or len(shown) == variables:
        return Question(kind, max(variables, formula.variables), None, weights, factor)
    if dropped := sorted(x for x, pair in weights.items() if x not in shown and set(pair) != {1}):
        others = f" and of {len(dropped) - 1} more" if len(dropped) > 1 else ""
        subject = f"the weights of variable {dropped[0]}{others}"
        warn(f"{name}: {subject} do not count, since they are outside the projection")
    weights = {variable: pair for variable, pair in weights.items() if variable in shown}
    return Question(kind, len(shown), np.array(sorted(shown), np.int64), weights, factor)


def _scale(pair: tuple[Fraction, Fraction]) -> int:
    return lcm(pair[0].denominator, pair[1].denominator)
