"""Differential tests for as long as asked. `--seconds 0 --first N` runs one case again."""

import sys
import time
from pathlib import Path

import click

from tests.fuzz.cases import CASES, is_right
from tests.fuzz.oracles import SEEN
from tests.fuzz.thresholds import watch_techniques

NAMED = {case.__name__: case for case in CASES}


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(NAMED)))
@click.option("--seconds", default=60.0)
@click.option("--seed", default="0")
@click.option("--first", default=0)
def main(names, seconds, seed, first):
    watch_techniques()
    cases = {NAMED[name]: CASES[NAMED[name]] for name in names} or CASES
    deadline, outcomes = time.monotonic() + seconds, []
    while not outcomes or time.monotonic() < deadline:
        outcomes.append(is_right(seed, first + len(outcomes), Path("build"), cases))
    for name, times in sorted(SEEN.items()):
        print(f"{times:8}  {name}")
    print(f"seed {seed}: {len(outcomes)} cases, {outcomes.count(False)} wrong")
    sys.exit(not all(outcomes))


main()
