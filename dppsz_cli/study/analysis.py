"""The paper's quantities, measured on one formula."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import repeat

import numpy as np

from dppsz_cli.engines.dppsz.choice import Chooser
from dppsz_cli.engines.problem import Problem
from dppsz_cli.errors import InputError
from dppsz_cli.formula import Cnf
from dppsz_cli.jit import Array
from dppsz_cli.lanes.tree import require_fit
from dppsz_cli.paper.bounds import FiniteTerms, lambda_k
from dppsz_cli.paper.orders import HashFamily
from dppsz_cli.study.census import Census, count_under, take_census
from dppsz_cli.study.guesses import Distribution, count_guesses, hash_orders, uniform_orders
from dppsz_cli.study.oracle import Oracle
from dppsz_cli.study.reduction import construct_a

_TICKS_PER_ORDER = 5_000_000  # on average; past that, fewer orders are sampled
_LEAST_ORACLE_SECONDS = 30


@dataclass(frozen=True)
class Guesses:
    tau: int
    hash: Distribution
    hash_exact: bool  # every member of Σ was run
    uniform: Distribution
    chosen: int | None  # under the first order of the engine `dppsz`; None if that takes too long
    finite_bound: int
    asymptotic_bound: float


@dataclass(frozen=True)
class Success:
    """Equation 1, by sampling pairs of a solution and a uniform order."""

    tau: int
    probability: float
    log2: float
    relative_error: float
    samples: int
    is_lower_bound: bool  # since only some of the solutions could be listed


@dataclass(frozen=True)
class Analysis:
    n: int
    k: int
    clauses: int
    solutions: int
    solutions_exact: bool  # otherwise it is a lower bound, as are `delta` and `success`
    delta: float
    frozen: list[int]
    liquid: list[int]
    partial_assignment: list[int]
    partial_assignment_exact: bool
    alpha: list[int]
    inputs: list[int] | None  # variables that determine the rest, if few were found
    numbering: str
    chosen_order: list[int]
    guesses: list[Guesses]
    reduced_guesses: list[Guesses]  # on F_a, if that is not F
    success: Success | None


def analyze(
    cnf: Cnf, tau: int, samples: int, seed: int, seconds: float, report: Callable[[str], None]
) -> Analysis:
    require_fit(cnf, "analyze")
    if not cnf.clauses:
        raise InputError("the formula has no clause that can be false: there is nothing to analyze")
    report("finding the frozen variables")
    oracle = Oracle(cnf, max(seconds, _LEAST_ORACLE_SECONDS))
    frozen = oracle.frozen_literals()
    report("counting the solutions")
    census = take_census(cnf, seconds, 4 * samples, np.random.default_rng(seed))
    exact = census.solutions if census.is_exact else count_under(cnf, [], seconds)
    report("running Construct-a")
    reduction = construct_a(cnf, oracle, exact, seconds)
    alpha = np.isin(cnf.names, list(reduction.alpha))
    fixed = np.flatnonzero(np.isin(cnf.names, np.abs(reduction.a)))
    solutions = exact or max(census.solutions, 1)
    report("choosing the first order")
    chooser = Chooser(Problem(cnf, tau))
    chosen, circuit = chooser.first_order(), chooser.circuit
    guesses = measure_guesses(cnf, alpha, chosen, fixed[:0], tau, samples, seed, report)
    reduced = measure_guesses(
        cnf, alpha, chosen, fixed, tau * bool(len(fixed)), samples, seed, report
    )
    report("sampling Equation 1")
    if not census.solutions:
        census = Census(1, False, np.tile(alpha, (4 * samples, 1)))
    return Analysis(
        n=cnf.variables,
        k=cnf.k,
        clauses=cnf.clauses,
        solutions=solutions,
        solutions_exact=exact is not None,
        delta=math.log2(solutions) / cnf.variables,
        frozen=frozen,
        liquid=np.setdiff1d(cnf.names, np.abs(frozen)).tolist(),
        partial_assignment=reduction.a,
        partial_assignment_exact=reduction.is_exact,
        alpha=sorted(reduction.alpha, key=abs),
        inputs=sorted(cnf.names[circuit.inputs].tolist()) if circuit else None,
        numbering=chooser.name,
        chosen_order=cnf.names[chosen].tolist(),
        guesses=guesses,
        reduced_guesses=reduced,
        success=_success(cnf, guesses[-1].tau, census, seed) if guesses else None,
    )


def measure_guesses(
    cnf: Cnf,
    alpha: Array,
    chosen: Array,
    fixed: Array,
    most_tau: int,
    samples: int,
    seed: int,
    report: Callable[[str], None],
) -> list[Guesses]:
    """A row for each τ, up to the first at which not even one run ends within the ticks."""
    n, ticks, rows = cnf.variables, max(samples, 100) * _TICKS_PER_ORDER, []
    asymptotic = (1 - lambda_k(max(cnf.k, 3))) * (n - len(fixed))
    for tau in range(1, min(most_tau, cnf.clauses) + 1):
        report(f"running Modify at τ = {tau}")
        hashed, uniform = (
            count_guesses(cnf, tau, zip(repeat(alpha), orders), ticks, fixed)
            for orders in (hash_orders(n, tau, samples, seed), uniform_orders(n, samples, seed))
        )
        if not hashed or not uniform:
            break
        is_exact = len(hashed) == HashFamily(n, tau).size
        finite = FiniteTerms.of(cnf.k, n, tau).q(n - len(fixed))
        distributions = Distribution.of(hashed), is_exact, Distribution.of(uniform)
        first = count_guesses(cnf, tau, [(alpha, chosen)], ticks, fixed)
        rows.append(Guesses(tau, *distributions, first[0] if first else None, finite, asymptotic))
    return rows


def _success(cnf: Cnf, tau: int, census: Census, seed: int) -> Success | None:
    solutions, drawn = census.solutions, census.samples
    runs = zip(drawn, uniform_orders(cnf.variables, len(drawn), seed + 1), strict=True)
    guesses = np.array(count_guesses(cnf, tau, runs, max(len(drawn), 400) * _TICKS_PER_ORDER // 2))
    if not len(guesses):
        return None
    terms = np.exp2(guesses.min() - guesses)
    log2 = min(math.log2(solutions) + math.log2(terms.mean()) - int(guesses.min()), 0)
    error = float(terms.std() / terms.mean() / math.sqrt(len(terms)))
    return Success(tau, 2**log2, log2, error, len(terms), not census.is_exact)
