"""Pickling in which an array that is mostly zeros takes room only for the rest."""

import io
import pickle
from typing import Any

import numpy as np

from dppsz_cli.jit import Array, room

_FEW_ITEMS = 2**12  # items


def dumps(value: object) -> bytes:
    file = io.BytesIO()
    _SparsePickler(file).dump(value)
    return file.getvalue()


class _SparsePickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        is_flat = type(value) is np.ndarray and value.ndim == 1 and value.dtype.kind in "biu"
        if is_flat and len(value) > _FEW_ITEMS and 16 * np.count_nonzero(value) < value.nbytes:
            places = value.nonzero()[0]
            return _spread, (len(value), places, value[places])
        return NotImplemented


def _spread(length: int, places: Array, items: Array) -> Array:
    whole = room(length, items.dtype)
    whole[places] = items
    return whole
