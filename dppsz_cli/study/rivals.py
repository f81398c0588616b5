"""Theorem 1 beside other worst-case bounds for k-SAT."""

from typing import Any

from dppsz_cli.paper.bounds import FiniteTerms, crossover, default_tau, exponent, lambda_k

_LIU_2018 = {3: 1.32793, 4: 1.49857}


def compare_bounds(k: int, delta: float, n: int | None) -> dict[str, Any]:
    forced = lambda_k(k)
    deterministic = {"Moser–Scheder": 2 - 2 / k, "Dantsin et al.": 2 - 2 / (k + 1)}
    if k in _LIU_2018:
        deterministic = {"Liu (ICALP 2018)": _LIU_2018[k], **deterministic}
    randomized = {"PPZ": 2 ** (1 - 1 / k), "Schöning": 2 - 2 / k}
    best = min(deterministic, key=deterministic.__getitem__)
    return {
        "k": k,
        "lambda": forced,
        "base": 2 ** (1 - forced),
        "delta": delta,
        "exponent": exponent(forced, delta),
        "base_at_delta": 2 ** exponent(forced, delta),
        "crossover_delta": crossover(forced, deterministic[best]),
        "crossover_against": best,
        "others": [
            {"name": name, "base": base, "deterministic": name in deterministic}
            for name, base in (deterministic | randomized).items()
        ],
        "finite": None if n is None else _finite_terms(k, n),
    }


def _finite_terms(k: int, n: int) -> dict[str, Any]:
    terms = FiniteTerms.of(k, n, default_tau(n))
    return {
        "n": n,
        "tau": terms.tau,
        "p": terms.p,
        "sigma_size": terms.p**terms.tau,
        "d": terms.d,
        "r_d": float(terms.r_d),
        "q": terms.q(n),
    }
