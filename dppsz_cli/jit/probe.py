"""All that is special to a kind of CPU, in one tiny kernel. `shipped` knows what it must give."""

from dppsz_cli.jit import UInt8s, kernel
from dppsz_cli.jit.vector import BYTES, QUARTER, load, load_quarter, lookup, select, store


@kernel
def exercise(rows: UInt8s, mask: int) -> None:
    """From a table and indices in the first two rows of a vector each, it fills the next three."""
    table, indices = load(rows, 0), load(rows, BYTES)
    store(rows, 2 * BYTES, lookup(table, indices))
    store(rows, 3 * BYTES, select(mask, table, indices))
    store(rows, 4 * BYTES, lookup(load_quarter(rows, 0), load_quarter(rows, BYTES + QUARTER)))
