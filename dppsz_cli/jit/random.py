"""SplitMix64 (Steele, Lea and Flood, OOPSLA 2014): a seed gives the same stream everywhere."""

import numpy as np

from dppsz_cli.jit import Array, helper, signed


def new_stream(seed: int) -> Array:
    return np.array([seed], np.uint64)


@helper
def random_word(stream: Array) -> np.uint64:
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> 27)) * np.uint64(0x94D049BB133111EB)
    return np.uint64(bits)


@helper
def random_below(stream: Array, bound: int) -> int:
    """A number below `bound` ≤ 2^32, with a bias under bound / 2^32."""
    return signed(((random_word(stream) >> 32) * np.uint64(bound)) >> 32)
