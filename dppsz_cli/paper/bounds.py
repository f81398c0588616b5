"""The constants of Theorem 1, and the finite terms that its proof hides in o(n)."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

import numpy as np

from dppsz_cli.once import cached

_SERIES_TERMS = 100_000


def default_tau(n: int) -> int:
    return max(1, n.bit_length() - 1)


def least_prime(at_least: int) -> int:
    candidates = count(max(at_least, 2))
    return next(p for p in candidates if all(p % d for d in range(2, math.isqrt(p) + 1)))


def lambda_k(k: int) -> float:
    """The share of variables that PPSZ forces: the sum of 1 / (j (kj − j + 1)) over j ≥ 1."""
    head = math.fsum(1 / (j * (k * j - j + 1)) for j in range(1, _SERIES_TERMS + 1))
    # The tail as an integral, by the midpoint rule.
    return head + math.log1p(1 / ((k - 1) * (_SERIES_TERMS + 0.5)))


def entropy(delta: float) -> float:
    """ρ(δ)."""
    return -sum(share * math.log2(share) for share in (delta, 1 - delta) if share)


def exponent(forced_share: float, delta: float) -> float:
    """Theorem 1: with 2^(δn) solutions the time is 2^(exponent × n + o(n))."""
    return 1 - forced_share + forced_share * delta + entropy(delta)


def crossover(forced_share: float, rival_base: float) -> float:
    """The δ up to which Theorem 1 is below `rival_base`^n; the exponent rises up to δ = 1/2."""
    low, high = 0.0, 0.5
    for _ in range(100):
        middle = (low + high) / 2
        if exponent(forced_share, middle) < math.log2(rival_base):
            low = middle
        else:
            high = middle
    return low


def tree_depth(k: int, tau: int) -> int:
    """d = ⌊log_k τ⌋, the depth of a τ-frozen tree."""
    return next(d for d in count() if k ** (d + 1) > tau)


def cut_probability(k: int, depth: int) -> Fraction:
    """R_d, the integral of R_j(y) = (y + (1 − y) R_(j−1)(y))^(k−1), in exact arithmetic."""
    polynomial = np.zeros(1, object)
    for _ in range(depth):
        branch = np.convolve(polynomial, np.array([1, -1], object))
        branch[1] += 1
        polynomial = np.ones(1, object)
        for _ in range(k - 1):
            polynomial = np.convolve(polynomial, branch)
    return sum((Fraction(term, power + 1) for power, term in enumerate(polynomial)), Fraction())


@dataclass(frozen=True)
class FiniteTerms:
    """What the proof of the Main Lemma gives for a k-CNF of n variables."""

    k: int
    tau: int
    p: int
    d: int

    @classmethod
    def of(cls, k: int, n: int, tau: int) -> "FiniteTerms":
        k = max(k, 3)  # the paper assumes it, and a 2-CNF is a 3-CNF
        return cls(k, tau, least_prime(n), tree_depth(k, tau))

    @cached
    def r_d(self) -> Fraction:
        return cut_probability(self.k, self.d)

    @property
    def phi(self) -> Fraction:
        """A variable is forced with at least this probability: R_d, less the chance of a tie."""
        ties = Fraction(self.tau, self.p)
        return self.r_d - ties if ties < 1 and ties < self.r_d else Fraction()

    def q(self, variables: int) -> int:
        """Some order finds a unique solution over this many variables within q guesses."""
        return math.ceil((1 - self.phi) * variables)
