"""Techniques that are switched off, so that tests and benchmarks can see what each one earns."""

OF_LEARN = (
    "lucky", "warm-up", "vivify", "unread", "pigeons", "congruence", "sweep", "substitute",
    "parity", "eliminate", "factor", "bump-reasons", "vivify-remove", "vivify-again",
)  # fmt: skip
TECHNIQUES = (*OF_LEARN, "simplified-circuit", "sweep-by-simulation", "transfer", "additive")

switched_off: set[str] = set()


def is_on(technique: str) -> bool:
    assert technique in TECHNIQUES
    return technique not in switched_off
