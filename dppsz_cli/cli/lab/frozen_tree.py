from typing import TYPE_CHECKING, Any

import click

from dppsz_cli.cli import flags
from dppsz_cli.cli.terminal.output import emit, emit_json
from dppsz_cli.errors import DppszError, OptionError
from dppsz_cli.tasks.run.options import Options

if TYPE_CHECKING:
    from dppsz_cli.formula import Formula
    from dppsz_cli.paper.frozen_tree import Vertex


@click.command("tree", short_help="Show the frozen tree of a variable.")
@click.argument("file", type=flags.PATH_TYPE)
@click.argument("variable", type=click.IntRange(min=1))
@click.option("--depth", type=click.IntRange(0, 64), help="[default: log_k τ, at least 1]")
@click.option("--dot", is_flag=True, help="Print it for Graphviz instead.")
@click.option("-t", "--time", default=60.0, metavar="SECONDS", help="Time for finding solutions.")
@flags.table_options("strict", "relaxed")
@flags.as_json
def command(
    file: str, variable: int, depth: int | None, dot: bool, time: float, as_json: bool, **given: Any
) -> None:
    """The tree of Construct-Tree for a frozen VARIABLE of FILE, with each vertex's clause."""
    if dot and as_json:
        raise click.UsageError("give --dot or --json, not both")
    Options.checked("count", time=time)
    formula = flags.read(file, **given)
    if variable > formula.variables:
        raise OptionError(f"there is no variable {variable}: the formula has {formula.variables}")
    root, solution = _grow(formula, variable, depth, time)
    if as_json:
        emit_json({"variable": variable, "solution": solution, "tree": _as_json(formula, root)})
    elif dot:
        emit(_as_dot(formula, root))
    else:
        from rich.tree import Tree

        from dppsz_cli.cli.terminal.tables import show

        def branch(vertex: "Vertex") -> Tree:
            drawn = Tree("   ".join(_label(formula, vertex)))
            drawn.children = [branch(child) for child in vertex.children]
            return drawn

        show(branch(root), "With the values on any cut, the clauses shown imply the root's value.")


def _grow(
    formula: "Formula", variable: int, depth: int | None, seconds: float
) -> tuple["Vertex", list[int]]:
    from dppsz_cli.cli.terminal.tables import activity
    from dppsz_cli.formula import normalize
    from dppsz_cli.lanes.tree import require_fit
    from dppsz_cli.paper.bounds import FiniteTerms, default_tau
    from dppsz_cli.paper.frozen_tree import construct_tree
    from dppsz_cli.study.oracle import Oracle

    cnf = normalize(formula)
    require_fit(cnf, "tree")
    with activity() as report:
        report("looking for solutions")
        oracle = Oracle(cnf, seconds)
        literal = variable if variable in oracle.alpha else -variable
        if literal not in oracle.alpha or oracle.solution([-literal]) is not None:
            cause = "it takes both values in solutions, so it has no frozen tree"
            raise DppszError(f"variable {variable} is liquid: {cause}; analyze lists the frozen")
    if depth is None:
        depth = max(FiniteTerms.of(cnf.k, cnf.variables, default_tau(cnf.variables)).d, 1)
    clauses = dict(zip(cnf.origins.tolist(), cnf.as_formula(), strict=True))
    return construct_tree(clauses, oracle.alpha, literal, depth), sorted(oracle.alpha, key=abs)


def _label(formula: "Formula", vertex: "Vertex") -> list[str]:
    literal, clause = vertex.literal, vertex.clause
    lines = ["κ" if literal is None else f"x{abs(literal)} = {int(literal > 0)}"]
    if clause is not None:
        lines.append(f"clause {clause + 1}: ({' '.join(map(str, formula.clause(clause)))})")
    return lines


def _as_json(formula: "Formula", vertex: "Vertex") -> dict[str, Any]:
    return {
        "literal": vertex.literal,
        "clause": None if vertex.clause is None else vertex.clause + 1,
        "clause_literals": None if vertex.clause is None else formula.clause(vertex.clause),
        "children": [_as_json(formula, child) for child in vertex.children],
    }


def _as_dot(formula: "Formula", root: "Vertex") -> str:
    numbers = {id(vertex): number for number, vertex in enumerate(root)}
    lines = ["digraph frozen_tree {", "  node [shape=box];"]
    for number, vertex in enumerate(root):
        label = "\\n".join(_label(formula, vertex))
        lines.append(f'  v{number} [label="{label}"];')
        lines += (f"  v{number} -> v{numbers[id(child)]};" for child in vertex.children)
    return "\n".join([*lines, "}\n"])
