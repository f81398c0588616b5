"""Ganak on one file, in a process that can be stopped. It prints the count, and its seconds."""

import sys
import time

import pyganak

from dppsz_cli.formats.formulas.audit import Audit
from dppsz_cli.formats.formulas.dimacs import read_formula
from dppsz_cli.formats.formulas.directives import Directives

directives = Directives()
formula = read_formula(sys.argv[1], lambda warning: None, tap=directives.read)
_kind, shown, weights, _factor = directives.interpret(
    formula.variables, Audit("", print, False, False)
)
counter = pyganak.WeightedCounter() if weights else pyganak.Counter()
counter.new_vars(formula.variables)
counter.add_clauses(formula)
if shown is not None:
    counter.set_sampling_set(sorted(shown))
for variable, (if_true, if_false) in weights.items():
    if shown is None or variable in shown:
        counter.set_lit_weight(variable, float(if_true))
        counter.set_lit_weight(-variable, float(if_false))
started = time.perf_counter()
count = counter.count()
print(count, time.perf_counter() - started)
