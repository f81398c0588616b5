"""The paper's definitions by brute force, in plain Python. Nothing here uses dppsz."""

from itertools import combinations, product


def variables_of(clauses):
    return sorted({abs(x) for clause in clauses for x in clause})


def solutions(clauses, variables=None):
    variables = variables_of(clauses) if variables is None else variables
    assignments = product(*((-x, x) for x in variables))
    return [list(a) for a in assignments if all(any(x in a for x in c) for c in clauses)]


def is_unsatisfiable(clauses):
    if not clauses or not all(clauses):
        return bool(clauses)
    x = clauses[0][0]
    return all(is_unsatisfiable(restrict(clauses, {literal})) for literal in (x, -x))


def restrict(clauses, a):
    """F_a."""
    return [[x for x in c if -x not in a] for c in clauses if not any(x in a for x in c)]


def implies(clauses, literal):
    return is_unsatisfiable(restrict(clauses, {-literal}))


def subsets(clauses, tau):
    return (list(j) for size in range(1, tau + 1) for j in combinations(clauses, size))


def is_tau_implied(clauses, literal, tau):
    return any(implies(j, literal) for j in subsets(clauses, tau))


def modify(clauses, sigma, beta, tau):
    """Algorithm 2: the solution or None, and how many variables were guessed."""
    a, guessed = set(), 0
    for x in sigma:
        rest = restrict(clauses, a)
        implied = [literal for literal in (x, -x) if is_tau_implied(rest, literal, tau)]
        if implied:
            a.add(implied[0])
        elif guessed == len(beta):
            return None, guessed
        else:
            a.add(x if beta[guessed] else -x)
            guessed += 1
    return (None if restrict(clauses, a) else sorted(a, key=abs)), guessed


def guesses(clauses, alpha, sigma, tau):
    """G(α, σ)."""
    literals = [x if x in alpha else -x for x in sigma]
    return sum(
        not is_tau_implied(restrict(clauses, set(literals[:step])), literal, tau)
        for step, literal in enumerate(literals)
    )


def dppsz(clauses, orders, tau):
    """Algorithm 3."""
    for length in range(1, len(orders[0]) + 1):
        for beta in product((0, 1), repeat=length):
            for sigma in dict.fromkeys(map(tuple, orders)):
                solution, _ = modify(clauses, sigma, beta, tau)
                if solution is not None:
                    return solution
    return None
