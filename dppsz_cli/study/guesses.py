"""G(α, σ): how many variables Modify guesses on its way to a solution."""

import random
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from dppsz_cli.formula import FALSE, TRUE, Cnf
from dppsz_cli.jit import CALL_TICKS, Array
from dppsz_cli.paper.modify import RUNNING, modify, new_run, restart
from dppsz_cli.paper.orders import HashFamily


@dataclass(frozen=True)
class Distribution:
    orders: int
    mean: float
    deviation: float
    histogram: dict[int, int]

    @classmethod
    def of(cls, guesses: list[int]) -> "Distribution":
        values, counts = np.unique(guesses, return_counts=True)
        histogram = dict(zip(values.tolist(), counts.tolist(), strict=True))
        return cls(len(guesses), float(np.mean(guesses)), float(np.std(guesses)), histogram)


def count_guesses(
    cnf: Cnf, tau: int, runs: Iterable[tuple[Array, Array]], ticks: int, fixed: Array | None = None
) -> list[int]:
    """G for each (α, σ), for as many as the ticks allow. With `fixed` variables it is on F_a."""
    guesses: list[int] = []
    run = new_run(cnf, tau)
    run.position.following = True
    query, values = run.search.query, run.search.values.reshape(-1, 2)
    for alpha, sigma in runs:
        run.beta[:], run.sigma[:] = alpha, sigma
        restart(run)
        if fixed is not None:
            values[fixed] = np.where(alpha[fixed, None], [TRUE, FALSE], [FALSE, TRUE])
        while run.position.status == RUNNING:
            if query.ticks >= ticks:
                return guesses
            modify(run, int(query.ticks) + CALL_TICKS, -1)
        guesses.append(int(run.position.guesses))
    return guesses


def hash_orders(variables: int, tau: int, count: int, seed: int) -> Iterator[Array]:
    """Return all of Σ if it has no more members than that, or else a uniform sample."""
    family, choose = HashFamily(variables, tau), random.Random(seed).randrange
    for index in range(min(family.size, count)):
        yield family.order(index if family.size <= count else choose(family.size))


def uniform_orders(variables: int, count: int, seed: int) -> Iterator[Array]:
    shuffle = np.random.default_rng(seed).permutation
    return (shuffle(variables) for _ in range(count))
