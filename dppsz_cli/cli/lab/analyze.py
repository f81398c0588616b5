from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.terminal.output import emit_json
from dppsz_cli.errors import LimitError
from dppsz_cli.tasks.run.options import Options

if TYPE_CHECKING:
    from dppsz_cli.study.analysis import Analysis, Guesses
    from dppsz_cli.study.guesses import Distribution


@click.command("analyze", short_help="Measure the paper's quantities on a formula.")
@click.argument("file", type=flags.PATH_TYPE)
@click.option("--samples", type=click.IntRange(1, 10**5), default=200, help="Orders for each τ.")
@click.option("--seed", type=click.IntRange(0, 2**63), default=0, help="Seed of the samples.")
@click.option("-t", "--time", default=5.0, metavar="SECONDS", help="Time for counting solutions.")
@flags.table_options("tau", "strict", "relaxed")
@flags.plot
@flags.as_json
def command(
    file: str, samples: int, seed: int, time: float, plot: str | None, as_json: bool, **given: Any
) -> None:
    """Count the solutions of FILE, find its frozen variables, and measure Modify's guesses."""
    from dppsz_cli.study.plots import check_target, plot_guesses

    check_target(plot)
    Options.checked("count", time=time)
    formula = flags.read(file, **given)
    from dppsz_cli.cli.terminal.tables import activity
    from dppsz_cli.formula import normalize
    from dppsz_cli.paper.bounds import default_tau
    from dppsz_cli.study.analysis import analyze

    cnf = normalize(formula)
    tau = given["tau"] or default_tau(cnf.variables)
    with activity() as report:
        analysis = analyze(cnf, tau, samples, seed, time, report)
    if as_json:
        emit_json(asdict(analysis))
    else:
        _show(analysis, min(tau, cnf.clauses))
    if plot:
        if not analysis.guesses:
            raise LimitError("no run of Modify ended in time, so there is nothing to plot")
        plot_guesses(plot, analysis.guesses)


def _show(found: "Analysis", tau: int) -> None:
    from dppsz_cli.cli.terminal.tables import listed, show, table

    counted = "exact" if found.solutions_exact else "lower bound"
    a, chosen = found.partial_assignment, "exact"
    if not found.partial_assignment_exact:
        chosen = "leaves one solution; chosen without counts"
    facts = [
        ("n, k, clauses", f"{found.n} variables that occur, {found.k}, {found.clauses}", "exact"),
        ("solutions S", f"{found.solutions:,}", counted),
        ("δ = log2(S) / n", f"{found.delta:.4f}", counted),
        (f"frozen ({len(found.frozen)})", listed(found.frozen), "exact"),
        (f"liquid ({len(found.liquid)})", listed(found.liquid), "exact"),
        (f"Construct-a ({len(a)})", listed(a), chosen),
    ]
    inputs = "none found" if found.inputs is None else listed(found.inputs)
    facts.append((f"inputs ({len(found.inputs or [])})", inputs, "they determine the rest"))
    facts.append((f"chosen order ({found.numbering})", listed(found.chosen_order), "by estimate"))
    if success := found.success:
        chance = f"2^{success.log2:.1f} ± {success.relative_error:.0%}"
        how = f"sampled, {success.samples} runs" + "; lower bound" * success.is_lower_bound
        facts.append((f"PPSZ succeeds, τ = {success.tau}", chance, how))
    show(table("The formula", ("quantity", "value", "how"), facts))
    headings = (
        "τ",
        "hash orders",
        "uniform orders",
        "chosen order",
        "finite bound q",
        "(1 − λ_k)n",
    )
    for name, rows in (("F", found.guesses), ("F_a", found.reduced_guesses)):
        if rows:
            title = f"Guesses G(α, σ) on {name}: mean ± deviation (least–most)"
            show(table(title, headings, map(_row, rows)))
    if found.reduced_guesses:
        show("α is the solution that a leaves. The bounds hold for a unique solution, so on F_a.")
    if len(found.guesses) < tau:
        show(f"Past τ = {len(found.guesses)}, one run of Modify takes too long on this formula.")


def _row(row: "Guesses") -> tuple[object, ...]:
    def cell(found: "Distribution", is_exact: bool) -> str:
        span = f"{min(found.histogram)}–{max(found.histogram)}"
        how = f"all {found.orders}" if is_exact else f"{found.orders} sampled"
        return f"{found.mean:.1f} ± {found.deviation:.1f} ({span}), {how}"

    cells = cell(row.hash, row.hash_exact), cell(row.uniform, False)
    return (
        row.tau,
        *cells,
        "" if row.chosen is None else row.chosen,
        row.finite_bound,
        f"{row.asymptotic_bound:.1f}",
    )
