"""dppsz with techniques switched off: `python benchmarks/without.py sweep,factor solve FILE`."""

import sys

from dppsz_cli import switches
from dppsz_cli.cli import main

names = sys.argv.pop(1).split(",")
if unknown := set(names) - set(switches.TECHNIQUES):
    sys.exit(f"no such technique: {', '.join(unknown)}")
switches.switched_off.update(names)
main()
