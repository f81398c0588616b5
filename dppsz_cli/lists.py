"""What may stand for a list of clauses or of literals."""

from collections.abc import Iterable, Mapping

MAX_VARIABLES = 50_000_000


def is_list(value: object) -> bool:
    """Text, bytes, files and mappings can be iterated too, but their items are no literals."""
    if isinstance(value, str | bytes | bytearray | Mapping) or hasattr(value, "read"):
        return False
    if isinstance(value, memoryview):
        return value.itemsize > 1
    is_scalar = getattr(value, "shape", None) == ()
    return not is_scalar and (isinstance(value, Iterable) or hasattr(value, "__getitem__"))
