"""Ganak on one file, in a process that can be stopped. It prints the seconds of the count."""

import sys
import time

import pyganak

from dppsz_cli.formats.dimacs import read_formula
from dppsz_cli.formats.directives import Directives

directives = Directives()
formula = read_formula(sys.argv[1], lambda warning: None, tap=directives.read)
_, weights = directives.interpret(formula.variables)
counter = pyganak.WeightedCounter() if weights else pyganak.Counter()
counter.new_vars(formula.variables)
counter.add_clauses(formula)
if directives.shown is not None:
    counter.set_sampling_set(sorted(directives.shown))
for variable, (if_true, if_false) in weights.items():
    if directives.shown is None or variable in directives.shown:
        counter.set_lit_weight(variable, float(if_true))
        counter.set_lit_weight(-variable, float(if_false))
started = time.perf_counter()
counter.count()
print(time.perf_counter() - started)
