"""Construct-a (Algorithm 6): a partial assignment that leaves exactly one solution."""

from dataclasses import dataclass

from dppsz_cli.formula import Cnf
from dppsz_cli.jit.clock import Stopwatch
from dppsz_cli.study.census import count_under
from dppsz_cli.study.oracle import Oracle


@dataclass(frozen=True)
class Reduction:
    a: list[int]
    alpha: set[int]  # the solution that it leaves
    is_exact: bool  # every choice went by counts, so `a` has just ⌈log S⌉ literals


def construct_a(cnf: Cnf, oracle: Oracle, solutions: int | None, seconds: float) -> Reduction:
    """Without counts, for want of `solutions` or of time, a liquid variable is set false."""
    stopwatch, left = Stopwatch(), solutions
    a: list[int] = []
    alpha = oracle.alpha
    # Fixing variables never thaws a frozen one, so one pass meets all that are liquid.
    for x in cnf.names.tolist():
        other = None if left == 1 else oracle.solution([*a, -x if x in alpha else x])
        if other is None:
            continue
        with_x = None if left is None else count_under(cnf, [*a, x], seconds - stopwatch.seconds)
        if left is None or with_x is None:
            left = None
            a.append(-x)
        else:
            a.append(x if 2 * with_x <= left else -x)
            left = min(with_x, left - with_x)
        alpha = alpha if a[-1] in alpha else other
    if solutions is not None:
        missing = max((solutions - 1).bit_length() - len(a), 0)
        a += sorted(alpha.difference(a), key=abs)[:missing]
    return Reduction(a, alpha, left is not None)
