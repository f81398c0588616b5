"""Sorting variables by a key, in a kernel. A word holds the key above the variable."""

from dppsz_cli.cdcl.state import Analysis, Counters
from dppsz_cli.jit import helper

KEY_SHIFT = 27
ITEM_MASK = (1 << KEY_SHIFT) - 1
_FEW_KEYS = 40


@helper
def sort_keys(counters: Counters, analysis: Analysis, count: int) -> None:
    keys = analysis.keys
    if count > _FEW_KEYS:
        _sort_by_bytes(counters, analysis, count)
        return
    for done in range(1, count):
        key, place = keys[done], done
        while place and keys[place - 1] > key:
            keys[place] = keys[place - 1]
            place -= 1
        keys[place] = key
    counters.ticks += 8 * count


@helper
def _sort_by_bytes(counters: Counters, analysis: Analysis, count: int) -> None:
    """A radix sort, which moves the keys between the two halves of `keys`."""
    keys, buckets = analysis.keys, analysis.buckets
    least = most = keys[0] >> KEY_SHIFT
    for key in keys[:count]:
        least, most = min(least, key >> KEY_SHIFT), max(most, key >> KEY_SHIFT)
    source = shift = 0
    while most - least >> shift:
        for byte in range(256):
            buckets[byte] = 0
        for key in keys[source : source + count]:
            buckets[(key >> KEY_SHIFT) - least >> shift & 255] += 1
        start = count - source
        for byte in range(256):
            buckets[byte], start = start, start + buckets[byte]
        for key in keys[source : source + count]:
            byte = (key >> KEY_SHIFT) - least >> shift & 255
            keys[buckets[byte]] = key
            buckets[byte] += 1
        source, shift = count - source, shift + 8
        counters.ticks += 3 * count + 128
    for place in range(source):
        keys[place] = keys[count + place]
