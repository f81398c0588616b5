from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.terminal.output import emit_json

if TYPE_CHECKING:
    from dppsz_cli.formula import Formula
    from dppsz_cli.study.trace import Trace


@click.command("trace", short_help="Show one run of Modify, step by step.")
@click.argument("file", type=flags.PATH_TYPE)
@click.option("--order", metavar="3,1,2", help="The order σ.  [default: 1,2,3,...]")
@click.option("--order-index", type=click.IntRange(min=0), metavar="J", help="Member J of Σ.")
@click.option("--bits", metavar="0110", help="The bit vector β.  [default: n zeros]")
@flags.table_options("tau", "strict", "relaxed")
@flags.as_json
def command(
    file: str,
    order: str | None,
    order_index: int | None,
    bits: str | None,
    as_json: bool,
    **given: Any,
) -> None:
    """Run Modify once on FILE: each step, forced or guessed, and the clauses that forced it."""
    if order is not None and order_index is not None:
        raise click.UsageError("give --order or --order-index, not both")
    if bits and bits.strip("01"):
        raise click.UsageError("--bits takes only 0 and 1")
    variables = None if order is None else flags.integers(order)
    formula = flags.read(file, **given)
    from dppsz_cli.formula import normalize
    from dppsz_cli.paper.bounds import default_tau
    from dppsz_cli.study.trace import given_order, member_order, trace

    cnf = normalize(formula)
    tau = given["tau"] or default_tau(cnf.variables)
    if variables is None:
        sigma = member_order(cnf, tau, order_index or 0)
    else:
        sigma = given_order(formula, cnf, variables)
    beta = [bit == "1" for bit in ("0" * cnf.variables if bits is None else bits)]
    run = trace(formula, cnf, sigma, beta, tau)
    if as_json:
        emit_json(asdict(run))
    else:
        _show(formula, run)


def _show(formula: "Formula", run: "Trace") -> None:
    from dppsz_cli.cli.terminal.tables import listed, show, table

    def clauses(numbers: list[int]) -> str:
        return "  ".join(f"{number}: ({listed(formula.clause(number - 1))})" for number in numbers)

    rows = [
        (number, step.literal, "forced" if step.forced else "guessed", clauses(step.witness))
        for number, step in enumerate(run.steps, 1)
    ]
    if run.solution is not None:
        ending = f"Solution: {listed(run.solution, len(run.solution))}"
    elif run.falsified:
        ending = f"No solution (⊥): clause {clauses([run.falsified])} is falsified."
    else:
        ending = f"No solution (⊥): variable {run.order[len(rows)]} needs a bit, and β has no more."
    headings = ("step", "literal", "how", "implied by the clauses")
    summary = f"{run.guessed} guessed, {len(rows) - run.guessed} forced."
    show(table(f"Modify with τ = {run.tau}", headings, rows), summary, ending)
