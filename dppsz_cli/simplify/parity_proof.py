"""A sum of parity constraints in DRAT, after Philipp and Rebola-Pardo (JELIA 2016).

A constraint becomes a *chain*: over its variables in ascending order, a new variable for each
prefix's parity, and a unit for the last. Two chains are added in one pass, which shows at each
variable that the three prefixes cancel. The sums form a balanced tree, so n constraints take
O(n log n) lemmas.
"""

from collections import deque
from collections.abc import Callable, Iterator
from functools import cache
from itertools import product
from operator import mul
from typing import NamedTuple

from dppsz_cli.simplify.log import added, deleted

_FALSE = 0  # the parity of no variable
_LEMMAS_PER_VARIABLE = 12
Clause = tuple[int, ...]


class Constraint(NamedTuple):
    variables: list[int]  # by their DIMACS numbers
    is_odd: bool


class _Chain:
    def __init__(self, is_odd: bool) -> None:
        self.is_odd, self.last = is_odd, _FALSE
        self.prefixes: dict[int, int] = {}  # by their last variable
        self.definitions: list[Clause] = []

    @property
    def unit(self) -> int:
        return self.last if self.is_odd else -self.last


def lemmas_to_add(constraints: int, widest: int) -> int:
    """Return an upper bound on the lemmas that adding so many constraints takes."""
    return constraints * (_LEMMAS_PER_VARIABLE * widest * constraints.bit_length() + (1 << widest))


def sum_steps(
    constraints: list[Constraint], conclusion: list[list[int]], new_name: Callable[[], int]
) -> Iterator[list[int]]:
    """`conclusion` has the clauses of their sum, which has two variables at most."""
    chains = deque[_Chain]()
    for constraint in constraints:
        chains.append(_Chain(constraint.is_odd))
        yield _from_clauses(constraint, chains[-1], new_name)
    while len(chains) > 1:
        chains.append(_Chain(chains[0].is_odd != chains[1].is_odd))
        yield _add(chains.popleft(), chains.popleft(), chains[-1], new_name)
    yield added(conclusion) + deleted(chains[0].definitions)


def _from_clauses(constraint: Constraint, chain: _Chain, new_name: Callable[[], int]) -> list[int]:
    """Once all but one variable have values, the chain and a clause disagree on the last."""
    variables = sorted(constraint.variables)
    for variable in variables:
        _extend(chain, variable, new_name)
    cases = [
        (chain.unit, *literals)
        for depth in range(len(variables) - 1, 0, -1)
        for literals in product(*((x, -x) for x in variables[:depth]))
    ]
    return added([*chain.definitions, *cases, (chain.unit,)]) + deleted(cases)


def _add(one: _Chain, other: _Chain, total: _Chain, new_name: Callable[[], int]) -> list[int]:
    first = second = _FALSE
    lemmas: list[Clause] = []
    for variable in sorted(one.prefixes.keys() | other.prefixes.keys()):
        first, second = one.prefixes.get(variable, first), other.prefixes.get(variable, second)
        if (variable in one.prefixes) != (variable in other.prefixes):
            _extend(total, variable, new_name)
        prefixes = ({first} ^ {second} ^ {total.last}) - {_FALSE}
        cancelling = _even(*sorted(prefixes))
        if variable not in prefixes:
            lemmas += [(*clause, variable) for clause in cancelling]
        lemmas += cancelling
    kept = [(total.unit,)] if total.prefixes else []
    gone = [clause for clause in one.definitions + other.definitions + lemmas if len(clause) > 1]
    return added(total.definitions + lemmas + kept) + deleted(gone)


def _extend(chain: _Chain, variable: int, new_name: Callable[[], int]) -> None:
    prefix = new_name() if chain.prefixes else variable
    if chain.prefixes:
        chain.definitions += _even(prefix, chain.last, variable)
    chain.prefixes[variable] = chain.last = prefix


def _even(*variables: int) -> list[Clause]:
    """The clauses that say that an even number of them are true."""
    return [tuple(map(mul, signs, variables)) for signs in _odd_signs(len(variables))]


@cache
def _odd_signs(count: int) -> list[tuple[int, ...]]:
    return [signs for signs in product((1, -1), repeat=count) if signs.count(-1) % 2]
