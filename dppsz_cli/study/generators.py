"""Random k-SAT. A seed gives the same formula on every machine and with every library version."""

import math
from collections.abc import Callable
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from dppsz_cli.errors import OptionError

Clauses = NDArray[np.int64]

# Where random k-SAT turns unsatisfiable (Mertens, Mézard and Zecchina, 2006).
_THRESHOLDS = {1: 0.5, 2: 1.0, 3: 4.267, 4: 9.931, 5: 21.117, 6: 43.37, 7: 87.79}
_MOST_LITERALS = 2**28


class Stream:
    """SplitMix64, since numpy and Python do not promise to keep their own streams."""

    def __init__(self, seed: int) -> None:
        self._next = 1
        self._start = self._mix(np.array([seed], np.uint64))

    def below(self, bound: int, *shape: int) -> Clauses:
        count = math.prod(shape)
        steps = np.arange(self._next, self._next + count, dtype=np.uint64)
        self._next += count
        bits = self._mix(self._start + steps * np.uint64(0x9E3779B97F4A7C15))
        return (bits % np.uint64(bound)).astype(np.int64).reshape(shape)

    def signs(self, *shape: int) -> Clauses:
        return 2 * self.below(2, *shape) - 1

    def variables(self, n: int, k: int, clauses: int) -> Clauses:
        """k different ones for each clause."""
        chosen = np.zeros((clauses, k), np.int64)
        for place in range(k):
            rank = self.below(n - place, clauses) + 1
            for taken in np.sort(chosen[:, :place]).T:
                rank += rank >= taken
            chosen[:, place] = rank
        return chosen

    @staticmethod
    def _mix(bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
        bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
        return bits ^ bits >> np.uint64(31)


def threshold(k: int) -> float:
    return _THRESHOLDS.get(k) or 2**k * math.log(2) - (1 + math.log(2)) / 2


def random_formula(k: int, n: int, ratio: float, seed: int) -> Clauses:
    stream, count = Stream(seed), _clause_count(k, n, ratio)
    return stream.variables(n, k, count) * stream.signs(count, k)


def planted_formula(k: int, n: int, ratio: float, seed: int) -> Clauses:
    """Uniform among the clauses that a hidden assignment satisfies."""
    stream, count = Stream(seed), _clause_count(k, n, ratio)
    hidden, agreement = stream.signs(n + 1), stream.signs(count, k)
    while len(falsified := np.flatnonzero(agreement.max(axis=1) < 0)):
        agreement[falsified] = stream.signs(len(falsified), k)
    variables = stream.variables(n, k, count)
    return variables * hidden[variables] * agreement


def unique_formula(
    k: int, n: int, ratio: float, seed: int, report: Callable[[int], None] = lambda frozen: None
) -> Clauses:
    """A hidden assignment that the signs do not give away, then clauses until it is the only one.

    Only python-sat's yes and no decide what is added, not which models it happens to find.
    """
    from pysat.solvers import Solver

    from dppsz_cli.study.oracle import off_main_thread

    stream, count = Stream(seed), _clause_count(k, n, ratio)
    hidden, variables = stream.signs(n + 1), stream.variables(n, k, count)
    clauses = (variables * hidden[variables] * _balanced_agreement(stream, k, count)).tolist()
    liquid = [variable * int(hidden[variable]) for variable in range(1, n + 1)]
    with Solver(name="cadical195", bootstrap_with=clauses) as oracle:
        while liquid:
            literal = liquid.pop(0)
            if off_main_thread(oracle.solve, [-literal]):
                clauses.append(_clause_for(stream, literal, hidden, k))
                oracle.add_clause(clauses[-1])
                liquid.append(literal)
            else:
                oracle.add_clause([literal])  # implied, so the oracle alone learns of it
            report(n - len(liquid))
    shuffled = np.argsort(stream.below(2**62, len(clauses)), kind="stable")
    return np.array(clauses, np.int64)[shuffled]


def _clause_count(k: int, n: int, ratio: float) -> int:
    if k > n:
        raise OptionError(f"a clause of {k} different variables needs n to be at least {k}")
    if not 0 <= ratio * n * k <= _MOST_LITERALS:
        raise OptionError(f"the ratio must give from 0 to {_MOST_LITERALS:,} literals")
    return round(ratio * n)


def _balanced_agreement(stream: Stream, k: int, count: int) -> Clauses:
    """+1 for the literals that are to be true (Jia, Moore and Strain, JAIR 2007).

    A clause with t of them has the weight q^t, with q set so that half of all literals are true.
    """
    low, high = 0.0, 1.0
    for _ in range(40):
        q = (low + high) / 2
        low, high = (q, high) if (1 - q) * math.prod([1 + q] * (k - 1)) > 1 else (low, q)
    weights = [math.comb(k, t) * math.prod([low] * (t - 1)) for t in range(1, k + 1)]
    bounds = np.array(list(accumulate(weights)))
    true = np.searchsorted(bounds / bounds[-1], stream.below(2**52, count) / 2**52, "right") + 1
    return np.where(stream.variables(k, k, count) <= true[:, None], 1, -1)


def _clause_for(stream: Stream, literal: int, hidden: Clauses, k: int) -> list[int]:
    """Its other literals are mostly false, so that it mostly forces this one."""
    others = stream.variables(len(hidden) - 2, k - 1, 1)[0]
    others += others >= abs(literal)
    agreement = np.where(stream.below(2 * k, k - 1) == 0, 1, -1)
    return sorted([literal, *(others * hidden[others] * agreement).tolist()], key=abs)


def to_dimacs(clauses: Clauses, n: int) -> bytes:
    line = "%d " * clauses.shape[1] + "0\n"
    blocks = np.array_split(clauses, len(clauses) // 2**16 + 1)
    lines = (line * len(block) % tuple(block.ravel().tolist()) for block in blocks)
    return f"p cnf {n} {len(clauses)}\n{''.join(lines)}".encode()
