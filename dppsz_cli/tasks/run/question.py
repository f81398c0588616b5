"""What is to be counted: over which variables, and with which weights."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import lcm, log10
from typing import Any

import numpy as np

from dppsz_cli.errors import InputError, LimitError
from dppsz_cli.exact import fraction, product
from dppsz_cli.formats.formulas.audit import Audit
from dppsz_cli.formats.formulas.directives import Directives
from dppsz_cli.formats.streams.sources import is_source, source_name
from dppsz_cli.formula import Cnf, Formula
from dppsz_cli.jit import Array
from dppsz_cli.once import cached
from dppsz_cli.tasks.run.options import Options

Weights = dict[int, tuple[Fraction, Fraction]]  # by variable: if true, and if false
MOST_DIGITS = 5_000_000  # of all weights together; the result has no more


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

    @cached
    def _scaled(self) -> dict[int, tuple[int, int, int]]:
        """By variable: the two numerators, and their common denominator."""
        return {variable: _over_one_denominator(*pair) for variable, pair in self.weights.items()}

    def require_within_limit(self) -> None:
        bits = sum(max(map(int.bit_length, own)) - 1 for own in self._scaled.values())
        if (digits := round(bits * log10(2))) > MOST_DIGITS:
            raise LimitError(
                f"with these weights the count has about {digits:,} digits;"
                f" the limit is {MOST_DIGITS:,}"
            )

    def shown_in(self, cnf: Cnf) -> Array | None:
        return None if self.shown is None else np.isin(cnf.names, self.shown)

    def weights_in(self, cnf: Cnf) -> dict[int, tuple[int, int]]:
        """Each variable's weights are scaled to integers, so that the search needs no fractions."""
        weights = {}
        for variable in np.isin(cnf.names, list(self.weights)).nonzero()[0].tolist():
            weights[variable] = self._scaled[int(cnf.names[variable])][:2]
        return weights

    def total(self, cnf: Cnf, counted: int) -> int | Fraction:
        """Complete the search's count, which leaves out the variables that are in no clause."""
        occurring = (
            cnf.variables if self.shown is None else int(np.isin(cnf.names, self.shown).sum())
        )
        if "w" not in self.kind:
            return product([counted, self.factor.numerator]) << self.variables - occurring
        unused = np.setdiff1d(list(self.weights), cnf.names).astype(int).tolist()
        sums = (sum(self._scaled[variable][:2]) for variable in unused)
        top = product([self.factor.numerator, *sums, counted])
        bottom = product([self.factor.denominator, *(own[2] for own in self._scaled.values())])
        return fraction(top << self.variables - occurring - len(unused), bottom)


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


def _over_one_denominator(first: Fraction, second: Fraction) -> tuple[int, int, int]:
    common = lcm(first.denominator, second.denominator)
    one, other = (own.numerator * (common // own.denominator) for own in (first, second))
    return one, other, common
