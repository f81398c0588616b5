"""Cases for `count` and `models`."""

import io
from fractions import Fraction
from itertools import islice
from math import prod

import dppsz_cli
from tests.engines.components.support import islands, with_random_lemmas
from tests.fuzz.formulas import (
    assumptions,
    circuit,
    dimacs,
    formula,
    largest,
)
from tests.fuzz.oracles import MOST_MODELS, SEEN, TICKS, all_models, require


def counting(rng, folder):
    """Plain, projected and weighted. Free variables and a second copy make the numbers big."""
    clauses = formula(rng, rng.choice((1, 1, 2)))
    n = largest(clauses) + rng.choice((0, 0, 2))
    assume, shown = assumptions(rng, n), list(range(1, n + 1))
    is_projected, is_weighted = rng.random() < 0.4, rng.random() < 0.4
    if is_projected:
        shown = sorted(rng.sample(shown, rng.randint(1, rng.choice((n, min(n, 10))))))
    models = all_models(clauses + [[x] for x in assume], shown)
    weighted = rng.sample(shown, rng.randint(1, len(shown))) if is_weighted else []
    weights = {
        s * x: Fraction(rng.choice((-1, 0, 1, 2, 3, 5, 7, 10**20)), rng.choice((1, 2, 3, 10)))
        for x in weighted
        for s in (1, -1)
    }
    comments = [f"c p weight {x} {w} 0" for x, w in weights.items()]
    # A unit satisfies the only clause of many more variables.
    spare = rng.choice((0, 0, 70))
    padding = [[n + 1], list(range(n + 1, n + spare + 2))]
    if is_projected:
        comments.append(f"c p show {' '.join(map(str, shown + padding[1]))} 0")
    (path := folder / "formula.cnf").write_text(dimacs(clauses + padding, 0, comments))
    (folder / "options.txt").write_text(f"assume={assume}\n")
    is_plain = not (is_projected or is_weighted)
    counts = {}
    for engine in ("components", "auto", "dppsz", "guided") if is_plain else ("components",):
        result = dppsz_cli.count(path, engine=engine, assume=assume, ticks=TICKS // 4)
        SEEN["fired: cache of components"] += result.statistics.get("cache_hits", 0) > 0
        SEEN["fired: gate program, counting"] += "inputs" in result.statistics
        if result.count is not None:
            counts[engine] = result.count
            require(models is None or bool(result) == bool(models), f"{engine}: wrong status")
            cut = dppsz_cli.count(path, engine=engine, assume=assume, ticks=result.ticks * 9 // 10)
            is_below = cut.lower_bound is None or cut.lower_bound <= result.count
            require(is_below, f"{engine}: the lower bound exceeds the count")
    if models is not None:
        counts["oracle"] = sum(prod(weights.get(x, 1) for x in row) for row in models) * 2**spare
    basis = "oracle" if models is not None else "each other" if len(counts) > 1 else "nothing"
    SEEN[f"count: {result.type} against {basis}"] += 1
    require(len(set(counts.values())) <= 1, f"the counts differ: {counts}")


def parting(rng, folder):
    """Lemmas that could spoil the cache."""
    clauses = islands(rng.getrandbits(32)) if rng.random() < 0.7 else formula(rng, 1)
    (path := folder / "formula.cnf").write_text(dimacs(clauses))
    with with_random_lemmas(rng.getrandbits(32)):
        ours = dppsz_cli.count(path, engine="components", ticks=TICKS // 4)
    trees = dppsz_cli.count(path, engine="guided", ticks=TICKS // 4)
    SEEN["fired: learning in components"] += ours.statistics.get("conflicts", 0) > 0
    require(None in (ours.count, trees.count) or ours.count == trees.count, "the counts differ")


def listing(rng, folder):
    clauses = formula(rng, rng.choice((1, 1, 2)))
    n = largest(clauses)
    assume, shown = assumptions(rng, n), list(range(1, n + 1))
    options = {"engine": rng.choice(("auto", "dppsz")), "assume": assume}
    if rng.random() < 0.6:
        shown = sorted(rng.sample(shown, rng.randint(1, min(n, 10))))
        options |= {"engine": "auto", "project": shown}
    if (expected := all_models(clauses + [[x] for x in assume], shown)) is not None:
        (folder / "formula.cnf").write_text(dimacs(clauses))
        (folder / "options.txt").write_text(f"{options}\n")
        stream = dppsz_cli.models(io.StringIO(dimacs(clauses)), ticks=TICKS, **options)
        listed = [tuple(model) for model in islice(stream, MOST_MODELS + 2)]
        SEEN["lists: complete"] += stream.complete
        require(len(set(listed)) == len(listed), "a model is listed twice")
        require(set(listed) <= expected, "a model is none")
        require(not stream.complete or set(listed) == expected, "a model is missing")


def resuming(rng, folder):
    """A count that is stopped and resumed, perhaps by the other tree."""
    clauses = formula(rng, rng.choice((1, 2)), rng.choice((circuit, circuit, None)))
    (path := folder / "formula.cnf").write_text(dimacs(clauses))
    whole = dppsz_cli.count(path, engine="dppsz", ticks=TICKS // 4)
    if whole.count is None:
        return
    for engine in ("dppsz", "dppsz", rng.choice(("dppsz", "guided"))):
        dppsz_cli.count(path, engine=engine, checkpoint=folder / "saved", ticks=whole.ticks // 4)
    resumed = dppsz_cli.count(path, engine="dppsz", checkpoint=folder / "saved", ticks=TICKS)
    SEEN["counts: resumed"] += "resumed from the checkpoint" in resumed.notes
    require(resumed.count in (None, whole.count), "the resumed count differs")
