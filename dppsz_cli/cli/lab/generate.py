import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.terminal.output import emit, emit_json


@click.command("generate", short_help="Write a random formula.")
@click.argument("kind", type=click.Choice(["random", "planted", "unique"]))
@click.option("-k", type=click.IntRange(1, 64), default=3, show_default=True, help="Clause length.")
@click.option("-n", type=click.IntRange(1, 50_000_000), required=True, help="Variables.")
@click.option("--ratio", type=float, help="Clauses per variable.  [default: the threshold]")
@click.option("--seed", type=click.IntRange(0, 2**64 - 1), default=0, show_default=True)
@flags.as_json
def command(kind: str, k: int, n: int, ratio: float | None, seed: int, as_json: bool) -> None:
    """Write k-SAT in DIMACS; the same arguments always give the same bytes.

    \b
    random   uniform clauses
    planted  uniform among the clauses that a hidden assignment satisfies
    unique   exactly one solution, proved with python-sat
    """
    from dppsz_cli.cli.terminal.tables import activity
    from dppsz_cli.study import generators

    ratio = generators.threshold(k) if ratio is None else ratio
    with activity() as report:
        report("drawing clauses")
        if kind == "unique":
            clauses = generators.unique_formula(
                k, n, ratio, seed, lambda frozen: report(f"{frozen} of {n} variables are frozen")
            )
        else:
            draw = generators.planted_formula if kind == "planted" else generators.random_formula
            clauses = draw(k, n, ratio, seed)
    if as_json:
        emit_json({"variables": n, "clauses": clauses.tolist()})
    else:
        emit(f"c dppsz generate {kind} -k {k} -n {n} --ratio {ratio} --seed {seed}\n")
        emit(generators.to_dimacs(clauses, n))
