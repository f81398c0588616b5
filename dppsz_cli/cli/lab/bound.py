from typing import Any

import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.terminal.output import emit_json


@click.command("bound", short_help="Compute the bound of Theorem 1.")
@click.option("-k", type=click.IntRange(3, 1000), required=True, help="The clause length.")
@click.option("--delta", default="0", metavar="D", help="For 2^(Dn) solutions, as 0.01 or 1/480.")
@click.option("-n", type=click.IntRange(1, 10**12), help="Show the finite terms at this size.")
@flags.plot
@flags.as_json
def command(k: int, delta: str, n: int | None, plot: str | None, as_json: bool) -> None:
    """The running time of Theorem 1 for k-SAT, beside other worst-case bounds."""
    from dppsz_cli.study.plots import check_target, plot_bound
    from dppsz_cli.study.rivals import compare_bounds

    check_target(plot)
    bounds = compare_bounds(k, _share(delta), n)
    if plot:
        plot_bound(plot, bounds)
    if as_json:
        emit_json(bounds)
    else:
        _show(bounds)


def _share(text: str) -> float:
    top, slash, bottom = text.partition("/")
    try:
        if 0 <= (share := float(top) / float(bottom if slash else 1)) <= 1:
            return share
    except (ValueError, ZeroDivisionError):
        pass
    raise click.UsageError(f"--delta must be a number from 0 to 1, not {text!r}")


def _show(bounds: dict[str, Any]) -> None:
    from dppsz_cli.cli.terminal.tables import show, table

    crossing = bounds["crossover_delta"]
    at_delta = f"{bounds['exponent']:.6f}, a base of {bounds['base_at_delta']:.5f}"
    theorem = [
        ("λ_k", f"{bounds['lambda']:.6f}"),
        ("base 2^(1−λ_k)", f"{bounds['base']:.5f}"),
        (f"exponent at δ = {bounds['delta']:g}", at_delta),
        (f"beats {bounds['crossover_against']} up to δ", f"{crossing:.6g} = 1/{1 / crossing:.1f}"),
    ]
    others = [
        (other["name"], f"{other['base']:.5f}", "yes" if other["deterministic"] else "no")
        for other in bounds["others"]
    ]
    show(
        table(f"Theorem 1 for {bounds['k']}-SAT", ("quantity", "value"), theorem),
        table("Bounds for any number of solutions", ("algorithm", "base", "deterministic"), others),
    )
    if finite := bounds["finite"]:
        terms = [
            ("τ", finite["tau"], "clauses that may imply a literal"),
            ("p", finite["p"], "the hash family's prime"),
            ("|Σ|", f"{finite['p']}^{finite['tau']}", "orders"),
            ("d", finite["d"], "depth of a frozen tree"),
            ("R_d", f"{finite['r_d']:.6f}", "share forced, before ties"),
            ("q", finite["q"], "guesses that the proof allows"),
        ]
        show(table(f"The proof's terms at n = {finite['n']}", ("term", "value", "meaning"), terms))
