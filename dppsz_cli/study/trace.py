"""One run of Modify, step by step."""

from dataclasses import dataclass

import numpy as np

from dppsz_cli.check.model import require_models
from dppsz_cli.engines.slices import Answer
from dppsz_cli.errors import OptionError
from dppsz_cli.formats.results.answer import literals_of
from dppsz_cli.formula import TRUE, Cnf, Formula
from dppsz_cli.jit import Array
from dppsz_cli.paper import modify
from dppsz_cli.paper.orders import HashFamily
from dppsz_cli.tasks.run.models import declared_values

_FOREVER = 2**62


@dataclass(frozen=True)
class Step:
    literal: int
    forced: bool
    witness: list[int]  # clause numbers, from 1


@dataclass(frozen=True)
class Trace:
    tau: int
    order: list[int]
    steps: list[Step]
    guessed: int
    falsified: int | None  # the clause that ended the run, from 1
    solution: list[int] | None


def given_order(formula: Formula, cnf: Cnf, variables: list[int]) -> Array:
    """Variables that are declared but do not occur may be listed, and are passed over."""
    if strangers := [x for x in variables if not 1 <= x <= formula.variables]:
        raise OptionError(f"--order: {strangers[0]} is not a variable of the formula")
    if len(set(variables)) < len(variables):
        raise OptionError("--order lists a variable twice")
    if len(missing := np.setdiff1d(cnf.names, variables)):
        raise OptionError(f"--order must list every variable that occurs; {missing[0]} is missing")
    listed = np.array(variables, np.int64)
    return cnf.from_dimacs(listed[np.isin(listed, cnf.names)]) >> 1


def member_order(cnf: Cnf, tau: int, index: int) -> Array:
    family = HashFamily(cnf.variables, tau)
    if index >= family.size:
        raise OptionError(f"--order-index: Σ has the members 0 to {family.size - 1}")
    return family.order(index)


def trace(formula: Formula, cnf: Cnf, sigma: Array, bits: list[bool], tau: int) -> Trace:
    order = cnf.names[sigma].tolist()
    if len(empty := np.flatnonzero(cnf.lengths == 0)):
        return Trace(tau, order, [], 0, int(cnf.origins[empty[0]]) + 1, None)
    run, bits = modify.new_run(cnf, tau), bits[: cnf.variables]
    run.sigma[:], run.beta[: len(bits)] = sigma, bits
    modify.restart(run)
    position = run.position
    steps: list[Step] = []
    while position.status == modify.RUNNING and len(steps) < len(sigma):
        if step := _take_step(run, len(bits)):
            steps.append(step)
    falsified = solution = None
    if position.status == modify.FALSIFIED:
        falsified = int(cnf.origins[position.conflict]) + 1
    elif position.status != modify.OUT_OF_BITS:
        values = declared_values(formula, cnf, Answer(modify.assignment(run)))
        assert values is not None
        require_models(formula, values[None])
        solution = literals_of(values)
    return Trace(tau, order, steps, int(position.guesses), falsified, solution)


def _take_step(run: modify.ModifyRun, bits: int) -> Step | None:
    """Raise τ one at a time, holding back the next bit, so that the witness is a smallest one."""
    search, position = run.search, run.position
    step, guesses, most = int(position.steps), int(position.guesses), len(search.clauses)
    for tau in range(1, most + 1):
        search.query.tau, position.status = tau, modify.RUNNING
        position.bits = bits if tau == most else guesses
        modify.modify(run, _FOREVER, step + 1)
        if position.status != modify.OUT_OF_BITS:
            break
    else:
        return None
    variable, is_forced = run.sigma[step], bool(position.guesses == guesses)
    sign = 1 if search.values[2 * variable] == TRUE else -1
    witness = search.cnf.origins[search.clauses[: search.query.witness * is_forced]] + 1
    return Step(sign * int(search.cnf.names[variable]), is_forced, sorted(witness.tolist()))
