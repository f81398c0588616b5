"""Pictures, as SVG or PNG. matplotlib is an extra, and is imported only here."""

import io
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dppsz_cli.errors import DppszError, OptionError, OutputError, reason
from dppsz_cli.paper.bounds import exponent

if TYPE_CHECKING:
    from dppsz_cli.study.analysis import Guesses

_STYLE: Any = {
    "axes.grid": True,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "grid.alpha": 0.25,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "dppsz",
    "text.parse_math": False,
}


def check_target(path: str | None) -> None:
    """Fail now, and not after the long work."""
    if path is None:
        return
    if Path(path).suffix.lower() not in (".svg", ".png"):
        raise OptionError("--plot takes a path that ends in .svg or .png")
    if find_spec("matplotlib") is None:
        raise DppszError('--plot needs matplotlib: in the checkout, pip install ".[plot]"')
    if not os.access(Path(path).parent, os.W_OK):
        raise OutputError(f"{path}: cannot write the plot: its folder is missing or read-only")


@contextmanager
def panels(path: str | Path, count: int) -> Iterator[Sequence[Any]]:
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(1.5 + 4.5 * count, 4), layout="constrained")
        yield list(figure.subplots(1, count, squeeze=False)[0])
        picture, kind = io.BytesIO(), Path(path).suffix.lower()[1:]
        blank = {"Date": None, "Creator": None} if kind == "svg" else None
        figure.savefig(picture, format=kind, dpi=130, metadata=blank)
    try:
        Path(path).write_bytes(picture.getvalue())
    except OSError as error:
        raise OutputError(f"{path}: cannot write the plot: {reason(error)}") from None


def use_log_scale(axes: Any) -> None:
    """The labels are plain, since no text is parsed as mathematics."""
    axes.set_yscale("log")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter("")


def plot_bound(path: str, bounds: dict[str, Any]) -> None:
    crossing = bounds["crossover_delta"]
    with panels(path, 2) as (whole, near):
        for axes, end in ((whole, 1.0), (near, 3 * crossing)):
            deltas = [end * step / 400 for step in range(401)]
            values = [exponent(bounds["lambda"], delta) for delta in deltas]
            axes.plot(deltas, values, color="black", label="Theorem 1")
            for colour, other in enumerate(bounds["others"]):
                height, style = math.log2(other["base"]), "-" if other["deterministic"] else ":"
                if height <= max(values):
                    axes.axhline(height, color=f"C{colour}", ls=style, label=other["name"])
            axes.set(xlabel="δ, for 2^(δn) solutions", ylabel="time is 2^(exponent × n)")
            axes.locator_params("x", nbins=5)
        near.axvline(crossing, color="grey", ls="--")
        whole.set_title(f"{bounds['k']}-SAT")
        near.set_title(f"Near the crossover, δ = 1/{1 / crossing:.1f}")
        whole.legend(loc="center", bbox_to_anchor=(0.6, 0.55))


def plot_guesses(path: str, rows: Sequence["Guesses"]) -> None:
    taus, last = [row.tau for row in rows], rows[-1]
    with panels(path, 2) as (by_tau, spread):
        for kind, shift in (("hash", -0.2), ("uniform", 0.2)):
            found = [getattr(row, kind) for row in rows]
            means, deviations = [d.mean for d in found], [d.deviation for d in found]
            places, label = [tau + shift / 4 for tau in taus], f"{kind} orders"
            by_tau.errorbar(places, means, deviations, marker="o", capsize=3, label=label)
            shares = [count / found[-1].orders for count in found[-1].histogram.values()]
            spread.bar([value + shift for value in found[-1].histogram], shares, 0.4, label=label)
        by_tau.plot(taus, [row.finite_bound for row in rows], "k_--", label="finite bound q")
        by_tau.axhline(last.asymptotic_bound, color="grey", ls=":", label="(1 − λ)n")
        by_tau.set(xlabel="τ", ylabel="variables guessed", xticks=taus, ylim=(0, None))
        by_tau.set_title("G(α, σ): mean and deviation")
        spread.set(xlabel="variables guessed", ylabel="share of orders", title=f"τ = {last.tau}")
        spread.locator_params("x", integer=True)
        by_tau.legend()
        spread.legend()


def plot_cactus(path: str | Path, solved: Mapping[str, Sequence[float]], limit: float) -> None:
    with panels(path, 1) as (axes,):
        for solver, seconds in solved.items():
            axes.plot(range(1, len(seconds) + 1), sorted(seconds), marker=".", label=solver[:40])
        axes.axhline(limit, color="grey", ls=":", label="limit")
        axes.set(xlabel="files solved", ylabel="seconds for one file", xlim=(0, None))
        axes.locator_params("x", integer=True)
        use_log_scale(axes)
        axes.figure.legend(loc="outside lower center", ncols=3)
