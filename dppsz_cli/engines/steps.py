"""Work that is written as a generator: it pauses now and then, and returns its result."""

from collections.abc import Generator
from typing import Generic, TypeVar

Pause = TypeVar("Pause")
Result = TypeVar("Result")


class Steps(Generic[Pause, Result]):
    def __init__(self, steps: Generator[Pause, None, Result]) -> None:
        self._steps, self.is_over = steps, False
        self._result: Result | None = None

    def advance(self) -> Pause | None:
        """Go on to the next pause, and return what is yielded there."""
        try:
            return next(self._steps)
        except StopIteration as end:
            self.is_over, self._result = True, end.value
            return None

    def take_result(self) -> Result | None:
        """Just once, when it is over."""
        result, self._result = self._result, None
        return result
