"""Arguments and options that several commands share."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from dppsz_cli.cli.terminal.output import announce_compiling, warn
from dppsz_cli.engines.table import CHOICES
from dppsz_cli.tasks.run.options import RULES, Options

if TYPE_CHECKING:
    from dppsz_cli.formula import Formula

Command = TypeVar("Command", bound=Callable[..., Any])

# click only completes these; the reader reports a missing file, as an error and not as usage.
PATH_TYPE = click.Path(readable=False)

as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object instead.")
quiet = click.option("-q", "--quiet", is_flag=True, help="Print no c lines.")
verbose = click.option("-v", "--verbose", is_flag=True, help="Print progress as c lines.")
plot = click.option("--plot", type=PATH_TYPE, help="Draw it, as a .svg or .png file.")


class _WholeNumber(click.types.IntParamType):
    """Kissat also writes one as 1e6 or 2^20."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if found := re.fullmatch(r"(\d{1,18})([eE^])(\d{1,2})", str(value)):
            number, exponent = int(found[1]), int(found[3])
            return number**exponent if found[2] == "^" else number * 10**exponent
        return super().convert(value, param, ctx)


def integers(text: str) -> list[int]:
    """Numbers apart by blanks or commas."""
    try:
        return [int(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a list of whole numbers") from None


def source_of(file: str) -> str | None:
    return None if file == "-" else file


def one_proof(argument: str | None, option: str | None) -> str | None:
    if argument is not None and option is not None:
        raise click.UsageError("give the proof's path once, as PROOF or as --proof")
    return option if argument is None else argument


def read(file: str, **given: Any) -> "Formula":
    options = Options.checked("solve", **given)
    announce_compiling()
    from dppsz_cli.tasks.run.loading import load_formula

    return load_formula(source_of(file), options, warn)


def table_options(*names: str) -> Callable[[Command], Command]:
    """These rows of the table of options, as click's."""

    def decorate(command: Command) -> Command:
        for name in reversed(names):
            command = _option(name)(command)
        return command

    return decorate


def _option(name: str) -> Callable[[Command], Command]:
    rule, default = RULES[name], getattr(Options, name)
    flag = "--" + name.replace("_", "-")
    details: dict[str, Any] = {"default": default, "help": rule.help, "metavar": rule.metavar}
    if rule.kind is bool:
        flag += f"/--no-{name}" if default is not False else ""
        details["is_flag"] = True
    elif name == "engine":
        details |= {"type": click.Choice(["auto", *CHOICES]), "show_default": True}
    elif name in ("jobs", "threads"):
        details |= {"type": str, "callback": _jobs}
    elif rule.kind is tuple:
        details |= {"multiple": True, "callback": _lists, "default": ()}
    else:
        kind: Any = _WholeNumber() if rule.kind is int else rule.kind
        kind = PATH_TYPE if rule.metavar == "PATH" else kind
        details |= {"type": kind, "show_default": default is not None}
    return click.option(flag, *rule.flags, name, **details)


def _jobs(_context: click.Context, _option: click.Parameter, text: str | None) -> int | str | None:
    return int(text) if text and text.isdecimal() and len(text) < 20 else text


def _lists(
    _context: click.Context, option: click.Parameter, texts: tuple[str, ...]
) -> list[int] | None:
    """A closing 0, as in DIMACS, is allowed."""
    if not texts and option.name == "project":
        return None  # an empty projection is another thing
    lists = [integers(text) for text in texts]
    return [literal for some in lists for literal in (some[:-1] if some[-1:] == [0] else some)]
