import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.terminal.output import emit, emit_json


@click.command("generate", short_help="Write a random formula, or a circuit.")
@click.argument("kind", type=click.Choice(["random", "planted", "unique", "commutativity"]))
@click.option("-k", type=click.IntRange(1, 64), default=3, show_default=True, help="Clause length.")
@click.option("-n", type=click.IntRange(1, 50_000_000), required=True, help="Variables, or bits.")
@click.option("--ratio", type=float, help="Clauses per variable.  [default: the threshold]")
@click.option("--seed", type=click.IntRange(0, 2**64 - 1), default=0, show_default=True)
@flags.as_json
def command(kind: str, k: int, n: int, ratio: float | None, seed: int, as_json: bool) -> None:
    """Write a formula in DIMACS; the same arguments always give the same bytes.

    \b
    random         k-SAT of uniform clauses
    planted        uniform among the clauses that a hidden assignment satisfies
    unique         exactly one solution, proved with python-sat
    commutativity  a * b differs from b * a, for factors of n bits; shuffled
    """
    if kind == "commutativity":
        return _write_circuit(n, seed, as_json)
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
    return None


def _write_circuit(bits: int, seed: int, as_json: bool) -> None:
    from dppsz_cli.study.circuits import commutativity_formula

    clauses, variables = commutativity_formula(bits, seed)
    if as_json:
        emit_json({"variables": variables, "clauses": clauses})
    else:
        emit(f"c dppsz generate commutativity -n {bits} --seed {seed}\n")
        emit(f"p cnf {variables} {len(clauses)}\n")
        emit("".join(" ".join(map(str, [*clause, "0\n"])) for clause in clauses))
