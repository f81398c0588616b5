"""Calling a kernel. Its arguments go in one row of words, and its results come back in it."""

import ctypes
from array import array
from collections.abc import Callable
from typing import Any

from dppsz_cli.jit import cache, forecast, image
from dppsz_cli.jit.clock import loading
from dppsz_cli.jit.keys import Job
from dppsz_cli.jit.layout import (
    MOST_RESULTS,
    Group,
    Items,
    Layout,
    Scalars,
    is_optional,
    parameters,
    results,
    signature,
    structure,
)

_Pack = Callable[[Any, list[int]], None]


class Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self._optional = [at for at, hint in enumerate(parameters(function)) if is_optional(hint)]
        self._results = results(function)
        self._variants: dict[bool, tuple[_Pack, Callable[..., int]]] = {}
        forecast.declared.append((self.job(False), self.job(True)))

    def job(self, with_optional: bool) -> Job:
        name = self.function.__name__
        return Job(self.function.__module__, name, with_optional and bool(self._optional))

    def __call__(self, *arguments: Any) -> Any:
        with_optional = bool(self._optional) and arguments[self._optional[0]] is not None
        pack, entry = self._variants.get(with_optional) or self._load(with_optional)
        words: list[int] = []
        pack(arguments, words)
        row = array("q", words + [0] * MOST_RESULTS)
        if entry(row.buffer_info()[0]):
            raise self._failure()
        kinds = self._results
        if len(kinds) < 2:
            return kinds[0](row[0]) if kinds else None
        return tuple(kind(word) for kind, word in zip(kinds, row, strict=False))

    def bind(self, arguments: tuple[Any, ...]) -> Callable[..., int]:
        """Pack these first arguments once. The others, and the one result, must be integers."""
        pack, entry = self._variants.get(False) or self._load(False)
        words: list[int] = []
        free = len(parameters(self.function)) - len(arguments)
        pack((*arguments, *[0] * free), words)
        row = array("q", words + [0] * MOST_RESULTS)
        address, first_free = row.buffer_info()[0], len(words) - free

        def call(*numbers: int, _kept_alive: object = arguments) -> int:
            row[0] = words[0]  # the last result took its place
            for at, number in enumerate(numbers, first_free):
                row[at] = number
            if entry(address):
                raise self._failure()
            return row[0]

        return call

    def _failure(self) -> Exception:
        kind, message = image.last_exception()
        return kind(f"in the kernel {self.function.__name__}: {message}")

    def _load(self, with_optional: bool) -> tuple[_Pack, Callable[..., int]]:
        with loading.under_way():
            job = self.job(with_optional)
            code = cache.load(job)
            if code is None:
                from dppsz_cli.jit.compilers import compilers

                code = compilers.obtain(job)
            pack = _packer(signature(self.function, with_optional))
            return self._variants.setdefault(with_optional, (pack, image.load(code)))


def _packer(group: Group) -> _Pack:
    """An array is passed as its object, and a record as its address. See `backend.entry`."""
    steps = [
        (part.dtype, part.dimensions, None) if isinstance(part, Items) else (None, 0, _other(part))
        for part in group.parts
    ]

    kind: Any = group.kind

    def pack(values: Any, words: list[int]) -> None:
        if type(values) is not kind:
            raise _wrong_class(kind, values)
        for (dtype, dimensions, pack_other), value in zip(steps, values, strict=True):
            if pack_other:
                pack_other(value, words)
            elif value.dtype == dtype and value.ndim == dimensions and value.flags.c_contiguous:
                words.append(id(value))
            else:
                raise TypeError(f"a kernel needs a contiguous array of {dtype}, not {value!r}")

    return pack


def _other(part: Layout) -> _Pack:
    if isinstance(part, Group):
        return _packer(part)
    if not isinstance(part, Scalars):
        return lambda value, words: words.append(int(value or 0))
    kind = structure(part.fields)

    def pack(value: Any, words: list[int]) -> None:
        if type(value) is not kind:
            raise _wrong_class(part.fields, value)
        words.append(ctypes.addressof(value))

    return pack


def _wrong_class(wanted: type, value: object) -> TypeError:
    needed, given = (f"{kind.__module__}.{kind.__name__}" for kind in (wanted, type(value)))
    return TypeError(f"a kernel needs a {needed}, not a {given}")
