"""Command lines typed for other solvers."""

import os
import re
import stat
from itertools import pairwise

import click

from dppsz_cli.formats.streams.sources import status_of

_SWITCH = r"--(?P<name>binary|factor|lrat|sr)=(true|1|(?P<off>false|0))"
_PLAIN_SWITCH = r"--(?P<name>quiet|verbose|strict|relaxed|force)=((?P<off>false|0)|true|\d)"
_IGNORED_FLAGS = (
    r"-s|--(no-)?(colors?|statistics)(=(true|false|0|1))?|--default|--no-(quiet|verbose)"
)
_LIST_OF_LITERALS = r"[-+]?\d+(,[-+]?\d*)*"


class SolvingByDefault(click.Group):
    """`dppsz f.cnf` is `dppsz solve f.cnf`, so that the bare name can stand in for Kissat's."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if not ctx.resilient_parsing:
            _refuse_loose_assumptions(args)
            if self._means_solve(args):
                args = ["solve", *args]
            if args[:1] in (["solve"], ["verify"]):
                args = _as_our_flags(args)
        return super().parse_args(ctx, args)

    def _means_solve(self, args: list[str]) -> bool:
        if not args:
            status = status_of(None)
            return status is not None and not stat.S_ISCHR(status.st_mode)
        first = args[0]
        if first in self.commands or first in ("-h", "--help", "--version"):
            return False
        if first.startswith("-"):
            if misplaced := [w for w in args if w in self.commands and not os.path.lexists(w)]:
                raise click.UsageError(f"options go after the command: dppsz {misplaced[0]} ...")
        elif re.fullmatch(r"[A-Za-z-]+", first) and not os.path.lexists(first):
            from difflib import get_close_matches

            hints = [
                f"; did you mean {name!r}?" for name in get_close_matches(first, self.commands)
            ]
            raise click.UsageError(f"no such command or file: {first!r}{''.join(hints[:1])}")
        return True


def _as_our_flags(args: list[str]) -> list[str]:
    """Kissat and CaDiCaL spell a switch `--binary=false`, and have some that mean nothing here.

    `--shrink` is how Lean calls CaDiCaL, and Lean's checker takes no new variable.
    """
    end = args.index("--") if "--" in args else len(args)
    words = ["--no-factor"] * any(word.startswith("--shrink") for word in args[:end])
    for word in args[1:end]:
        if found := re.fullmatch(_SWITCH, word):
            words.append(f"--{'no-' * bool(found['off'])}{found['name']}")
        elif found := re.fullmatch(_PLAIN_SWITCH, word):
            words += [] if found["off"] else [f"--{found['name']}"]
        elif not re.fullmatch(_IGNORED_FLAGS, word):
            words.append(word)
    return [args[0], *words, *args[end:]]


def _refuse_loose_assumptions(args: list[str]) -> None:
    """In `--assume -1 2`, the 2 would be taken for a path."""
    words = [part for word in args for part in word.split("=", word.startswith("--"))]
    for option, (value, loose) in zip(words, pairwise(words[1:]), strict=False):
        if option in ("--assume", "--project") and re.fullmatch(_LIST_OF_LITERALS, loose):
            raise click.UsageError(f'quote the whole list: {option} "{value} {loose} ..."')
