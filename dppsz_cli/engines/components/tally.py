"""The arithmetic, in Python's integers. The kernel only says what to add and multiply."""

from math import prod

from dppsz_cli.engines.components.state import BRANCH, FINISH, REUSE, Counter


class Tally:
    """Its stack has a product for each branch that is under way, or waits for its sibling."""

    def __init__(self, factors: list[int]) -> None:
        """Each variable has three factors: for being false, free and true."""
        self.known: dict[int, int] = {}  # by entry of the cache
        self._factors = factors
        self._stack: list[int] = []

    def follow(self, tape: list[int]) -> None:
        stack, known, factor, at = self._stack, self.known, self._factors.__getitem__, 0
        while at < len(tape):
            order, operand = tape[at], tape[at + 1]
            at += 2
            if order == BRANCH:
                start, at = at + 1, at + 1 + tape[at]
                stack.append(0 if operand < 0 else prod(map(factor, tape[start:at])) << operand)
            elif order == FINISH:
                total = known[operand] = stack.pop() + stack.pop()
                stack[-1] *= total
            else:
                stack[-1] *= known[operand] if order == REUSE else 0

    def certain(self, counter: Counter) -> int:
        """The count so far. A branch adds nothing while a part of it may yet have no model."""
        stack, frames = self._stack.copy(), counter.frames[: counter.counters.depth + 1]
        below = 1
        for frame in frames[::-1]:
            if not (frame["is_counted"] and frame["branches"]):
                below = 0
                continue
            latest = stack.pop() * below * int(frame["next_child"] == frame["end"])
            below = latest + (stack.pop() if frame["branches"] == 2 else 0)
        return below
