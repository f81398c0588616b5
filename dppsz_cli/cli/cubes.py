from typing import Any

import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.terminal.output import emit


@click.command("cubes", short_help="Split a formula into cubes for other solvers.")
@click.argument("file", type=flags.PATH_TYPE, default="-")
@click.option("--count", type=click.IntRange(1, 2**20), required=True, metavar="N", help="Cubes.")
@flags.table_options("strict", "relaxed")
def command(file: str, count: int, **given: Any) -> None:
    """Write FILE as iCNF with N cubes that partition all assignments.

    There are fewer if the whole search tree has fewer leaves.
    """
    formula = flags.read(file, **given)
    from dppsz_cli.formats.numbers import as_text, with_zeros
    from dppsz_cli.formula import normalize
    from dppsz_cli.tasks.cubes import split_into_cubes

    cubes = split_into_cubes(normalize(formula), count)
    emit(b"p inccnf\n" + as_text(with_zeros(formula.literals, formula.starts)))
    emit("".join(" ".join(["a", *map(str, cube), "0\n"]) for cube in cubes))
