"""Parts that have been counted. A key is the whole part, so a hit is never a collision.

Each has a model. Learned clauses stand in for those that have none.
"""

from dppsz_cli.engines.components.state import Cache, Counter, clauses_of, variables_of
from dppsz_cli.jit import UInt8s, helper, kernel

MISSING = -1
_MIXER = 0x2545F4914F6CDD1D


@helper
def look_up(counter: Counter, part: int) -> int:
    """Its entry or MISSING. Its key is left as the draft of the next entry."""
    cache, entry = counter.cache, counter.cache.entries[counter.counters.entries]
    _draft(counter, part)
    slot = entry.hash & len(cache.slots) - 1
    while cache.slots[slot]:
        other = cache.entries[cache.slots[slot] - 1]
        if other.hash == entry.hash and other.size == entry.size:
            differences = 0
            for at in range(entry.size):
                differences |= cache.keys[other.start + at] ^ cache.keys[entry.start + at]
            if not differences:
                return int(cache.slots[slot] - 1)
        slot = slot + 1 & len(cache.slots) - 1
    return MISSING


@helper
def remember(counter: Counter, part: int) -> int:
    counters, number = counter.counters, counter.counters.entries
    _draft(counter, part)
    _enter(counter.cache, number)
    counters.entries += 1
    counters.key_bytes += counter.cache.entries[number].size
    return number


@helper
def forget(counter: Counter, kept: int) -> None:
    """Keep only the oldest entries. The newest go first, so no gap hides an older one."""
    counters, cache = counter.counters, counter.cache
    while counters.entries > kept:
        entry = cache.entries[counters.entries - 1]
        slot = entry.hash & len(cache.slots) - 1
        while cache.slots[slot] != counters.entries:
            slot = slot + 1 & len(cache.slots) - 1
        cache.slots[slot] = 0
        counters.entries = counters.entries - 1
        counters.key_bytes = entry.start


@kernel
def index_entries(cache: Cache, count: int) -> None:
    for number in range(count):
        _enter(cache, number)


@helper
def _enter(cache: Cache, number: int) -> None:
    slot = cache.entries[number].hash & len(cache.slots) - 1
    while cache.slots[slot]:
        slot = slot + 1 & len(cache.slots) - 1
    cache.slots[slot] = number + 1


@helper
def _draft(counter: Counter, part: int) -> None:
    """The gaps between its variables, a zero, and the gaps between its shortened clauses."""
    entry, keys = counter.cache.entries[counter.counters.entries], counter.cache.keys
    at = entry.start = counter.counters.key_bytes
    digest, previous = 0, -1
    for variable in variables_of(counter.parts, part):
        at, previous = _put(keys, at, variable - previous), variable
        digest = (digest + variable + 1) * _MIXER
    at, previous = _put(keys, at, 0), 0
    for item in clauses_of(counter.parts, part):
        if item & 1:
            at, previous = _put(keys, at, (item >> 1) - previous), item >> 1
            digest = (digest + item) * _MIXER
    entry.size, entry.hash = at - entry.start, digest >> 33 & 2**31 - 1
    counter.counters.ticks += 40 + 3 * entry.size


@helper
def _put(keys: UInt8s, at: int, number: int) -> int:
    while number > 127:
        keys[at], at, number = number & 127 | 128, at + 1, number >> 7
    keys[at] = number
    return at + 1
